#pragma once

#include <cstddef>
#include <cstdint>

namespace treadlight {

// Bounds on what a bag can make us allocate or compute. docs/logs.md states them.

/// Of one message, and of one chunk of them after decompression.
constexpr std::uint64_t kMaxRecordBytes = std::uint64_t{1} << 28;
/// A file that is compressed as a whole may unpack to one record's limit plus this many times its size.
constexpr std::uint64_t kMaxUnpackRatio = 2000;
constexpr std::size_t kMaxTopics = 65535;
constexpr std::size_t kMaxDefinitionBytes = std::size_t{1} << 20;
/// Of messages within messages.
constexpr int kMaxNesting = 32;
/// In one message. An array of numbers is one value.
constexpr std::size_t kMaxValues = 1'000'000;

}  // namespace treadlight
