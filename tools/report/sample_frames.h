#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "host/vision/frame_match.h"
#include "tools/report/thinned.h"
#include "treadlight/image.h"
#include "treadlight/rig.h"

namespace treadlight {

struct SampleFrame {
  std::size_t sensor = 0;
  std::int64_t time_ns = 0;
  int width = 0;  ///< of the camera's picture, in whose pixels the matches are
  int height = 0;
  std::string jpeg;                 ///< a small grey copy
  std::vector<FrameMatch> matches;  ///< an even choice, if there were many
  std::size_t match_count = 0;
  std::size_t agreed_count = 0;
};

/// A few frames of each camera, spread over a run of any length.
class SampleFrames {
 public:
  explicit SampleFrames(const Rig& rig);

  bool wants(std::size_t sensor, std::int64_t time_ns) const;
  void add(std::size_t sensor, std::int64_t time_ns, const ImageView& picture,
           const std::vector<FrameMatch>& matches);

  /// By camera, and then by time.
  std::vector<const SampleFrame*> chosen() const;

 private:
  std::map<std::size_t, Thinned<SampleFrame>> by_sensor_;
  std::size_t shown_per_camera_ = 0;
};

}  // namespace treadlight
