#pragma once

#include <cstddef>

#if defined(__SANITIZE_ADDRESS__)
#define TREADLIGHT_ASAN
#elif defined(__has_feature)
#if __has_feature(address_sanitizer)
#define TREADLIGHT_ASAN
#endif
#endif

#ifdef TREADLIGHT_ASAN
#include <sanitizer/asan_interface.h>
#endif

namespace treadlight::emulator {

#ifdef TREADLIGHT_ASAN
constexpr bool kSanitized = true;
inline void forbid_access(const void* start, std::size_t bytes) { __asan_poison_memory_region(start, bytes); }
inline void allow_access(const void* start, std::size_t bytes) {
  __asan_unpoison_memory_region(start, bytes);
}
#else
constexpr bool kSanitized = false;
inline void forbid_access(const void* /*start*/, std::size_t /*bytes*/) {}
inline void allow_access(const void* /*start*/, std::size_t /*bytes*/) {}
#endif

}  // namespace treadlight::emulator
