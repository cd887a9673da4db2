#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "host/vision/forward/sphere_view.h"
#include "host/vision/resampler.h"

namespace treadlight {

/// Tells which patches of a horizon camera's key frame are near, from the frames of one other camera: a depth
/// camera's ranges, or a second view in which a near patch is shifted.
class NearScreen {
 public:
  /// `size` is that of the helper's pictures.
  NearScreen(Backend& backend, const SphereView& band, const Mount& mount, const Sensor& helper, Size size);

  void take(std::int64_t time_ns, const ImageView& picture);
  /// The horizon camera has a new key frame.
  void key_taken(std::int64_t key_ns);

  /// Sets `near[i]` where patch `queries[i]` of `key` is near. Without a frame of the key's time, sets none.
  void mark(const Image& key, Size patch, const std::vector<PatchQuery>& queries, std::vector<bool>& near);

 private:
  void draw_near_cells(const ImageView& depth);
  void keep_if_nearer_to_key();
  void mark_by_second_view(const Image& key, Size patch, const std::vector<PatchQuery>& queries,
                           std::vector<bool>& near);
  Eigen::Vector2d disparity_px(const Eigen::Vector2d& pixel, double range_m) const;

  Backend& backend_;
  SphereView band_;
  Sight sight_;
  Eigen::Vector3d baseline_m_;  ///< from the horizon camera to the helper
  double near_m_;
  std::optional<std::int64_t> latest_ns_;
  std::optional<std::int64_t> key_ns_;
  std::optional<double> kept_apart_s_;  ///< between the key and the frame that is kept for it

  // For a depth camera.
  struct DepthPixel {
    int x = 0;
    int y = 0;
    Eigen::Vector3d ray;  ///< to a point at unit depth
  };
  std::vector<DepthPixel> depth_pixels_;
  std::vector<bool> latest_cells_;  ///< squares of the band that hold something near
  std::vector<bool> kept_cells_;

  // For a second view.
  Pyramid frame_;
  std::optional<Resampler> resampler_;
  std::unique_ptr<Image> latest_;
  std::unique_ptr<Image> kept_;
  std::vector<PatchQuery> queries_;
  std::vector<PatchMatch> found_;
};

}  // namespace treadlight
