#pragma once
#include <cstdlib>
namespace acmg {
template <class T>
T tune(const char* name, T value) {
  const char* text = std::getenv(name);
  return text != nullptr ? static_cast<T>(std::atof(text)) : value;
}
}  // namespace acmg
