#include "tools/inspect/frame_tree.h"

#include <algorithm>
#include <array>
#include <sstream>

#include "text/numbers.h"
#include "text/words.h"
#include "text/xml.h"

namespace treadlight {
namespace {

constexpr std::size_t kMaxLinks = 10000;
constexpr int kMaxChain = 100;  // which also ends a loop

std::string plain(const std::string& frame) { return frame.substr(starts_with(frame, "/") ? 1 : 0); }

std::string last_part(const std::string& frame) { return frame.substr(frame.rfind('/') + 1); }

Vector3 three_numbers(const std::string& text, Vector3 numbers) {
  std::istringstream words(text);
  std::string word;
  for (std::size_t i = 0; i < numbers.size() && words >> word; ++i)
    numbers[i] = parse_number(word).value_or(NAN);
  return numbers;
}

double radius_of(const XmlElement& link) {
  for (const char* use : {"collision", "visual"}) {
    for (const char* shape : {"cylinder", "sphere"}) {
      const auto radius_m =
          parse_number(trimmed(link.child(use).child("geometry").child(shape).attribute("radius")));
      if (radius_m > 0 && radius_m < 3) return radius_m.value_or(0);
    }
  }
  return 0;
}

double length_of(const Quaternion& q) { return std::hypot(std::hypot(q.x, q.y), std::hypot(q.z, q.w)); }

Quaternion normalised(const Quaternion& q) {
  const double length = length_of(q);
  return {q.x / length, q.y / length, q.z / length, q.w / length};
}

}  // namespace

void FrameTree::add(const std::string& parent, const std::string& child, Transform parent_from_child) {
  const std::string name = last_part(parent);
  if (name == "map" || name == "world" || name == "earth" || starts_with(name, "odom")) return;
  const Vector3& t = parent_from_child.translation_m;
  const bool is_sane =
      std::abs(length_of(parent_from_child.rotation) - 1) < 0.05 && std::hypot(t[0], t[1], t[2]) < 30;
  if (!is_sane || links_.size() == kMaxLinks) return;
  parent_from_child.rotation = normalised(parent_from_child.rotation);
  links_.emplace(plain(child), Link{plain(parent), parent_from_child});
}

void FrameTree::add_urdf(const std::string& text, const std::string& origin) {
  const XmlElement robot = parse_xml(text, origin);
  mentions_mecanum_ = lower_case(text).find("mecanum") != std::string::npos;
  std::map<std::string, double> radii_m;
  for (const XmlElement& link : robot.children) {
    if (link.name == "link") radii_m[link.attribute("name")] = radius_of(link);
  }
  for (const XmlElement& joint : robot.children) {
    if (joint.name != "joint") continue;
    const XmlElement& place = joint.child("origin");
    const std::string link = joint.child("child").attribute("link");
    add(joint.child("parent").attribute("link"), link,
        {quaternion_from_rpy(three_numbers(place.attribute("rpy"), {})),
         three_numbers(place.attribute("xyz"), {})});
    axles_[joint.attribute("name")] = {link, three_numbers(joint.child("axis").attribute("xyz"), {1, 0, 0}),
                                       radii_m[link]};
  }
}

FrameTree::Link FrameTree::to_root(const std::string& frame) const {
  Link whole{plain(frame), {}};
  for (int i = 0; i < kMaxChain && links_.count(whole.parent) != 0; ++i) {
    const Link& link = links_.at(whole.parent);
    whole = {link.parent, link.parent_from_child * whole.parent_from_child};
  }
  return whole;
}

std::optional<Transform> FrameTree::find(const std::string& to, const std::string& from) const {
  const Link a = to_root(to);
  const Link b = to_root(from);
  if (to.empty() || a.parent != b.parent) return std::nullopt;
  return inverse(a.parent_from_child) * b.parent_from_child;
}

std::string FrameTree::base_frame() const {
  for (const char* wanted : {"base_footprint", "base_link"}) {
    for (const auto& [child, link] : links_) {
      if (last_part(link.parent) == wanted) return link.parent;
      if (last_part(child) == wanted) return child;
    }
  }
  return {};
}

const Axle* FrameTree::axle(const std::string& joint) const {
  const auto found = axles_.find(joint);
  return found == axles_.end() ? nullptr : &found->second;
}

// Each row is the quaternion times four of one of its parts. The longest has lost least to rounding.
Transform transform_from_matrix(const std::vector<double>& m) {
  const std::array<Quaternion, 4> rows = {{{1 + m[0] - m[5] - m[10], m[1] + m[4], m[2] + m[8], m[9] - m[6]},
                                           {m[1] + m[4], 1 - m[0] + m[5] - m[10], m[6] + m[9], m[2] - m[8]},
                                           {m[2] + m[8], m[6] + m[9], 1 - m[0] - m[5] + m[10], m[4] - m[1]},
                                           {m[9] - m[6], m[2] - m[8], m[4] - m[1], 1 + m[0] + m[5] + m[10]}}};
  const auto is_shorter = [](const Quaternion& a, const Quaternion& b) {
    return length_of(a) < length_of(b);
  };
  return {normalised(*std::max_element(rows.begin(), rows.end(), is_shorter)), {m[3], m[7], m[11]}};
}

Vector3 rpy_deg_of(const Quaternion& rotation) {
  const Vector3 x = rotated(rotation, {1, 0, 0});
  const Vector3 y = rotated(rotation, {0, 1, 0});
  const Vector3 z = rotated(rotation, {0, 0, 1});
  const double level = std::hypot(x[0], x[1]);
  if (level < 0.1 * kDegreeRad) return {0, std::copysign(90, -x[2]), std::atan2(-y[0], y[1]) / kDegreeRad};
  return {std::atan2(y[2], z[2]) / kDegreeRad, std::atan2(-x[2], level) / kDegreeRad,
          std::atan2(x[1], x[0]) / kDegreeRad};
}

}  // namespace treadlight
