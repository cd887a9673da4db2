#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "fusion/mouse/multi_focal.h"
#include "host/sensor_inputs.h"

namespace treadlight {

inline constexpr const char* kPoorQuality = "poor quality";

/// One flow chip: from counts along its own axes to travel along the body's.
class FlowInput {
 public:
  explicit FlowInput(const Sensor& sensor);

  /// The measurement is for a metre of height, until `at_height` scales it. A reading that only marks the
  /// start of the next one's interval gives neither a value nor a fault.
  Screened<FlowMeasurement> read(std::int64_t time_ns, const FlowReading& reading);
  /// For a reading whose stamp was refused.
  void set_aside(const FlowReading& reading);

  FlowMeasurement at_height(FlowMeasurement measurement, double height_m) const;

 private:
  Eigen::Vector3d place_m_;
  Eigen::Vector3d sight_;  ///< from the chip to what it sees, for a metre of height; zero without a lens
  Eigen::Matrix2d body_from_chip_;
  double metres_per_count_;  ///< with a lens: for a metre of height
  double period_s_;
  double good_quality_;
  Cadence cadence_;
  Eigen::Vector2d carried_counts_ = Eigen::Vector2d::Zero();
};

/// Joins the chips of a multi-focal unit into one measurement for each round of their readings.
class FocalUnit {
 public:
  /// `chips` are the indices of its sensors.
  FocalUnit(const Rig& rig, std::vector<std::size_t> chips);

  std::size_t first_chip() const { return sensors_.front(); }
  /// The height that the qualities have shown, or else the mount's.
  double height_m() const { return height_m_; }

  /// Notes a chip's quality, and moves `height_m`.
  void focus(std::size_t sensor, std::int64_t time_ns, double quality);
  /// Takes a chip's measurement, if it has one at this time. Gives the unit's when the round is complete.
  std::optional<FlowMeasurement> add(std::size_t sensor, std::int64_t time_ns,
                                     const std::optional<FlowMeasurement>& measurement);

 private:
  struct Chip {
    Cadence cadence;
    std::int64_t focused_ns = kNeverNs;
    bool has_reported = false;  ///< in this round
    FlowMeasurement sum;
  };

  std::size_t rank_of(std::size_t sensor) const;
  std::optional<FlowMeasurement> blend() const;

  std::vector<std::size_t> sensors_;
  std::vector<Chip> chips_;
  std::vector<FocusedChip> focused_;
  double height_m_;
  std::int64_t blended_ns_ = kNeverNs;
};

}  // namespace treadlight
