#include "host/vision/camera_pipeline.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "host/vision/forward/horizon_front_end.h"
#include "host/vision/front_ends.h"
#include "host/vision/side/side_front_end.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

std::ptrdiff_t row_bytes(const ImageView& picture) {
  switch (picture.format) {
    case PixelFormat::rgb8:
    case PixelFormat::bgr8:
      return 3 * picture.width;
    case PixelFormat::grey16:
    case PixelFormat::bayer16:
    case PixelFormat::yuyv:
    case PixelFormat::uyvy:
      return 2 * picture.width;
    default:
      return picture.width;
  }
}

/// A prediction that no robot could make good is no prediction.
CameraPrediction screened(const CameraPrediction& prediction) {
  constexpr double kAbsurd = 1e4;
  const double size = prediction.since_last_frame.translation_m.norm() +
                      prediction.since_last_frame.earlier_from_later.norm() + prediction.velocity_m_s.norm() +
                      prediction.rate_rad_s.norm();
  const bool sound =
      size < kAbsurd && prediction.sigma_m + prediction.sigma_rad >= 0 && prediction.height_m.value_or(1) > 0;
  return sound ? prediction : CameraPrediction{};
}

/// A key frame as it came in. Pictures on a device are lost with it; from this the CPU can carry on.
struct SavedKey {
  std::int64_t time_ns = 0;
  std::vector<std::uint8_t> bytes;
  ImageView picture;
  CameraPrediction prediction;
  CameraStep key_from_last;

  void save(std::int64_t key_ns, const ImageView& source, const CameraPrediction& expected) {
    time_ns = key_ns;
    prediction = expected;
    key_from_last = {};
    picture = source;
    picture.stride_bytes = row_bytes(source);
    bytes.resize(picture.stride_bytes * source.height);
    picture.data = bytes.data();
    for (int y = 0; y < source.height; ++y) {
      std::memcpy(&bytes[y * picture.stride_bytes], source.data + y * source.stride_bytes,
                  picture.stride_bytes);
    }
  }
};

}  // namespace

class CameraPipeline::Parts {
 public:
  Parts(Sensor camera, std::unique_ptr<Backend> backend)
      : camera_(std::move(camera)),
        backend_(std::move(backend)),
        saved_keys_(camera_.camera.roles.size()),
        observations_(camera_.camera.roles.size()) {
    if (!camera_.camera.classifier.empty()) classifier_ = TileClassifier::load(camera_.camera.classifier);
  }

  const std::vector<Observation>& process(std::int64_t time_ns, const ImageView& picture,
                                          const CameraPrediction& prediction) {
    try {
      if (unhandled_fault_) throw BackendFault(*std::exchange(unhandled_fault_, std::nullopt));
      if (front_ends_.empty()) set_up({picture.width, picture.height});
      load(picture);
      for (std::size_t role = 0; role < front_ends_.size(); ++role) {
        observations_[role] = front_ends_[role]->process(time_ns, frame_, prediction);
      }
    } catch (const BackendFault& fault) {
      fault_ = fault.what();
      go_on_with_cpu(time_ns, picture, prediction);
    }
    if (std::strcmp(backend_->name(), "cpu") != 0) save_keys(time_ns, picture, prediction);
    return observations_;
  }

  void assist(const Sensor& helper, std::int64_t time_ns, const ImageView& picture) {
    if (helper.camera.roles.front() == CameraRole::depth && picture.format != PixelFormat::grey16) {
      throw Error("sensors." + helper.name +
                  ": the depth role takes 16-bit pictures in millimetres; give such, or use the stereo role");
    }
    check_size(helper, {picture.width, picture.height});
    auto* horizon = find<HorizonFrontEnd>();
    try {
      if (horizon != nullptr && !unhandled_fault_) horizon->assist(helper, time_ns, picture);
    } catch (const BackendFault& fault) {
      unhandled_fault_ = fault.what();
    }
  }

  std::vector<FrameMatch> matches() const {
    std::vector<FrameMatch> matches;
    for (const auto& front_end : front_ends_) front_end->add_matches(matches);
    return matches;
  }

  /// Null before the first frame, and if no role has such a front end.
  template <class Kind>
  Kind* find() const {
    for (const auto& front_end : front_ends_) {
      if (auto* found = dynamic_cast<Kind*>(front_end.get())) return found;
    }
    return nullptr;
  }

  const char* backend_name() const { return backend_->name(); }
  const std::string& fault() const { return fault_; }

 private:
  void set_up(Size size) {
    auto front_ends = make_front_ends(*backend_, camera_, size, classifier_ ? &*classifier_ : nullptr);
    int levels = 1;
    for (const auto& front_end : front_ends) levels = std::max(levels, front_end->levels());
    frame_ = make_pyramid(*backend_, size, levels);
    front_ends_ = std::move(front_ends);
  }

  void load(const ImageView& picture) {
    backend_->upload(picture, *frame_[0]);
    if (frame_.size() > 1) backend_->run_fixed(&frame_, [this] { fill_pyramid(*backend_, frame_); });
  }

  void save_keys(std::int64_t time_ns, const ImageView& picture, const CameraPrediction& prediction) {
    for (std::size_t role = 0; role < observations_.size(); ++role) {
      const Observation& seen = observations_[role];
      SavedKey& key = saved_keys_[role];
      key.key_from_last = key.key_from_last * prediction.since_last_frame;
      // The side role has no key: it goes on from the frame before.
      if (seen.is_key || camera_.camera.roles[role] == CameraRole::side)
        key.save(time_ns, picture, prediction);
    }
  }

  /// Shows each new front end its old key frame first, so that its next motion starts where it should.
  void go_on_with_cpu(std::int64_t time_ns, const ImageView& picture, const CameraPrediction& prediction) {
    front_ends_.clear();
    frame_.clear();
    backend_ = make_cpu_backend();
    set_up({picture.width, picture.height});
    for (std::size_t role = 0; role < front_ends_.size(); ++role) {
      const SavedKey& key = saved_keys_[role];
      CameraPrediction since_key = prediction;
      if (!key.bytes.empty()) {
        load(key.picture);
        front_ends_[role]->process(key.time_ns, frame_, key.prediction);
        since_key.since_last_frame = key.key_from_last * prediction.since_last_frame;
      }
      load(picture);
      observations_[role] = front_ends_[role]->process(time_ns, frame_, since_key);
    }
  }

  Sensor camera_;
  std::optional<TileClassifier> classifier_;
  std::unique_ptr<Backend> backend_;  // before all that it made, so that it is destroyed after them
  Pyramid frame_;
  std::vector<std::unique_ptr<FrontEnd>> front_ends_;
  std::vector<SavedKey> saved_keys_;
  std::vector<Observation> observations_;
  std::string fault_;
  std::optional<std::string> unhandled_fault_;  ///< met on a helper's frame; the next own frame deals with it
};

CameraPipeline::CameraPipeline(Sensor camera, std::unique_ptr<Backend> backend)
    : parts_(std::make_unique<Parts>(std::move(camera), std::move(backend))) {}

CameraPipeline::~CameraPipeline() = default;

const std::vector<Observation>& CameraPipeline::process(std::int64_t time_ns, const ImageView& picture,
                                                        const CameraPrediction& prediction) {
  return parts_->process(time_ns, picture, screened(prediction));
}

void CameraPipeline::assist(const Sensor& helper, std::int64_t time_ns, const ImageView& picture) {
  parts_->assist(helper, time_ns, picture);
}

std::vector<FrameMatch> CameraPipeline::matches() const { return parts_->matches(); }

std::vector<SideVector> CameraPipeline::side_vectors() const {
  const auto* side = parts_->find<SideFrontEnd>();
  return side != nullptr ? side->vectors() : std::vector<SideVector>();
}

const char* CameraPipeline::backend_name() const { return parts_->backend_name(); }

const std::string& CameraPipeline::backend_fault() const { return parts_->fault(); }

}  // namespace treadlight
