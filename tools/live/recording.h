#pragma once

#include <atomic>
#include <string>

#include "capture/recording/recorder.h"
#include "tools/live/console.h"
#include "tools/live/held_sample.h"
#include "tools/live/spool.h"
#include "tools/live/tally.h"

namespace treadlight {

/// The Recorder on a thread of its own. If the disk falls behind, the recording loses samples, frames first.
class Recording {
 public:
  /// Throws Error.
  Recording(const std::string& path, const Rig& rig, Tally& tally, Console& console);

  /// In the order in which the Odometer got them. Never waits.
  void add(const HeldSample& held);

  /// False if it lacks samples.
  bool finish();

 private:
  template <class Work>
  void guarded(const Work& work);

  std::string path_;
  Tally& tally_;
  Console& console_;
  Recorder recorder_;
  std::atomic<bool> is_whole_{true};
  std::atomic<bool> has_ended_{false};
  Spool<HeldSample> spool_;
};

}  // namespace treadlight
