#pragma once

#include <array>
#include <cstddef>

namespace treadlight {

/// Recursive locally weighted linear least squares, for a value over height. Each of a ladder of heights has
/// its own line, fitted to the points near it. New points crowd out old ones, but only at their own height.
class LocalFit {
 public:
  static constexpr std::size_t kRungs = 40;
  /// Steps of 15 % from 20 mm. Heights beyond either end count as that end.
  static double height_of(std::size_t rung);

  struct Local {
    double value = 0;
    double points = 0;  ///< how many points at this very height it is worth
  };

  void add(double height_m, double value);
  Local at(double height_m) const;

  Local rung(std::size_t rung) const { return {lines_[rung].at(0), lines_[rung].weight}; }
  /// Replaces a rung's line with a level one.
  void restore(std::size_t rung, const Local& local);

 private:
  /// The sums of one fit, with x in rungs from its own.
  struct Line {
    double weight = 0;
    double x = 0;
    double xx = 0;
    double y = 0;
    double xy = 0;

    double at(double offset) const;
  };

  std::array<Line, kRungs> lines_{};
};

}  // namespace treadlight
