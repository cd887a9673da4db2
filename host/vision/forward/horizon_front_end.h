#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "host/vision/forward/key_guess.h"
#include "host/vision/forward/near_screen.h"
#include "host/vision/forward/sphere_view.h"
#include "host/vision/forward/two_view_fit.h"
#include "host/vision/front_end.h"
#include "host/vision/resampler.h"

namespace treadlight {

/// The `horizon` role: rotation from wide patches on a spherical band, after Grimes and LeCun.
class HorizonFrontEnd final : public FrontEnd {
 public:
  HorizonFrontEnd(Backend& backend, const Sight& sight, const Mount& mount, const SphereView& band);

  int levels() const override;
  Observation process(std::int64_t time_ns, const Pyramid& frame,
                      const CameraPrediction& prediction) override;
  void add_matches(std::vector<FrameMatch>& matches) const override;

  /// A frame of a `depth` or `stereo` camera, by which near patches are left out.
  void assist(const Sensor& helper, std::int64_t time_ns, const ImageView& picture);

 private:
  /// One projection of the key frame and of the present one.
  struct Pictures {
    Pictures(Backend& backend, const Sight& sight, const SphereView& projection);
    SphereView view;
    Resampler resampler;
    std::unique_ptr<Image> now;
    std::unique_ptr<Image> key;
  };

  std::optional<TwoViewFit> measure(const Eigen::Matrix3d& least, const Eigen::Matrix3d& most,
                                    const CameraPrediction& prediction);
  std::optional<Eigen::Matrix3d> whole_picture_turn(const Pyramid& frame);
  Rect frontal_region(const Eigen::Matrix3d& key_from_now) const;
  void match_patches(const Eigen::Matrix3d& least, const Eigen::Matrix3d& most);
  void drop_near_patches();
  std::optional<double> vote();

  Backend& backend_;
  Sight sight_;
  Mount mount_;
  Pictures band_;
  Pictures thumbnail_;
  Size patch_;
  TwoViewFitter fitter_;
  std::optional<KeyGuess> guess_;
  double nearness_ = 0;                        ///< of the patches last matched
  std::map<std::string, NearScreen> screens_;  ///< by helper

  std::vector<Corner> corners_;
  std::vector<PatchQuery> queries_;
  std::vector<PatchMatch> found_;
  std::vector<bool> near_;
  std::vector<Match> matches_;
  std::vector<Match> outvoted_;
  std::vector<RayPair> pairs_;
  std::vector<double> yaws_rad_;
};

}  // namespace treadlight
