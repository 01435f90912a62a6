#include "tools/io/deck.hpp"

#include <filesystem>

#include "tools/io/numbers.hpp"

namespace acmg {
namespace {

std::string plain_name(std::string_view text) {
  std::string name = lower_case(text);
  std::erase_if(name, is_blank);
  return name;
}

/// The next line that is neither blank nor a comment; empty at the end.
std::string_view next_deck_line(Scanner& scanner) {
  while (!scanner.rest().empty()) {
    const std::string_view line = trim(scanner.skip_line());
    if (!line.empty() && !line.starts_with("**")) return line;
  }
  return {};
}

std::string name_of_keyword(std::string_view line) {
  return plain_name(line.substr(1, line.find(',') - 1));
}

void add_parameters(DataLine line, Keyword& keyword) {
  while (!line.at_end()) {
    const std::string_view field = line.field();
    const std::size_t sign = std::min(field.find('='), field.size());
    std::string value(trim(field.substr(std::min(sign + 1, field.size()))));
    std::erase(value, '"');
    keyword.parameters[plain_name(field.substr(0, sign))] = std::move(value);
  }
}

class DeckReader {
 public:
  DeckReader(const InputFile& top, const Log& log, FunctionRef<void(const Keyword&)> on_keyword,
             FunctionRef<void(const Keyword&, DataLine&)> on_data)
      : folder_(std::filesystem::path(top.name()).parent_path()),
        log_(log),
        on_keyword_(on_keyword),
        on_data_(on_data) {}

  void read(const InputFile& file, int depth) {
    Scanner scanner(file);
    for (std::string_view line; !(line = next_deck_line(scanner)).empty();) {
      if (!line.starts_with('*')) {
        DataLine data(file, line);
        on_data_(current_, data);
        continue;
      }
      Keyword keyword = read_keyword(line, scanner);
      const bool is_mesh_data = keyword.name == "node" || keyword.name == "element";
      const std::string input = keyword.parameter("input");
      const bool includes = keyword.name == "include" || (is_mesh_data && !input.empty());
      // Counting lines for each of many keywords would take quadratic time.
      if (includes || keyword.name != current_.name) keyword.place = place_of(file, line);
      if (keyword.place.empty()) keyword.place = file.name();
      if (keyword.name != "include") on_keyword_(current_ = keyword);
      if (includes) include(keyword, input, depth);
    }
  }

 private:
  std::string place_of(const InputFile& file, std::string_view line) {
    constexpr int most_located = 100;
    return located_++ < most_located ? file.locate(line.data()) : file.name();
  }

  /// After a comma at its end, a keyword's parameters may go on in the next line.
  static Keyword read_keyword(std::string_view line, Scanner& scanner) {
    Keyword keyword{name_of_keyword(line), {}, {}};
    line.remove_prefix(std::min(line.find(','), line.size()));
    add_parameters({scanner.file(), line}, keyword);
    for (Scanner ahead = scanner; line.ends_with(','); scanner = ahead) {
      line = next_deck_line(ahead);
      if (line.starts_with('*') || line.find('=') == std::string_view::npos) break;
      add_parameters({scanner.file(), line}, keyword);
    }
    return keyword;
  }

  void include(const Keyword& keyword, const std::string& input, int depth) {
    constexpr int deepest = 8;
    constexpr int most_files = 10000;
    if (depth == deepest || ++files_ > most_files)
      fail(Fault::file, "{}: the files include each other without end", keyword.place);
    const std::string path = folder_ / input;
    if (!is_a_file(path))
      fail(Fault::file, "{}: it includes {}, which is not a file", keyword.place, excerpt(input));
    const InputFile file(path);
    file.warn_if_cut_short(log_);
    read(file, depth + 1);
  }

  std::filesystem::path folder_;
  const Log& log_;
  FunctionRef<void(const Keyword&)> on_keyword_;
  FunctionRef<void(const Keyword&, DataLine&)> on_data_;
  Keyword current_;
  int files_ = 0;
  int located_ = 0;
};

}  // namespace

std::string_view DataLine::field() {
  const std::size_t comma = std::min(rest_.find(','), rest_.size());
  const std::string_view text = trim(rest_.substr(0, comma));
  rest_.remove_prefix(std::min(comma + 1, rest_.size()));
  return text;
}

std::int64_t DataLine::integer(const char* what) {
  const std::string_view text = field();
  const std::optional<double> value = parse_real(text);
  if (!value || !is_whole(*value)) fail("{} should be here, not {}", what, excerpt(text));
  return static_cast<std::int64_t>(*value);
}

double DataLine::real(const char* what) {
  const std::string_view text = field();
  const std::optional<double> value = text.empty() ? 0.0 : parse_real(text);
  if (!value || !std::isfinite(*value)) fail("{} is {}, not a finite number", what, excerpt(text));
  return *value;
}

std::string Keyword::parameter(const std::string& key) const {
  const auto found = parameters.find(key);
  return found != parameters.end() ? found->second : std::string();
}

bool has_keyword(const InputFile& file, std::string_view name) {
  Scanner scanner(file);
  std::string_view line = next_deck_line(scanner);
  if (!line.starts_with('*') && !file.is_named(".inp")) return false;
  for (; !line.empty(); line = next_deck_line(scanner)) {
    if (line.starts_with('*') && name_of_keyword(line) == name) return true;
  }
  return false;
}

bool is_deck(const InputFile& file) {
  return (has_keyword(file, "node") && has_keyword(file, "element")) ||
         has_keyword(file, "include");
}

void read_deck(const InputFile& file, const Log& log, FunctionRef<void(const Keyword&)> on_keyword,
               FunctionRef<void(const Keyword&, DataLine&)> on_data) {
  DeckReader(file, log, on_keyword, on_data).read(file, 0);
}

}  // namespace acmg
