#include "tools/io/input_file.hpp"

#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <memory>
#include <system_error>

#include "tools/io/foreign_formats.hpp"
#include "tools/io/numbers.hpp"
#include "tools/io/scanner.hpp"

namespace acmg {
namespace {

using namespace std::string_view_literals;

std::size_t largest_input() {
  return static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE) / 2;
}

[[noreturn]] void fail_to_read(const std::string& path) {
  fail(Fault::file, "cannot read {}: {}", path, std::generic_category().message(errno));
}

void check_input_size(const std::string& path, std::size_t bytes) {
  if (bytes > largest_input()) {
    fail(Fault::limit, "{} holds more than {} bytes, which is half of this machine's memory", path,
         largest_input());
  }
}

void check_stream(const std::string& path, gzFile stream) {
  int code = Z_OK;
  gzerror(stream, &code);
  if (code == Z_ERRNO) fail_to_read(path);
  if (code == Z_MEM_ERROR) throw std::bad_alloc();
  if (code != Z_OK) fail(Fault::file, "{}: the gzip data is damaged or cut short", path);
}

/// zlib passes data that is not gzip through unchanged.
Buffer<char> read_bytes(const std::string& path) {
  struct stat status {};
  if (stat(path.c_str(), &status) != 0) fail_to_read(path);
  if (S_ISDIR(status.st_mode)) fail(Fault::file, "cannot read {}: it is a folder", path);
  check_input_size(path, status.st_size);
  const std::unique_ptr<gzFile_s, int (*)(gzFile)> stream(gzopen(path.c_str(), "rbe"), gzclose);
  if (!stream) fail_to_read(path);

  constexpr unsigned step = 1 << 18;
  Buffer<char> bytes;
  bytes.reserve(status.st_size + step);
  for (int count = 1; count > 0;) {
    const std::size_t size = bytes.size();
    check_input_size(path, size);
    bytes.resize(size + step);
    count = gzread(stream.get(), bytes.data() + size, step);
    check_stream(path, stream.get());
    bytes.resize(size + count);
    // PETSc's files with 64-bit indices start with five.
    if (std::string_view(bytes.data(), bytes.size()).starts_with("\0\0\0\0\0\0"sv)) {
      fail(Fault::file, "{} holds binary data, not a matrix, a mesh or a table", path);
    }
  }
  return bytes;
}

/// Characters outside ASCII can only be in titles and comments, which are not kept.
Buffer<char> narrow_utf16(std::string_view text, bool little_endian) {
  Buffer<char> narrow(text.size() / 2);
  for (std::size_t k = 0; k < narrow.size(); ++k) {
    const char low = text[2 * k + (little_endian ? 0 : 1)];
    const char high = text[2 * k + (little_endian ? 1 : 0)];
    narrow[k] = high == 0 ? low : '?';
  }
  return narrow;
}

/// Text pasted from a document has no-break spaces and true minus signs. Binary data is left alone.
void replace_typography(Buffer<char>& bytes) {
  constexpr std::string_view space = "\xC2\xA0";
  constexpr std::string_view minus = "\xE2\x88\x92";
  std::string_view rest(bytes.data(), bytes.size());
  const auto holds = [&](std::string_view part) {
    return rest.find(part) != std::string_view::npos;
  };
  if (!(holds(space) || holds(minus)) || holds("\0"sv)) return;
  std::size_t size = 0;
  while (!rest.empty()) {
    std::pair<char, std::size_t> next{rest[0], 1};
    if (rest.starts_with(space)) next = {' ', space.size()};
    if (rest.starts_with(minus)) next = {'-', minus.size()};
    bytes[size++] = next.first;
    rest.remove_prefix(next.second);
  }
  bytes.resize(size);
}

std::string_view without_gz(std::string_view name) {
  return name.substr(0, name.size() - (name.ends_with(".gz") ? 3 : 0));
}

std::string with_first_rank(const std::string& path) {
  std::error_code ignored;
  const std::string first = path + ".00000";
  return !std::filesystem::exists(path, ignored) && is_a_file(first) ? first : path;
}

}  // namespace

bool is_a_file(const std::string& path) {
  std::error_code ignored;
  return std::filesystem::is_regular_file(path, ignored);
}

InputFile::InputFile(const std::string& path)
    : name_(with_first_rank(path)), bytes_(read_bytes(name_)) {
  decode();
}

InputFile::InputFile(std::string name, std::string_view contents)
    : name_(std::move(name)), bytes_(contents.begin(), contents.end()) {
  decode();
}

void InputFile::decode() {
  const std::string_view raw = text();
  if (raw.starts_with("\xEF\xBB\xBF")) {
    bytes_.erase(bytes_.begin(), bytes_.begin() + 3);
  } else if (raw.starts_with("\xFF\xFE") || raw.starts_with("\xFE\xFF")) {
    bytes_ = narrow_utf16(raw.substr(2), raw[0] == '\xFF');
  }
  replace_typography(bytes_);
  refuse_foreign_format(name_, text());
}

bool InputFile::is_named(std::string_view suffix) const {
  return lower_case(without_gz(name_)).ends_with(suffix);
}

std::string InputFile::path_beside(std::string_view suffix) const {
  const std::string path = std::filesystem::path(without_gz(name_)).replace_extension(suffix);
  return !is_a_file(path) && is_a_file(path + ".gz") ? path + ".gz" : path;
}

void InputFile::warn_if_cut_short(const Log& log) const {
  const std::string_view all = text();
  const std::string_view line = all.substr(all.find_last_of("\r\n") + 1);
  const std::string_view word = line.substr(line.find_last_of(" \t,;|") + 1);
  // Fixed fields may run together.
  const bool is_number =
      parse_real(word.substr(std::min(word.find_last_of("+-"), word.size()))) || parse_real(word);
  if (!is_number || std::ranges::any_of(line, opens_comment) ||
      all.find('\0') != std::string_view::npos)
    return;
  log.message(Severity::warning,
              fmt::format("{}: the file ends at {} with no newline; if it was cut short, that "
                          "number is wrong",
                          locate(word.data()), excerpt(word)));
}

std::string InputFile::locate(const char* place) const {
  const std::string_view all = text();
  // The end of the file belongs to its last line.
  const std::size_t end = std::min<std::size_t>(place - all.data(), all.size() - 1);
  std::size_t line = 1;
  for (std::size_t k = 0; k < end; ++k) {
    if (all[k] == '\n' || (all[k] == '\r' && all[k + 1] != '\n')) ++line;
  }
  return fmt::format("{}:{}", name_, line);
}

std::string excerpt(std::string_view text) {
  constexpr std::size_t longest = 40;
  std::string shown(text.substr(0, longest));
  std::ranges::replace_if(
      shown, [](unsigned char c) { return c < ' ' || c > '~'; }, '?');
  return fmt::format("'{}{}'", shown, text.size() > longest ? "..." : "");
}

}  // namespace acmg
