#pragma once

#include <functional>
#include <string>
#include <vector>

#include "capture/devices/connection.h"
#include "tools/cli/run_summary.h"
#include "tools/live/tally.h"

namespace treadlight {

struct LiveRequest {
  std::string out;
  std::string record;   ///< an MCAP file, or empty
  std::string mavlink;  ///< an address as MavlinkLink takes it, or empty
  int mavlink_system = 1;
  OdometerOptions odometer;
  /// Gets each real-time state as well, and must not wait. May be empty.
  std::function<void(const State&)> on_state;
  /// Is called on the estimator's thread after each sample. May be empty.
  std::function<void(const Sample&)> on_fused;
  /// Is asked several times a second, with the seconds since the start.
  std::function<bool(double)> should_stop;
};

struct LiveResult {
  RunSummary summary;
  Latencies frame_latencies;
  bool is_whole = true;  ///< no file lacks anything
};

/// Runs the Odometer on devices until told to stop, and then finishes every file.
///
///     a thread for each device ─► Inbox ─► estimator's thread ─► Journal, Recording: a thread each
///             │ IMU samples                      │ states
///             └────────────► Publisher ◄─────────┘
///
/// The order in which samples leave the Inbox is the only thing that timing decides, and the recording keeps
/// it. Throws Error for a device or a folder that cannot be used, before any file is touched.
LiveResult run_live(const Rig& rig, std::vector<Source> sources, const LiveRequest& request);

}  // namespace treadlight
