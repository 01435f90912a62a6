#pragma once

#include "tools/io/scanner.hpp"

namespace acmg {

/// A Fortran format that repeats one field, such as (16I5), (1P,4D20.12) or (3(1X,ES25.16)).
class FortranFields {
 public:
  /// `format` lies in `file`.
  FortranFields(const InputFile& file, std::string_view format);

  /// Reads whole lines that hold `count` finite numbers. Writers in other languages often miss the
  /// widths that they declare, so numbers between blanks are taken as they stand.
  Buffer<double> read(Scanner& scanner, std::int64_t count, const char* what) const;

 private:
  [[nodiscard]] std::optional<double> value_of(std::string_view field) const;
  bool read_words(std::string_view line, std::vector<double>& values) const;
  bool read_fields(std::string_view line, std::size_t count, std::vector<double>& values) const;

  std::int64_t per_line_ = 1;
  std::size_t width_ = 0;
  int scale_ = 0;  ///< of kP, which holds for a field that has no exponent
};

}  // namespace acmg
