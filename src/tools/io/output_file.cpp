#include "tools/io/output_file.hpp"

#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include <atomic>
#include <cerrno>
#include <filesystem>
#include <utility>

#include "core/error.hpp"
#include "core/parallel.hpp"

namespace acmg {
namespace {

namespace fs = std::filesystem;

std::atomic<const char*> unfinished_file = nullptr;

[[noreturn]] void fail_to_write(const std::string& path, int code = errno) {
  fail(Fault::file, "cannot write {}: {}", path, std::generic_category().message(code));
}

/// Whether the path is a device, a pipe or an open descriptor, which a rename must not replace.
bool is_stream(const std::string& path) {
  std::error_code ignored;
  return path.starts_with("/dev/std") || path.starts_with("/dev/fd/") ||
         fs::is_other(path, ignored);
}

fs::path behind_links(const std::string& path) {
  std::error_code error;
  fs::path target = fs::weakly_canonical(fs::absolute(path, error), error);
  if (error) fail_to_write(path, error.value());
  return target;
}

fs::path temporary_beside(const fs::path& target) {
  static std::atomic<unsigned> made = 0;
  return target.parent_path() / fmt::format(".acmg-{}-{}.part", getpid(), made++);
}

}  // namespace

OutputFile::OutputFile(std::string path) : path_(std::move(path)) {
  check_writable(path_);
  std::string mode = path_.ends_with(".gz") ? "eb1" : "ebT";
  if (is_stream(path_)) {
    stream_ = gzopen(path_.c_str(), mode.append("a").c_str());
  } else {
    target_ = behind_links(path_);
    temporary_ = temporary_beside(target_);
    unfinished_file = temporary_.c_str();
    stream_ = gzopen(temporary_.c_str(), mode.append("wx").c_str());
  }
  if (stream_ == nullptr) {
    unfinished_file = nullptr;
    fail_to_write(path_);
  }
  if (struct stat old{}; !temporary_.empty() && stat(target_.c_str(), &old) == 0) {
    chmod(temporary_.c_str(), old.st_mode & (S_IRWXU | S_IRWXG | S_IRWXO));
  }
}

OutputFile::~OutputFile() {
  if (stream_ != nullptr) gzclose(stream_);
  if (!temporary_.empty()) unlink(temporary_.c_str());
  unfinished_file = nullptr;
}

void OutputFile::write(std::string_view text) {
  if (gzfwrite(text.data(), 1, text.size(), stream_) != text.size()) fail_to_write(path_);
}

void OutputFile::write_each(Index count, FunctionRef<void(Index, std::string&)> append) {
  constexpr std::int64_t part_size = 2048;
  std::vector<std::string> parts(16);
  for (std::int64_t first = 0; first < count; first += part_size * count_of(parts)) {
    run_tasks(count_of(parts), [&](Index part) {
      std::string text = std::move(parts[part]);
      text.clear();
      const std::int64_t begin = first + part * part_size;
      const std::int64_t end = std::min<std::int64_t>(begin + part_size, count);
      for (std::int64_t i = begin; i < end; ++i) append(static_cast<Index>(i), text);
      parts[part] = std::move(text);
    });
    for (const std::string& text : parts) write(text);
  }
}

void OutputFile::commit() {
  if (gzclose(std::exchange(stream_, nullptr)) != Z_OK) fail_to_write(path_);
  if (!temporary_.empty() && rename(temporary_.c_str(), target_.c_str()) != 0) fail_to_write(path_);
  unfinished_file = nullptr;
  temporary_.clear();
}

void remove_unfinished_file() noexcept {
  if (const char* const path = unfinished_file) unlink(path);
}

void write_text(const std::string& path, std::string_view text) {
  OutputFile file(path);
  file.write(text);
  file.commit();
}

void check_writable(const std::string& path) {
  if (path.empty()) fail(Fault::file, "cannot write a file whose name is empty");
  std::error_code ignored;
  if (fs::is_directory(path, ignored) || path.ends_with('/')) fail_to_write(path, EISDIR);
  if (access(path.c_str(), W_OK) != 0 && errno != ENOENT) fail_to_write(path);
  if (!is_stream(path) && access(behind_links(path).parent_path().c_str(), W_OK | X_OK) != 0) {
    fail_to_write(path);
  }
}

void check_folder_writable(const std::string& path) {
  if (path.empty()) fail(Fault::file, "cannot write a folder whose name is empty");
  std::error_code ignored;
  fs::path nearest = behind_links(path);
  while (!fs::exists(nearest, ignored) && nearest.has_relative_path()) {
    nearest = nearest.parent_path();
  }
  if (!fs::is_directory(nearest, ignored)) fail_to_write(path, ENOTDIR);
  if (access(nearest.c_str(), W_OK | X_OK) != 0) fail_to_write(path);
}

void make_folder(const std::string& path) {
  std::error_code error;
  fs::create_directories(path, error);
  if (error) fail_to_write(path, error.value());
}

}  // namespace acmg
