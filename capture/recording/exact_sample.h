#pragma once

// Standard messages cannot hold every sample as it was: their units are fixed, and their stamps have bounds.
// So a recording also has each sample as it is, on a topic of our own. docs/logs.md describes it.

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "capture/bags/bag_file.h"
#include "capture/messages/cdr_writer.h"
#include "capture/messages/message_decoder.h"
#include "treadlight/rig.h"
#include "treadlight/sample.h"

namespace treadlight {

constexpr const char* kExactTopic = "/treadlight/samples";

struct RecordedSensor {
  std::string name;
  SensorType type = SensorType::imu;
  double time_offset_s = 0;  ///< which its stamps include
};

/// Its metadata has the format's version and the rig's sensors.
Topic exact_topic(const Rig& rig);

/// In the order of the samples' sensor numbers. Nothing for a topic without that metadata. Throws Error,
/// which starts with `place`, for a later format.
std::optional<std::vector<RecordedSensor>> recorded_sensors(const Topic& topic, const std::string& place);

/// Of a frame it has all but the pixels, which are in the next message. One without pixels has a width of
/// zero.
void write_exact(const Sample& sample, CdrWriter& message);
std::optional<Sample> read_exact(const Value& message);

/// Zero for a frame that has no pixels. Of NV12, only the luma plane counts.
std::int64_t packed_row_bytes(const ImageView& frame);

}  // namespace treadlight
