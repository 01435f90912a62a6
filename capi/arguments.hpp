// Checks of the arguments of C functions. Each `name` is the one that the header uses.
#pragma once

#include <cstdint>
#include <span>

#include "core/error.hpp"

namespace acmg::capi {

template <class T>
T& required(T* pointer, const char* name) {
  if (pointer == nullptr) fail(Fault::argument, "{} is NULL", name);
  return *pointer;
}

inline const char* required_text(const char* text, const char* name) {
  return &required(text, name);
}

/// Only an empty array may be NULL.
template <class T>
std::span<T> required_array(T* data, std::int64_t length, const char* name) {
  if (length > 0) required(data, name);
  return {data, static_cast<std::size_t>(length)};
}

/// `what` finishes the sentence "it must be ...", as in "the number of rows of the matrix".
void check_length(std::int64_t given, const char* name, std::int64_t expected, const char* what);

/// Refuses a NaN or an infinity.
void check_finite(ConstVector values, const char* name, int base);

void check_disjoint(ConstVector first, const char* first_name, ConstVector second,
                    const char* second_name);

}  // namespace acmg::capi
