#include "tools/live/json_line.h"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>

#include "text/numbers.h"
#include "text/timestamps.h"
#include "tools/cli/trajectory_files.h"

namespace treadlight {

std::string json_line(const State& state) {
  std::string line = R"({"format":1,"t":)" + format_time(state.time_ns);
  const auto add = [&line](const char* key, double value, int decimals) {
    append_rounded(value, decimals, line.append(",\"").append(key).append("\":"));
  };
  const auto add_three = [&add](const std::array<const char*, 3>& keys, const Vector3& values, int decimals) {
    for (std::size_t i = 0; i < keys.size(); ++i) add(keys[i], values[i], decimals);
  };
  const Quaternion& q = state.odom_from_body;
  add_three({"x", "y", "z"}, state.position_m, 6);
  add_three({"qx", "qy", "qz"}, {q.x, q.y, q.z}, 9);
  add("qw", q.w, 9);
  add_three({"roll", "pitch", "yaw"}, rpy_of(q), 6);
  add_three({"vx", "vy", "vz"}, state.velocity_m_s, 6);
  add_three({"wx", "wy", "wz"}, state.rate_rad_s, 6);
  const auto variance = [&](int index) { return std::clamp(state.pose_covariance[index], -1e38, 1e38); };
  fmt::format_to(std::back_inserter(line),
                 R"(,"var_x":{:.6g},"cov_xy":{:.6g},"var_y":{:.6g},"var_yaw":{:.6g})", variance(0),
                 variance(1), variance(7), variance(35));
  add("slip", state.slip, 3);
  return line.append(R"(,"status":")").append(status_name(state.status)).append("\"}\n");
}

}  // namespace treadlight
