#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "treadlight/rig.h"

namespace treadlight {

enum class Way;

/// The robot's forward speed through a log, by the best witness that the rig has: truth, else wheels or
/// odometry, else commands.
class Labels {
 public:
  /// Throws Error if there is no witness, or it shows no travel.
  Labels(const std::string& log, const Rig& rig);

  /// Nothing where the witness is silent, or the robot is starting or stopping.
  std::optional<Way> way_at(std::int64_t time_ns) const;

  const char* witness() const { return witness_; }
  double cruise_m_s() const { return cruise_m_s_; }

 private:
  struct Speed {
    std::int64_t time_ns = 0;
    double m_s = 0;
  };

  void read_truth(const std::string& log, const Rig& rig);
  void read_wheels(const std::string& log, const Rig& wheels_alone);
  void read_commands(const std::string& log, const Rig& commands_alone);
  void find_cruise();

  std::vector<Speed> speeds_;  ///< each holds until the next
  const char* witness_ = "";
  bool holds_for_ever_ = false;
  double cruise_m_s_ = 0;
};

}  // namespace treadlight
