#pragma once

#include <acmg/acmg.h>
#include <gmock/gmock.h>

#include <string>

/// Matches the status of a call that has just failed in this way, with a message that holds
/// `words`.
MATCHER_P2(Refused, status, words, "") {
  *result_listener << "with the message: " << acmg_last_error();
  return arg == status && std::string(acmg_last_error()).find(words) != std::string::npos;
}
