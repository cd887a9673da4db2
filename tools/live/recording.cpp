#include "tools/live/recording.h"

namespace treadlight {
namespace {

constexpr std::size_t kFrameRoomBytes = std::size_t{192} << 20;
constexpr std::size_t kRoomBytes = kFrameRoomBytes + (std::size_t{16} << 20);

}  // namespace

template <class Work>
void Recording::guarded(const Work& work) {
  try {
    work();
  } catch (const std::exception& fault) {
    is_whole_ = false;
    has_ended_ = true;
    console_.warn_once("recording",
                       std::string(fault.what()) + "; the recording ends here, and the estimate goes on");
  }
}

Recording::Recording(const std::string& path, const Rig& rig, Tally& tally, Console& console)
    : path_(path), tally_(tally), console_(console), recorder_(path, rig), spool_([this](const auto& batch) {
        guarded([&] {
          for (const HeldSample& held : batch) recorder_.add(held.sample);
          if (batch.empty()) recorder_.flush();
        });
      }) {}

void Recording::add(const HeldSample& held) {
  if (has_ended_ || spool_.offer(held, held.bytes(), held.is_frame() ? kFrameRoomBytes : kRoomBytes)) return;
  is_whole_ = false;
  tally_.notice(held.sample.sensor, "not recorded");
  console_.warn_once("slow recording",
                     path_ +
                         ": the disk is too slow, so the recording lacks samples and will not "
                         "replay exactly; use a faster disk, or smaller or fewer frames");
}

bool Recording::finish() {
  spool_.finish();
  guarded([&] { recorder_.finish(); });
  return is_whole_;
}

}  // namespace treadlight
