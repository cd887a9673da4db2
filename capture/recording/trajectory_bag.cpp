#include "capture/recording/trajectory_bag.h"

#include <utility>

#include "capture/bags/mcap_writer.h"
#include "capture/messages/cdr_writer.h"

namespace treadlight {

class TrajectoryBag::Parts {
 public:
  explicit Parts(McapWriter::Sink sink)
      : file(std::move(sink), true),
        odometry(file.add_channel(standard_topic("/odom", "nav_msgs/Odometry"))),
        tf(file.add_channel(standard_topic("/tf", "tf2_msgs/TFMessage"))) {}

  McapWriter file;
  std::uint16_t odometry;
  std::uint16_t tf;
  CdrWriter message;
};

TrajectoryBag::TrajectoryBag(std::function<void(std::string_view)> write)
    : parts_(std::make_unique<Parts>(std::move(write))) {}

TrajectoryBag::~TrajectoryBag() = default;

void TrajectoryBag::add(const State& state) {
  CdrWriter& message = parts_->message;
  const auto add_pose = [&] {
    message.header(state.time_ns, "odom").text("base_link");
    message.doubles(state.position_m).quaternion(state.odom_from_body);
  };
  message.start();
  add_pose();
  message.doubles(state.pose_covariance);
  message.doubles(state.velocity_m_s).doubles(state.rate_rad_s).doubles(state.twist_covariance);
  parts_->file.add_message(parts_->odometry, state.time_ns, message.bytes());
  message.start().count(1);
  add_pose();
  parts_->file.add_message(parts_->tf, state.time_ns, message.bytes());
  if (parts_->file.chunk_is_full()) parts_->file.end_chunk();
}

void TrajectoryBag::finish() { parts_->file.finish(); }

}  // namespace treadlight
