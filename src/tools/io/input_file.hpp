#pragma once

#include <string>
#include <string_view>
#include <utility>

#include "core/buffer.hpp"
#include "core/error.hpp"
#include "core/log.hpp"

namespace acmg {

/// The contents of a file, unzipped, converted from UTF-16 and without a byte-order mark.
class InputFile {
 public:
  /// Where there is no `path` but a `path`.00000, it is hypre's name for the files of its ranks.
  explicit InputFile(const std::string& path);
  InputFile(std::string name, std::string_view contents);

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] std::string_view text() const { return {bytes_.data(), bytes_.size()}; }

  /// Whether the name ends so, in any letter case and before any .gz.
  [[nodiscard]] bool is_named(std::string_view suffix) const;

  /// The name with another suffix.
  [[nodiscard]] std::string path_beside(std::string_view suffix) const;

  /// A copy or a write that was cut inside the last number leaves a file that can still be read.
  void warn_if_cut_short(const Log& log) const;

  /// "name:line" for a place in text(). Lines are counted only here, so parsers need not.
  [[nodiscard]] std::string locate(const char* place) const;

  template <class... Args>
  [[noreturn]] void fail_at(const char* place, fmt::format_string<Args...> format,
                            Args&&... args) const {
    fail(Fault::file, "{}: {}", locate(place), fmt::format(format, std::forward<Args>(args)...));
  }

 private:
  void decode();

  std::string name_;
  Buffer<char> bytes_;
};

/// Whether a regular file is there.
bool is_a_file(const std::string& path);

/// A piece of a file for a message: in quotes, short and printable.
std::string excerpt(std::string_view text);

}  // namespace acmg
