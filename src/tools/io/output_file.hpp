#pragma once

#include <string>
#include <string_view>

#include "core/function_ref.hpp"
#include "core/types.hpp"

struct gzFile_s;

namespace acmg {

/// Writes beside `path` and takes its place on commit(), so a failure leaves the old file whole.
/// A name that ends in .gz is compressed. Devices and pipes are written directly.
class OutputFile {
 public:
  explicit OutputFile(std::string path);
  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  void write(std::string_view text);

  /// Writes what append(i, text) adds for i = 0, ..., count - 1, formatting on all threads.
  void write_each(Index count, FunctionRef<void(Index, std::string&)> append);

  void commit();

 private:
  std::string path_;
  std::string target_;     ///< the path behind any links
  std::string temporary_;  ///< empty where the target is written directly
  gzFile_s* stream_ = nullptr;
};

/// For the handler of a signal that ends the program: removes what the last OutputFile has written
/// beside its target, if that is not finished.
void remove_unfinished_file() noexcept;

void write_text(const std::string& path, std::string_view text);

/// Refuses a path that could not be written, and changes nothing. Call it before long work.
void check_writable(const std::string& path);

/// The same for a folder that make_folder() would make.
void check_folder_writable(const std::string& path);

/// Makes a folder and its parents where they are missing.
void make_folder(const std::string& path);

}  // namespace acmg
