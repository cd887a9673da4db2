#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace treadlight {

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "numbers are copied to and from bags as they are");

/// Takes little-endian values from the front of some bytes. Past their end it gives zeros, and is failed.
class ByteReader {
 public:
  explicit ByteReader(std::string_view bytes) : rest_(bytes) {}

  std::string_view take(std::uint64_t count) {
    if (count > rest_.size()) {
      failed_ = true;
      rest_ = {};
      return {};
    }
    const std::string_view taken = rest_.substr(0, count);
    rest_.remove_prefix(count);
    return taken;
  }

  template <typename Number>
  Number take() {
    Number value{};
    const std::string_view bytes = take(sizeof value);
    bytes.copy(reinterpret_cast<char*>(&value), sizeof value);
    return value;
  }

  /// Bytes that follow their 32-bit count.
  std::string_view take_counted() { return take(take<std::uint32_t>()); }

  std::string_view rest() const { return rest_; }
  bool failed() const { return failed_; }

 private:
  std::string_view rest_;
  bool failed_ = false;
};

template <typename Number>
void append_number(Number value, std::string& bytes) {
  bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
}

inline void append_counted(std::string_view text, std::string& bytes) {
  append_number(static_cast<std::uint32_t>(text.size()), bytes);
  bytes += text;
}

}  // namespace treadlight
