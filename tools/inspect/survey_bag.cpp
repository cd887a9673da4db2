#include <algorithm>
#include <memory>

#include "capture/bags/bag.h"
#include "capture/logs/locate_source.h"
#include "capture/messages/image_message.h"
#include "host/rig/calibration_file.h"
#include "text/words.h"
#include "tools/inspect/survey.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

constexpr std::size_t kMaxJoints = 256;
constexpr std::int64_t kTriedPictures = 10;

double number(const Value& value) { return value.number_or(0); }

// Of a camera matrix with 3 columns, or a projection with 4.
Intrinsics lens_from(const Value& info, const Value& matrix, std::size_t columns) {
  const auto binning = [&](const char* name) { return std::max(number(info[name]), 1.0); };
  const Value region = number(info["roi"]["width"]) > 0 ? info["roi"] : info;
  const auto side = [&](const char* name, const char* factor) {
    const double pixels = number(region[name]) / binning(factor);
    return pixels > 0 && pixels <= kMaxPictureSide ? static_cast<int>(pixels) : 0;
  };
  Intrinsics lens;
  lens.fx = number(matrix.item(0)) / binning("binning_x");
  lens.fy = number(matrix.item(columns + 1)) / binning("binning_y");
  lens.cx = (number(matrix.item(2)) - number(region["x_offset"])) / binning("binning_x");
  lens.cy = (number(matrix.item(columns + 2)) - number(region["y_offset"])) / binning("binning_y");
  lens.width = side("width", "binning_x");
  lens.height = side("height", "binning_y");
  return lens;
}

CameraInfo read_camera_info(const Value& info) {
  CameraInfo camera{lens_from(info, info["k"], 3), lens_from(info, info["p"], 4), {}};
  std::vector<double> terms(info["d"].size());
  for (std::size_t i = 0; i < terms.size(); ++i) terms[i] = number(info["d"].item(i));
  camera.fault =
      set_distortion(std::string(info["distortion_model"].bytes()), terms, camera.raw).value_or("");
  return camera;
}

void add_transforms(const Value& transforms, FrameTree& frames) {
  for (std::size_t i = 0; i < transforms.size(); ++i) {
    const Value item = transforms.item(i);
    const Value q = item["transform"]["rotation"];
    const Value t = item["transform"]["translation"];
    frames.add(std::string(item["header"]["frame_id"].bytes()), std::string(item["child_frame_id"].bytes()),
               {{number(q["x"]), number(q["y"]), number(q["z"]), number(q["w"])},
                {number(t["x"]), number(t["y"]), number(t["z"])}});
  }
}

void add_joints(const Value& names, std::vector<std::string>& joints) {
  for (std::size_t i = 0; i < names.size() && joints.size() < kMaxJoints; ++i) {
    const std::string_view name = names.item(i).bytes();
    if (std::find(joints.begin(), joints.end(), name) == joints.end()) joints.emplace_back(name);
  }
}

// A depth camera keeps a width of zero if its pictures are not also grey ones.
void measure_picture(const Value& message, LogStream& stream) {
  stream.encoding = (message["encoding"] ? message["encoding"] : message["format"]).bytes();
  GreyImage grey;
  DepthImage words;
  ImageView view;
  if (ImageMessageReader(false).read(message, grey, words, view)) return;
  stream.width = view.width;
  stream.height = view.height;
}

class TopicSurvey {
 public:
  TopicSurvey(const Topic& topic, const std::string& bag) {
    stream.name = stream.source.path = topic.name;
    stream.type = topic.type;
    try {
      decoder_ = std::make_unique<MessageDecoder>(read_schema(topic, bag));
    } catch (const Error&) {
      return;  // it is still counted, by the bag's time
    }
    type_ = decoder_->schema().root().name;
    for (const SensorType type : {SensorType::camera, SensorType::imu, SensorType::wheels,
                                  SensorType::odometry, SensorType::range, SensorType::command}) {
      if (suits(topic, type)) stream.offers.push_back({type});
    }
    if (suits(topic, std::nullopt)) stream.offers.push_back({});
  }

  void add(const Message& message, Survey& survey) {
    const Value value = decoder_ ? decoder_->decode(message.bytes) : Value();
    const std::int64_t stamp_ns = value["header"]["stamp"].time_ns().value_or(0);
    const std::int64_t time_ns = stamp_ns != 0 ? stamp_ns : message.bag_time_ns;
    if (stream.clock.tick(time_ns) || stream.count == 0)
      stream.stamp_lead_s = 1e-9 * static_cast<double>(time_ns - message.bag_time_ns);
    ++stream.count;
    if (!value) return;
    if (stream.frame.empty())
      stream.frame =
          (value["child_frame_id"] ? value["child_frame_id"] : value["header"]["frame_id"]).bytes();
    if (type_ == "sensor_msgs/JointState") add_joints(value["name"], stream.joints);
    if (type_ == "tf2_msgs/TFMessage" || type_ == "tf/tfMessage")
      add_transforms(value["transforms"], survey.frames);
    if (type_ == "sensor_msgs/CameraInfo" && survey.cameras.count(stream.name) == 0)
      survey.cameras[stream.name] = read_camera_info(value);
    const bool is_camera = !stream.offers.empty() && stream.offers[0].type == SensorType::camera;
    if (is_camera && stream.width == 0 && stream.count <= kTriedPictures) measure_picture(value, stream);
    if (stream.count == 1 && type_ == "std_msgs/String" &&
        stream.name.find("robot_description") != std::string::npos)
      add_urdf(std::string(value["data"].bytes()), survey);
  }

  LogStream stream;

 private:
  void add_urdf(const std::string& text, Survey& survey) const {
    try {
      survey.frames.add_urdf(text, survey.log + ", " + stream.name);
    } catch (const Error& error) {
      survey.warnings.emplace_back(error.what());
    }
  }

  std::unique_ptr<MessageDecoder> decoder_;
  std::string type_;
};

}  // namespace

void add_bag(const std::string& path, Survey& survey) {
  std::map<std::string, TopicSurvey> topics;
  Bag bag(path);
  for (Message message; bag.next(message);)
    topics.try_emplace(message.topic->name, *message.topic, path).first->second.add(message, survey);
  for (const auto& [name, topic] : bag.topics_of_read_files()) topics.try_emplace(name, topic, path);
  for (auto& [name, topic] : topics) survey.streams.push_back(std::move(topic.stream));
  for (const std::string& warning : bag.warnings()) survey.warnings.push_back(warning);
}

}  // namespace treadlight
