#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "capture/messages/schema.h"

namespace treadlight {

class MessageDecoder;

/// A part of a decoded message. Asking for what it lacks gives an absent value, so that calls can be chained.
class Value {
 public:
  explicit operator bool() const { return owner_ != nullptr; }

  Value operator[](std::string_view field_name) const;
  Value field(std::size_t index) const;
  Value item(std::size_t index) const;
  std::size_t size() const { return is_array_ ? count_ : 0; }

  std::optional<double> number() const;
  double number_or(double otherwise) const { return number().value_or(otherwise); }

  /// Of a ROS time, or of a number of units of 10^unit_exponent ns. Whole numbers stay exact.
  std::optional<std::int64_t> time_ns(int unit_exponent = 9) const;

  /// Of a string, or of an array of numbers.
  std::string_view bytes() const { return bytes_; }

 private:
  friend class MessageDecoder;

  template <typename Number>
  Number load() const;

  const MessageDecoder* owner_ = nullptr;
  const MessageType* type_ = nullptr;  ///< of one message
  std::string_view bytes_;
  std::uint32_t first_ = 0;  ///< of its fields or items, among the owner's values
  std::uint32_t count_ = 0;
  FieldKind kind_ = FieldKind::message;
  bool is_array_ = false;
};

/// Decodes one topic's messages, from ROS 1's encoding or from CDR, without copying their bytes.
class MessageDecoder {
 public:
  explicit MessageDecoder(Schema schema) : schema_(std::move(schema)) {}
  MessageDecoder(const MessageDecoder&) = delete;
  MessageDecoder& operator=(const MessageDecoder&) = delete;

  /// Absent if the bytes do not fit the schema, or hold more than kMaxValues. It lasts until the next call.
  Value decode(std::string_view bytes);

  const Schema& schema() const { return schema_; }

 private:
  friend class Value;

  bool take(std::size_t alignment, std::uint64_t count, std::string_view& bytes);
  bool take_count(std::uint32_t& count);
  bool reserve(std::size_t count, Value& value);
  bool read_message(const MessageType& type, Value& value);
  bool read_single(const Field& field, Value& value);
  bool read_array(const Field& field, Value& value);

  Schema schema_;
  std::vector<Value> values_;
  std::string_view bytes_;
  std::size_t position_ = 0;
  std::size_t max_alignment_ = 1;
  bool is_big_endian_ = false;
};

}  // namespace treadlight
