#pragma once

#include <optional>
#include <vector>

#include "host/vision/front_end.h"
#include "host/vision/ground/ground_matcher.h"
#include "host/vision/ground/height_tracker.h"
#include "host/vision/ground/plane_fit.h"

namespace treadlight {

/// The `ground` role for a camera that looks down or is tilted: metric motion from the ground's texture.
class GroundFrontEnd final : public FrontEnd {
 public:
  GroundFrontEnd(Backend& backend, const Sight& sight, const TopView& view, GroundMethod method);

  int levels() const override { return view_.level + 1; }
  Observation process(std::int64_t time_ns, const Pyramid& frame,
                      const CameraPrediction& prediction) override;
  void add_matches(std::vector<FrameMatch>& matches) const override;

 private:
  /// A motion and the matches that agree with it.
  struct Candidate {
    PlaneFit fit;
    int support = 0;
    int places = 0;  ///< how many could have agreed
  };

  std::optional<Candidate> find_motion(const PlaneMotion& predicted, double interval_s, double sigma_rad);
  void search_everywhere(const PlaneMotion& guess, double reach_rad, std::optional<Candidate>& best);
  void consider(const PlaneMotion& guess, GroundMethod method, int reach_px, std::optional<Candidate>& best);
  void refine(PlaneFit& fit);
  void unwarp_matches();
  GroundMethod usual_method() const;
  bool convincing(const std::optional<Candidate>& candidate) const;
  bool key_is_spent(const Candidate& found, const PlaneMotion& next) const;
  Observation without_motion(std::int64_t time_ns, const PlaneMotion& predicted,
                             const CameraPrediction& prediction);
  void take_key(std::int64_t time_ns);

  PlaneMotion unmoved() const;
  PlaneMotion after(const PlaneMotion& motion, const CameraStep& step) const;
  CameraStep in_metres(const PlaneMotion& motion) const;
  CameraMotion measurement(const PlaneFit& fit) const;
  Eigen::Matrix3d pixel_map(const PlaneMotion& motion) const;
  double shift_px(const PlaneMotion& motion) const;

  Sight sight_;
  TopView view_;
  GroundMethod method_;
  GroundMatcher matcher_;
  PlaneFitter fitter_;
  HeightTracker height_;
  std::vector<Match> matches_;
  std::vector<Match> tried_;
  std::vector<Match> shown_;  ///< the best candidate's, those that agree first
  int shown_support_ = 0;

  std::optional<std::int64_t> key_ns_;
  std::optional<std::int64_t> matched_ns_;  ///< when the key last matched another frame
  std::int64_t last_ns_ = 0;
  PlanePrior prior_;
  ShutterSweep key_sweep_;
  ShutterSweep now_sweep_;
  PlaneMotion last_;  ///< from the key to the last frame
  Eigen::Vector3d velocity_m_s_ = Eigen::Vector3d::Zero();
  Eigen::Vector3d rate_rad_s_ = Eigen::Vector3d::Zero();
  double usual_share_ = 1;  ///< of the places that agree, on this ground
};

}  // namespace treadlight
