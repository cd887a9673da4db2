// One libFuzzer program for all parsers. $TREADLIGHT_FUZZ_TARGET names the one to run, and inputs are saved
// as files in the current folder. Bad input may throw Error, and must do nothing worse.

#include <cstdlib>
#include <fstream>
#include <map>

#include "capture/bags/bag.h"
#include "capture/devices/line_format.h"
#include "capture/devices/register_list.h"
#include "capture/logs/log_reader.h"
#include "capture/logs/truth_reader.h"
#include "capture/messages/field_path.h"
#include "capture/messages/image_message.h"
#include "capture/recording/exact_sample.h"
#include "host/rig/calibration_file.h"
#include "host/rig/rig_text.h"
#include "host/vision/side/tile_classifier.h"
#include "text/numbers.h"
#include "text/timestamps.h"
#include "tools/calibrate/rig_editor.h"
#include "tools/inspect/frame_tree.h"
#include "tools/inspect/guess_rig.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

template <typename Action>
void allow_error(Action action) {
  try {
    action();
  } catch (const Error&) {
    return;
  }
}

void require(bool good) {
  if (!good) std::abort();
}

std::string saved(std::string_view bytes, const std::string& name) {
  std::ofstream(name, std::ios::binary) << bytes;
  return name;
}

// Up to the next zero byte.
std::string take_part(std::string_view& bytes) {
  std::string part(bytes.substr(0, bytes.find('\0')));
  bytes.remove_prefix(std::min(part.size() + 1, bytes.size()));
  return part;
}

// So that the sanitizer sees a view that reaches beyond its pixels.
void touch(const ImageView& frame) {
  if (frame.data == nullptr) return;
  const volatile std::uint8_t* pixels = frame.data;
  require(pixels[0] + pixels[(frame.height - 1) * frame.stride_bytes + packed_row_bytes(frame) - 1] >= 0);
}

void read_log(const std::string& log, const std::string& rig_text) {
  allow_error([&] {
    const Rig rig = load_rig_text(rig_text, "rig");
    LogReader reader(log, rig);
    while (const Sample* sample = reader.next()) {
      if (const auto* frame = std::get_if<ImageView>(&sample->reading)) touch(*frame);
    }
    for (TruthReader truth(log, rig); truth.next();) {
    }
  });
}

void guess_and_read(const std::string& log) {
  allow_error([&] { read_log(log, guess_rig(log).text); });
}

void container(std::string_view bytes) {
  Bag::topics(saved(bytes, "log.bag"));
  Bag bag("log.bag");
  for (Message message; bag.next(message);)
    require(std::string(message.bytes).size() == message.bytes.size());
}

void bag(std::string_view bytes) { guess_and_read(saved(bytes, "log.bag")); }

void recording(std::string_view bytes) {
  read_log(saved(bytes, "log.mcap"),
           "format: 1\nsensors: {imu: {type: imu}, wheels: {type: wheels}, "
           "eye: {type: camera, roles: [horizon], intrinsics: {fx: 9, fy: 9, cx: 1, cy: 1}}}");
}

void table(std::string_view bytes) {
  guess_and_read(saved(bytes, "log.csv"));
  read_log("log.csv", "format: 1\nsensors: {r: {type: range, columns: {t: 1, range: 2}}}\ntruth: {}");
}

// The encoding, the definition, a path, and then the message.
void message(std::string_view bytes) {
  const Topic topic{"/topic", "own/Type", take_part(bytes), take_part(bytes), {}};
  MessageDecoder decoder(read_schema(topic, "bag"));
  const std::optional<FieldPath> path = FieldPath::parse(decoder.schema(), take_part(bytes));
  example_paths(decoder.schema());
  const Value value = decoder.decode(bytes);
  if (path) path->follow(value).time_ns();
  read_exact(value);
  for (const bool is_depth : {false, true}) {
    GreyImage grey;
    DepthImage words;
    ImageView view;
    if (!ImageMessageReader(is_depth).read(value, grey, words, view)) touch(view);
  }
}

void picture(std::string_view bytes) {
  GreyImage grey;
  if (!PictureReader().decode(reinterpret_cast<const std::uint8_t*>(bytes.data()), bytes.size(), grey))
    touch(grey.view());
}

bool may_name_other_files(std::string_view rig) { return rig.find_first_of("/\\") != std::string_view::npos; }

// The rig, and then an override.
void rig(std::string_view bytes) {
  if (may_name_other_files(bytes)) return;
  const std::string text = take_part(bytes);
  load_rig_text(text, "rig", bytes.empty() ? std::vector<std::string>() : std::vector{std::string(bytes)});
}

void calibration(std::string_view bytes) {
  allow_error([&] { read_imu_calibration(saved(bytes, "calibration")); });
  read_camera_calibration("calibration", "/cam1/image_rect");
}

void urdf(std::string_view bytes) {
  FrameTree frames;
  frames.add_urdf(std::string(bytes), "urdf");
  frames.find(frames.base_frame(), "imu_link");
}

// What `calibrate` does to a rig that has loaded.
void edit(std::string_view bytes) {
  if (may_name_other_files(bytes)) return;
  load_rig(saved(bytes, "rig.yaml"));
  calibrate::RigEditor editor("rig.yaml");
  editor.apply({{"sensors", "twin", "mount", "xyz_m"}, "[1, 2, 3]"});
  editor.apply({{"drive", "track_m"}, "0.5"});
}

void classifier(std::string_view bytes) { TileClassifier::load(saved(bytes, "classifier")); }

void registers(std::string_view bytes) { read_register_list(saved(bytes, "registers")); }

// From a microcontroller, as read for each type of sensor.
void lines(std::string_view bytes) {
  for (int type = static_cast<int>(SensorType::imu); type <= static_cast<int>(SensorType::command); ++type) {
    Sensor sensor;
    sensor.type = static_cast<SensorType>(type);
    LineFormat format(sensor, {});
    for (std::string_view rest = bytes; !rest.empty();) {
      const std::string line = take_part(rest);
      Cells cells;
      Sample sample;
      std::optional<std::int64_t> device_ns;
      if (split_line(line, cells) && format.is_for(cells)) format.parse(cells, sample, device_ns);
    }
  }
}

void number(std::string_view bytes) {
  parse_number(bytes);
  const auto time_ns = parse_time_ns(bytes, 9);
  if (time_ns && std::abs(*time_ns) < kMaxTimeNs / 2)
    require(parse_time_ns(format_time(*time_ns), 9) == time_ns);
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const std::map<std::string, void (*)(std::string_view)> targets = {
      {"container", container}, {"edit", edit},    {"classifier", classifier},
      {"registers", registers}, {"lines", lines},  {"bag", bag},
      {"recording", recording}, {"table", table},  {"message", message},
      {"picture", picture},     {"rig", rig},      {"calibration", calibration},
      {"urdf", urdf},           {"number", number}};
  static const char* const name = std::getenv("TREADLIGHT_FUZZ_TARGET");
  allow_error([&] { targets.at(name != nullptr ? name : "")({reinterpret_cast<const char*>(data), size}); });
  return 0;
}

}  // namespace treadlight
