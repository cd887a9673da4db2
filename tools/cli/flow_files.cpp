#include "tools/cli/flow_files.h"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace treadlight {
namespace {

template <class T>
void append_little_endian(T value, std::string& bytes) {
  static_assert(sizeof(T) == sizeof(std::uint32_t));
  std::uint32_t bits = 0;
  std::memcpy(&bits, &value, sizeof bits);
  for (int shift = 0; shift < 32; shift += 8) bytes.push_back(static_cast<char>(bits >> shift));
}

}  // namespace

std::string encode_flo(const FlowField& field) {
  std::string bytes = "PIEH";
  bytes.reserve(12 + 8 * field.u_px.size());
  append_little_endian(field.size.width, bytes);
  append_little_endian(field.size.height, bytes);
  for (std::size_t i = 0; i < field.u_px.size(); ++i) {
    append_little_endian(field.u_px[i], bytes);
    append_little_endian(field.v_px[i], bytes);
  }
  return bytes;
}

float usual_length_px(const FlowField& field) {
  std::vector<float> lengths(field.u_px.size());
  for (std::size_t i = 0; i < lengths.size(); ++i) lengths[i] = std::hypot(field.u_px[i], field.v_px[i]);
  const auto usual = lengths.begin() + static_cast<std::ptrdiff_t>(lengths.size() * 99 / 100);
  std::nth_element(lengths.begin(), usual, lengths.end());
  return *usual;
}

std::vector<std::uint8_t> flow_colours(const FlowField& field, float full_px) {
  constexpr float kSixthRad = 1.04719755F;
  std::vector<std::uint8_t> colours;
  colours.reserve(3 * field.u_px.size());
  for (std::size_t i = 0; i < field.u_px.size(); ++i) {
    const float hue = std::atan2(field.v_px[i], field.u_px[i]) / kSixthRad;
    const float saturation = std::min(std::hypot(field.u_px[i], field.v_px[i]) / full_px, 1.0F);
    for (const float primary : {0.0F, 2.0F, -2.0F}) {
      const float away = std::abs(hue - primary);
      const float absence = std::clamp(std::min(away, 6 - away) - 1, 0.0F, 1.0F);
      colours.push_back(static_cast<std::uint8_t>(std::lround(255 * (1 - saturation * absence))));
    }
  }
  return colours;
}

}  // namespace treadlight
