#pragma once

#include <zlib.h>

#include <cstdint>
#include <string_view>

namespace treadlight {

/// A record is one of these, the 64-bit length of its content, and the content. See https://mcap.dev/spec.
enum class McapOp : std::uint8_t {
  none = 0,
  header = 1,
  footer = 2,
  schema = 3,
  channel = 4,
  message = 5,
  chunk = 6,
  message_index = 7,
  chunk_index = 8,
  statistics = 11,
  summary_offset = 14,
  data_end = 15,
};

constexpr std::uint64_t kMcapPrefixBytes = 9;
constexpr std::uint64_t kMcapFooterBytes = kMcapPrefixBytes + 20;

inline std::uint32_t mcap_checksum(std::string_view bytes) {
  return static_cast<std::uint32_t>(crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
}

}  // namespace treadlight
