// ACMG_SANITIZED is 1 under AddressSanitizer or ThreadSanitizer, which GCC and Clang announce
// differently.
#pragma once

#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define ACMG_SANITIZED 1
#elif defined(__has_feature)
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define ACMG_SANITIZED 1
#endif
#endif

#ifndef ACMG_SANITIZED
#define ACMG_SANITIZED 0
#endif
