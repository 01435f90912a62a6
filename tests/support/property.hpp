// RapidCheck properties with a fixed seed, as GoogleTest expectations. Link `rapidcheck`.
#pragma once

#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <sstream>

namespace acmg::test {

/// Within a property, a number from `lowest` to `highest`. A failure shrinks it towards the lowest.
inline int draw(int lowest, int highest) {
  return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(lowest, highest + 1));
}

/// The seed that RapidCheck prints is its default, which this does not use.
template <class Property>
void expect_property(int cases, const Property& property) {
  rc::detail::TestParams parameters;
  parameters.seed = 1;
  parameters.maxSuccess = cases;
  const auto result = rc::detail::checkTestable(property, rc::detail::TestMetadata{}, parameters);
  std::ostringstream message;
  rc::detail::printResultMessage(result, message);
  EXPECT_TRUE(result.template is<rc::detail::SuccessResult>()) << message.str();
}

}  // namespace acmg::test
