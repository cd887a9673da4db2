#pragma once

#include <cstddef>
#include <vector>

#include "tools/calibrate/account.h"
#include "tools/calibrate/least_squares.h"

namespace treadlight::calibrate {

/// Which of forward, left and turn.
using Directions = std::array<bool, 3>;

/// How fast the reference moves around a cell, taken over about a second so that noise is no motion.
struct Pace {
  double speed_m_s = 0;
  double strafe_m_s = 0;
  double rate_rad_s = 0;

  bool travels() const { return speed_m_s > 0.02; }
  bool turns() const { return rate_rad_s > 0.04; }
};

/// The mean rates over `reach_s` to either side of each cell, within its log and between gaps.
std::vector<Twist> smoothed_rates(const std::vector<Cell>& cells, const std::vector<Twist>& twists,
                                  double reach_s);

/// What is compared over a window.
enum class Measure : std::uint8_t {
  rough,  ///< as `sums`, over the shortest windows alone: for knobs that are still far off
  sums,   ///< the sums of forward, left and turn, in which an error of heading does not disturb the travel
  poses   ///< where they lead, which shows an error of heading far better than a truth's own heading does
};

/// Holds one account against the reference over windows of 1, 4, 16 and 64 seconds of motion. Short windows
/// show what is quick, such as a lag; long ones show what adds up, and average the truth's noise away.
class Comparison {
 public:
  /// `kept` are the indices of the cells to use, in order. Windows close up over the others.
  Comparison(const std::vector<Cell>& cells, std::vector<std::size_t> kept, const std::vector<Pace>& paces,
             Directions directions, double lever_m, Measure measure);

  bool is_empty() const { return windows_.empty(); }
  const std::vector<std::size_t>& kept() const { return kept_; }

  /// Appends the weighted differences: one for each window and direction.
  void add_residuals(const std::vector<Twist>& account, const std::vector<Twist>& reference,
                     Row& residuals) const;
  /// Appends the middle cell of each of those.
  void add_places(std::vector<std::size_t>& cells) const;

  /// Takes the noise of each length of window from the differences, and weighs outliers down.
  void reweigh(const std::vector<Twist>& account, const std::vector<Twist>& reference);

 private:
  struct Window {
    std::size_t first;  ///< in kept_
    std::size_t end;
    std::size_t length_class;
    Twist liveliness;  ///< how much noise to expect, relative to others of its length
    Twist weights;
  };

  void add_windows(const std::vector<Cell>& cells, const std::vector<Twist>& activity, std::size_t length);
  std::vector<Twist> differences(const std::vector<Twist>& account,
                                 const std::vector<Twist>& reference) const;

  std::vector<std::size_t> kept_;
  Directions directions_;
  Measure measure_;
  std::vector<Window> windows_;
  std::size_t length_classes_ = 0;
};

}  // namespace treadlight::calibrate
