#include "tools/io/fortran_fields.hpp"

#include <algorithm>

#include "tools/io/numbers.hpp"

namespace acmg {

FortranFields::FortranFields(const InputFile& file, std::string_view format) {
  constexpr int most = 10000;
  std::string text = lower_case(format);
  std::erase_if(text, is_blank);
  const char* next = text.data();
  const char* const end = next + text.size();
  const auto number = [&](int absent) {
    next = std::from_chars(next, end, absent).ptr;
    return std::clamp(absent, -most, most);
  };
  for (std::int64_t width = 0; next != end && per_line_ > 0 && per_line_ <= most;) {
    const int count = number(1);
    const char letter = next != end ? *next++ : ')';
    if (letter == 'p') {
      scale_ = count;
    } else if (letter == 'x') {
      width += std::max(count, 0);
    } else if (letter == '(') {
      per_line_ *= count;
    } else if (std::string_view("iedfg").find(letter) != std::string_view::npos) {
      if (next != end && (*next == 's' || *next == 'n')) ++next;
      per_line_ *= count;
      width_ = std::max<std::int64_t>(width + number(0), 0);
      if (letter == 'i') scale_ = 0;
      break;
    }
  }
  if (width_ == 0 || per_line_ < 1) {
    file.fail_at(format.data(), "{} is not a Fortran format such as (16I5) or (4E20.12)",
                 excerpt(format));
  }
}

std::optional<double> FortranFields::value_of(std::string_view field) const {
  std::optional<double> value = parse_real(field);
  if (value && scale_ != 0 && field.find_first_of("+-eEdD", 1) == std::string_view::npos)
    *value /= std::pow(10.0, scale_);
  return value && std::isfinite(*value) ? value : std::nullopt;
}

bool FortranFields::read_words(std::string_view line, std::vector<double>& values) const {
  values.clear();
  for (line = trim(line); !line.empty();) {
    const std::string_view word(line.begin(), std::ranges::find_if(line, is_blank));
    const std::optional<double> value = value_of(word);
    if (!value) return false;
    values.push_back(*value);
    line = trim(line.substr(word.size()));
  }
  return true;
}

bool FortranFields::read_fields(std::string_view line, std::size_t count,
                                std::vector<double>& values) const {
  values.clear();
  // Columns 73 to 80 of a card may number it.
  constexpr std::size_t card = 72;
  const std::size_t end = count * width_;
  if (line.size() + width_ <= end) return false;
  if (end < std::min(line.size(), card) && !trim(line.substr(end, card - end)).empty())
    return false;
  for (std::size_t k = 0; k < count; ++k) {
    std::string field(trim(line.substr(k * width_, width_)));
    // Old compilers wrote a blank for the plus of an exponent.
    if (const std::size_t blank = field.find(' '); blank != std::string::npos) {
      if (std::string_view("eEdD").find(field[blank - 1]) != std::string_view::npos)
        field[blank] = '+';
    }
    const std::optional<double> value = value_of(field);
    if (!value) return false;
    values.push_back(*value);
  }
  return true;
}

Buffer<double> FortranFields::read(Scanner& scanner, std::int64_t count, const char* what) const {
  if (count > std::ssize(scanner.rest())) {
    scanner.fail("the header promises {} {}, but only {} bytes follow; is it cut short?", count,
                 what, scanner.rest().size());
  }
  Buffer<double> all;
  all.reserve(count);
  std::vector<double> words;
  std::vector<double> fields;
  while (std::ssize(all) < count) {
    if (scanner.rest().empty())
      scanner.fail("the file ends after {} of its {} {}", all.size(), count, what);
    const std::string_view line = scanner.skip_line();
    const std::int64_t left = count - std::ssize(all);
    const auto expected = static_cast<std::size_t>(std::min(per_line_, left));
    const bool has_words = read_words(line, words) && std::ssize(words) <= left;
    const bool has_fields =
        !(has_words && words.size() == expected) && read_fields(line, expected, fields);
    if (!has_words && !has_fields) {
      scanner.file().fail_at(line.data(), "{} is not {} {} in fields of {} characters",
                             excerpt(trim(line)), expected, what, width_);
    }
    const std::vector<double>& found = has_fields ? fields : words;
    all.insert(all.end(), found.begin(), found.end());
  }
  return all;
}

}  // namespace acmg
