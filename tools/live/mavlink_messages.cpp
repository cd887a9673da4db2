#include "tools/live/mavlink_messages.h"

#include <algorithm>
#include <cstring>

namespace treadlight::mavlink {
namespace {

constexpr std::uint8_t kStartOfFrame = 0xFD;
constexpr std::uint8_t kVisualInertialOdometry = 197;
constexpr std::uint8_t kLocalFrd = 20;
constexpr std::uint8_t kBodyFrd = 12;
constexpr std::uint8_t kEstimatorVio = 3;
constexpr std::int64_t kLongestStepNs = 1'000'000'000;

// From forward-left-up to forward-right-down.
constexpr Vector3 kFlip = {1, -1, -1};

void put_integer(std::string& bytes, std::uint64_t value, int size) {
  for (int i = 0; i < size; ++i) bytes += static_cast<char>(value >> 8 * i & 0xFF);
}

void put_float(std::string& bytes, double value) {
  const auto narrow = static_cast<float>(std::clamp(value, -1e38, 1e38));
  std::uint32_t bits = 0;
  std::memcpy(&bits, &narrow, sizeof bits);
  put_integer(bytes, bits, 4);
}

void put_flipped(std::string& bytes, const Vector3& v) {
  for (std::size_t i = 0; i < 3; ++i) put_float(bytes, kFlip[i] * v[i]);
}

void put_upper_triangle(std::string& bytes, const Covariance6& covariance) {
  for (std::size_t row = 0; row < 6; ++row) {
    for (std::size_t column = row; column < 6; ++column)
      put_float(bytes, kFlip[row % 3] * kFlip[column % 3] * covariance[6 * row + column]);
  }
}

// CRC-16/MCRF4XX.
std::uint16_t checksum(std::string_view bytes) {
  std::uint16_t crc = 0xFFFF;
  for (const char byte : bytes) {
    crc ^= static_cast<std::uint8_t>(byte);
    for (int bit = 0; bit < 8; ++bit) crc = (crc >> 1) ^ ((crc & 1) != 0 ? 0x8408 : 0);
  }
  return crc;
}

int by_status(Status status, int ok, int degraded, int lost) {
  return status == Status::ok ? ok : status == Status::degraded ? degraded : lost;
}

}  // namespace

Message heartbeat() {
  // No custom mode; an onboard controller; no autopilot; no base mode; active; the protocol's version.
  return {0, 50, std::string{0, 0, 0, 0, 18, 8, 0, 4, 3}};
}

Message odometry(const State& state, std::uint8_t reset_counter) {
  Message message{331, 91, {}};
  std::string& bytes = message.payload;
  const Quaternion& q = state.odom_from_body;
  put_integer(bytes, state.time_ns / 1000, 8);
  put_flipped(bytes, state.position_m);
  put_float(bytes, q.w);
  put_flipped(bytes, {q.x, q.y, q.z});
  put_flipped(bytes, state.velocity_m_s);
  put_flipped(bytes, state.rate_rad_s);
  put_upper_triangle(bytes, state.pose_covariance);
  put_upper_triangle(bytes, state.twist_covariance);
  for (const std::uint8_t value : {kLocalFrd, kBodyFrd, reset_counter, kEstimatorVio})
    put_integer(bytes, value, 1);
  put_integer(bytes, by_status(state.status, 100, 50, -1), 1);
  return message;
}

void FlowIntegral::add(const State& state) {
  const std::int64_t step_ns = state.time_ns - last_ns_;
  last_ns_ = state.time_ns;
  if (step_ns > kLongestStepNs) return;
  span_ns_ += step_ns;
  worst_ = std::max(worst_, state.status);
  const double step_s = static_cast<double>(step_ns) * 1e-9;
  const auto [wx, wy, wz] = state.rate_rad_s;
  const Vector3 lever_m_s = {wy * height_m_, -wx * height_m_, 0};
  for (std::size_t i = 0; i < 3; ++i) {
    turn_rad_[i] += kFlip[i] * state.rate_rad_s[i] * step_s;
    travel_m_[i] += kFlip[i] * (state.velocity_m_s[i] + lever_m_s[i]) * step_s;
  }
}

Message FlowIntegral::take() {
  Message message{106, 138, {}};
  std::string& bytes = message.payload;
  put_integer(bytes, last_ns_ / 1000, 8);
  put_integer(bytes, (span_ns_ + 500) / 1000, 4);
  put_float(bytes, turn_rad_[0] - travel_m_[1] / height_m_);
  put_float(bytes, turn_rad_[1] + travel_m_[0] / height_m_);
  for (const double turn_rad : turn_rad_) put_float(bytes, turn_rad);
  put_integer(bytes, 0, 4);  // the age of the distance
  put_float(bytes, height_m_);
  put_integer(bytes, 0, 3);  // temperature and sensor number
  put_integer(bytes, by_status(worst_, 255, 128, 0), 1);
  span_ns_ = 0;
  turn_rad_ = travel_m_ = {};
  worst_ = Status::ok;
  return message;
}

std::string framed(const Message& message, std::uint8_t system, std::uint8_t sequence) {
  // Zeros at the end are left off, but for the first byte.
  const std::size_t length = std::max<std::size_t>(message.payload.find_last_not_of('\0') + 1, 1);
  std::string frame;
  put_integer(frame, kStartOfFrame, 1);
  put_integer(frame, length, 3);  // and two bytes of flags
  for (const std::uint8_t value : {sequence, system, kVisualInertialOdometry}) put_integer(frame, value, 1);
  put_integer(frame, message.id, 3);
  frame.append(message.payload, 0, length);
  put_integer(frame, checksum(frame.substr(1) + static_cast<char>(message.crc_extra)), 2);
  return frame;
}

}  // namespace treadlight::mavlink
