#include "capture/logs/usual_fields.h"

#include <algorithm>
#include <cctype>

#include "text/words.h"

namespace treadlight {
namespace {

using Words = std::vector<std::string>;

Words each_with(Words prefixes, const std::string& ending) {
  for (std::string& prefix : prefixes) prefix += ending;
  return prefixes;
}

// Empty for a joint that is no wheel's, or does not say which.
std::string column_of_joint(const Words& words) {
  const bool left = has_any(words, {"left", "l", "fl", "lf", "rl", "lr", "bl", "lb"});
  const bool right = has_any(words, {"right", "r", "fr", "rf", "rr", "br", "rb"});
  if (has_any(words, {"caster", "castor", "arm", "gripper", "finger", "suspension", "shock", "drop", "rocker",
                      "flipper", "shoulder", "elbow", "wrist", "hip", "knee"})) {
    return {};
  }
  if (has_any(words, {"steer", "steering", "hinge"})) return left || right ? "" : "steering";
  if (left == right) return !left && has_any(words, {"wheel", "traction", "drive"}) ? "wheel" : "";
  std::string side = left ? "left" : "right";
  if (has_any(words, {"front", "fl", "lf", "fr", "rf"})) return "front_" + side;
  if (has_any(words, {"rear", "back", "rl", "lr", "bl", "lb", "rr", "br", "rb"})) return "rear_" + side;
  return side;
}

}  // namespace

std::vector<std::string> usual_fields(const std::string& name, const ColumnRequest& request) {
  const Words twists = {"twist.twist.", "twist.", ""};
  const std::string axis(1, name.empty() ? ' ' : name.back());
  if (request.type == SensorType::wheels || request.type == SensorType::flow) return {};
  if (name == "gx" || name == "gy" || name == "gz") return each_with({"angular_velocity.", "w_RS_S_"}, axis);
  if (name == "ax" || name == "ay" || name == "az")
    return each_with({"linear_acceleration.", "a_RS_S_"}, axis);
  if (name == "vx") return each_with(twists, "linear.x");
  if (name == "wz") return each_with(twists, "angular.z");
  // Drivers of the other drives fill in a zero that they have not measured.
  const DriveType drive = request.drive;
  if (name == "vy" && (drive == DriveType::free || drive == DriveType::mecanum || drive == DriveType::omni))
    return each_with(twists, "linear.y");
  if (name == "speed") return {"linear.x", "twist.linear.x", "drive.speed", "data"};
  if (name == "range") return {"range", "data"};
  if (name == "yaw" && !request.type) return {"theta"};
  if (name == "x" || name == "y" || name == "z") {
    return each_with(
        {"pose.pose.position.", "pose.position.", "position.", "transform.translation.", "p_RS_R_", "p"},
        axis);
  }
  if (name == "qx" || name == "qy" || name == "qz" || name == "qw") {
    return each_with({"pose.pose.orientation.", "pose.orientation.", "orientation.", "transform.rotation.",
                      "quaternion.", "q_RS_"},
                     axis);
  }
  return {};
}

std::map<std::string, std::string> match_joints(const std::vector<std::string>& joints) {
  std::map<std::string, Words> said_wheel;
  std::map<std::string, Words> all;
  for (const std::string& joint : joints) {
    const Words words = words_of(joint);
    const std::string column = column_of_joint(words);
    if (column.empty()) continue;
    all[column].push_back(joint);
    if (has_any(words, {"wheel"})) said_wheel[column].push_back(joint);
  }
  std::map<std::string, std::string> matched;
  for (const auto& [column, fitting] : all) {
    const Words& best = said_wheel[column].empty() ? fitting : said_wheel[column];
    if (best.size() == 1) matched[column] = best[0];
  }
  // A car has encoders on one axle only.
  for (const auto& [axle, other] : {std::pair("rear_", "front_"), std::pair("front_", "rear_")}) {
    if (matched.count(other + std::string("left")) != 0 || matched.count("left") != 0) continue;
    for (const char* side : {"left", "right"}) {
      auto wheel = matched.extract(axle + std::string(side));
      if (wheel) matched[side] = wheel.mapped();
    }
  }
  return matched;
}

std::string joint_field(const std::string& joint, const std::string& name, const ColumnRequest& request) {
  const bool is_speed = request.wheel_reading == WheelQuantity::velocity && name != "steering";
  return (is_speed ? "velocity." : "position.") + joint;
}

std::vector<std::string> words_of(std::string_view name) {
  Words words;
  unsigned char previous = ' ';
  for (const unsigned char letter : name) {
    const bool starts_word = std::isalnum(previous) == 0 || is_digit(previous) != is_digit(letter) ||
                             (std::islower(previous) != 0 && std::isupper(letter) != 0);
    previous = letter;
    if (std::isalnum(letter) == 0) continue;
    if (starts_word) words.emplace_back();
    words.back() += static_cast<char>(std::tolower(letter));
  }
  return words;
}

bool has_any(const Words& words, const Words& wanted) {
  return std::find_first_of(words.begin(), words.end(), wanted.begin(), wanted.end()) != words.end();
}

}  // namespace treadlight
