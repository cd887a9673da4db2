#include "tools/train/side_replay.h"

#include <algorithm>
#include <map>

#include "capture/logs/log_reader.h"
#include "host/odometer_core.h"
#include "host/vision/camera_pipeline.h"
#include "tools/cli/progress_bar.h"
#include "tools/cli/run.h"

namespace treadlight {

void replay_side_camera(const std::string& log, const Rig& rig, std::size_t camera,
                        const std::function<void(const SideFrame&)>& see) {
  const CameraSettings& settings = rig.sensors[camera].camera;
  const auto role =
      std::find(settings.roles.begin(), settings.roles.end(), CameraRole::side) - settings.roles.begin();
  const double focal_px = (settings.intrinsics.fx + settings.intrinsics.fy) / 2;
  std::map<std::size_t, std::optional<CameraPipeline>> pipelines;
  std::int64_t stamp_ns = 0;
  std::optional<std::int64_t> last_ns;

  const auto front_end = [&](std::size_t sensor, std::int64_t time_ns, const ImageView& picture,
                             const CameraPrediction& prediction) -> const std::vector<Observation>& {
    std::optional<CameraPipeline>& pipeline = pipelines[sensor];
    if (!pipeline) pipeline.emplace(rig.sensors[sensor], make_cpu_backend());
    const std::vector<Observation>& observations = pipeline->process(time_ns, picture, prediction);
    if (sensor != camera) return observations;
    // Labels are on the log's clock, which `time_ns` leaves after a clock step.
    if (last_ns) {
      see({stamp_ns - (time_ns - *last_ns) / 2,
           {{picture.width, picture.height}, focal_px},
           pipeline->side_vectors(),
           observations[role].vote});
    }
    last_ns = time_ns;
    return observations;
  };
  OdometerCore odometer(rig, {BackendChoice::cpu, {}}, {}, front_end);
  LogReader reader(log, rig, 2);
  ProgressBar progress("Training");
  while (const Sample* sample = reader.next()) {
    stamp_ns = sample->time_ns;
    push_from_log(odometer, *sample, reader, log);
    progress.show(reader.fraction_read());
  }
}

}  // namespace treadlight
