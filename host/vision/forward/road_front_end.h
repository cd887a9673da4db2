#pragma once

#include <optional>
#include <vector>

#include "host/vision/forward/key_guess.h"
#include "host/vision/forward/road_step.h"
#include "host/vision/forward/two_view_fit.h"
#include "host/vision/front_end.h"
#include "host/vision/resampler.h"

namespace treadlight {

/// The `ground` role for a camera that looks into the distance: rotation and direction of travel from
/// tracks all over the picture, and the step's length from the road.
class RoadFrontEnd final : public FrontEnd {
 public:
  RoadFrontEnd(Backend& backend, const Sight& sight, const RoadStrip& strip);

  int levels() const override { return resampler_.level() + 1; }
  Observation process(std::int64_t time_ns, const Pyramid& frame,
                      const CameraPrediction& prediction) override;
  void add_matches(std::vector<FrameMatch>& matches) const override;

 private:
  /// The camera without its distortion, and at a size that is quick to track on.
  struct Pinhole {
    explicit Pinhole(const Sight& sight);
    Size size;
    int level;
    Eigen::Matrix3d pixel_from_ray;
    Eigen::Matrix3d ray_from_pixel;
  };

  void track_corners(const KeyGuess& guess, const CameraPrediction& prediction);
  std::optional<TwoViewFit> fit_rays(const KeyGuess& guess, const CameraPrediction& prediction);
  std::optional<StepLength> step_length(const TwoViewFit& fit, const KeyGuess& guess, double height_m);
  void take_key(std::int64_t time_ns, const CameraPrediction& prediction);

  Backend& backend_;
  Sight sight_;
  Pinhole pinhole_;
  Resampler resampler_;
  Pyramid now_;
  Pyramid key_;
  TwoViewFitter fitter_;
  RoadStepFinder road_;
  std::optional<KeyGuess> guess_;
  double travel_pitch_rad_ = 0;  ///< its running mean in mounted axes: the mount's own error

  std::vector<Corner> corners_;
  std::vector<TrackQuery> queries_;
  std::vector<Track> tracks_;
  std::vector<RayPair> pairs_;
  std::optional<TwoViewFit> fit_;
};

}  // namespace treadlight
