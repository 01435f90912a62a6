// The syntax of the .inp decks of Abaqus and CalculiX: keyword lines, each above its lines of data.
#pragma once

#include <map>

#include "core/function_ref.hpp"
#include "core/log.hpp"
#include "tools/io/scanner.hpp"

namespace acmg {

/// The fields of a line, between commas.
class DataLine {
 public:
  DataLine(const InputFile& file, std::string_view line) : file_(&file), rest_(line) {}

  [[nodiscard]] bool at_end() const { return rest_.find_first_not_of(", \t") == std::string::npos; }
  std::string_view field();
  std::int64_t integer(const char* what);

  /// An empty field is 0.
  double real(const char* what);

  template <class... Args>
  [[noreturn]] void fail(fmt::format_string<Args...> format, Args&&... args) const {
    file_->fail_at(rest_.data(), format, std::forward<Args>(args)...);
  }

 private:
  const InputFile* file_;
  std::string_view rest_;
};

/// Names are in lower case, and have no blanks.
struct Keyword {
  std::string name;
  std::map<std::string, std::string> parameters;
  std::string place;  ///< "file:line"

  /// Empty if it is not given.
  [[nodiscard]] std::string parameter(const std::string& key) const;
};

/// False unless the file opens with a keyword, or is named .inp.
bool has_keyword(const InputFile& file, std::string_view name);

/// Whether it may hold a whole mesh. Nodes or elements alone are a table below a title.
bool is_deck(const InputFile& file);

/// Visits each keyword and each line of data, also in the files that *INCLUDE and INPUT= name.
void read_deck(const InputFile& file, const Log& log, FunctionRef<void(const Keyword&)> on_keyword,
               FunctionRef<void(const Keyword&, DataLine&)> on_data);

}  // namespace acmg
