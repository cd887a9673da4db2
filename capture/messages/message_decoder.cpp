#include "capture/messages/message_decoder.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "capture/bags/bag_limits.h"
#include "capture/bags/bytes.h"
#include "text/timestamps.h"

namespace treadlight {

Value Value::operator[](std::string_view field_name) const {
  const auto index = type_ != nullptr ? type_->find(field_name) : std::nullopt;
  return index ? field(*index) : Value();
}

Value Value::field(std::size_t index) const {
  return type_ != nullptr && index < count_ ? owner_->values_[first_ + index] : Value();
}

Value Value::item(std::size_t index) const {
  if (index >= size()) return {};
  const std::size_t width = bytes_of(kind_);
  if (width == 0) return owner_->values_[first_ + index];
  Value number = *this;
  number.is_array_ = false;
  number.bytes_ = bytes_.substr(index * width, width);
  return number;
}

template <typename Number>
Number Value::load() const {
  std::array<char, sizeof(Number)> bytes{};
  bytes_.copy(bytes.data(), bytes.size());
  if (owner_->is_big_endian_) std::reverse(bytes.begin(), bytes.end());
  return ByteReader({bytes.data(), bytes.size()}).take<Number>();
}

std::optional<double> Value::number() const {
  if (is_array_) return std::nullopt;
  switch (kind_) {
    case FieldKind::int8:
      return load<std::int8_t>();
    case FieldKind::uint8:
      return load<std::uint8_t>();
    case FieldKind::int16:
      return load<std::int16_t>();
    case FieldKind::uint16:
      return load<std::uint16_t>();
    case FieldKind::int32:
      return load<std::int32_t>();
    case FieldKind::uint32:
      return load<std::uint32_t>();
    case FieldKind::int64:
      return static_cast<double>(load<std::int64_t>());
    case FieldKind::uint64:
      return static_cast<double>(load<std::uint64_t>());
    case FieldKind::float32:
      return load<float>();
    case FieldKind::float64:
      return load<double>();
    default:
      return std::nullopt;
  }
}

std::optional<std::int64_t> Value::time_ns(int unit_exponent) const {
  if (type_ != nullptr) {
    if (type_->name != kTimeType || field(0).type_ != nullptr || field(1).type_ != nullptr)
      return std::nullopt;
    const auto whole_ns = field(0).time_ns(9);
    const auto fraction_ns = field(1).time_ns(0);
    if (!whole_ns || !fraction_ns) return std::nullopt;
    return std::clamp(*whole_ns + *fraction_ns, -kMaxTimeNs, kMaxTimeNs);
  }
  std::int64_t unit_ns = 1;
  for (int i = 0; i < unit_exponent; ++i) unit_ns *= 10;
  const double units = number_or(NAN);
  if (!(std::abs(units) * static_cast<double>(unit_ns) < static_cast<double>(kMaxTimeNs)))
    return std::nullopt;
  if (kind_ == FieldKind::int64 || kind_ == FieldKind::uint64) return load<std::int64_t>() * unit_ns;
  const double whole = std::trunc(units);
  return static_cast<std::int64_t>(whole) * unit_ns +
         std::llround((units - whole) * static_cast<double>(unit_ns));
}

Value MessageDecoder::decode(std::string_view bytes) {
  if (schema_.is_cdr) {
    // The second byte of four names the encoding: 0 and 1 are CDR, and 6 and 7 are its second version.
    if (bytes.size() < 4 || bytes[0] != 0 || (bytes[1] >> 1 != 0 && bytes[1] >> 1 != 3)) return {};
    is_big_endian_ = (bytes[1] & 1) == 0;
    max_alignment_ = bytes[1] < 2 ? 8 : 4;
    bytes.remove_prefix(4);
  }
  bytes_ = bytes;
  position_ = 0;
  values_.clear();
  Value root;
  return read_message(schema_.root(), root) ? root : Value();
}

bool MessageDecoder::take(std::size_t alignment, std::uint64_t count, std::string_view& bytes) {
  alignment = std::min(alignment, max_alignment_);
  if (count > 0) position_ = (position_ + alignment - 1) / alignment * alignment;
  if (position_ + count > bytes_.size()) return false;
  bytes = bytes_.substr(position_, count);
  position_ += count;
  return true;
}

bool MessageDecoder::take_count(std::uint32_t& count) {
  std::string_view bytes;
  if (!take(4, 4, bytes)) return false;
  count = ByteReader(bytes).take<std::uint32_t>();
  if (is_big_endian_) count = __builtin_bswap32(count);
  return true;
}

// Messages without fields take no bytes in ROS 1, so the bytes alone would not bound the work.
bool MessageDecoder::reserve(std::size_t count, Value& value) {
  if (values_.size() + count > std::min(kMaxValues, kMaxNesting * (bytes_.size() + 1))) return false;
  value.first_ = static_cast<std::uint32_t>(values_.size());
  value.count_ = static_cast<std::uint32_t>(count);
  values_.resize(values_.size() + count);
  return true;
}

bool MessageDecoder::read_message(const MessageType& type, Value& value) {
  value.owner_ = this;
  value.type_ = &type;
  std::string_view filler;  // CDR cannot hold an empty structure
  if (type.fields.empty() && schema_.is_cdr) return take(1, 1, filler);
  if (!reserve(type.fields.size(), value)) return false;
  for (std::size_t i = 0; i < type.fields.size(); ++i) {
    const Field& field = type.fields[i];
    Value part;
    if (!(field.is_array ? read_array(field, part) : read_single(field, part))) return false;
    values_[value.first_ + i] = part;
  }
  return true;
}

bool MessageDecoder::read_single(const Field& field, Value& value) {
  if (field.kind == FieldKind::message) return read_message(schema_.types[field.type], value);
  value.owner_ = this;
  value.kind_ = field.kind;
  if (field.kind != FieldKind::string) return take(bytes_of(field.kind), bytes_of(field.kind), value.bytes_);
  std::uint32_t length = 0;
  if (!take_count(length) || !take(1, length, value.bytes_)) return false;
  if (schema_.is_cdr && length > 0) value.bytes_.remove_suffix(1);  // its closing zero
  return true;
}

bool MessageDecoder::read_array(const Field& field, Value& value) {
  value.owner_ = this;
  value.kind_ = field.kind;
  value.is_array_ = true;
  value.count_ = field.fixed_count.value_or(0);
  if (!field.fixed_count && !take_count(value.count_)) return false;
  if (const std::size_t width = bytes_of(field.kind); width > 0)
    return take(width, std::uint64_t{value.count_} * width, value.bytes_);
  if (!reserve(value.count_, value)) return false;
  for (std::size_t i = 0; i < value.count_; ++i) {
    Value item;
    if (!read_single(field, item)) return false;
    values_[value.first_ + i] = item;
  }
  return true;
}

}  // namespace treadlight
