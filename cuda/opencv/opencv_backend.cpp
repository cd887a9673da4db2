#include "cuda/opencv/opencv_backend.h"

#include <utility>

#include "cuda/opencv/opencv_flow.h"
#include "host/kernels/argument_checks.h"
#include "host/kernels/flow_pyramid.h"
#include "host/kernels/track_math.h"
#include "modules/load_module.h"

namespace treadlight {
namespace {

/// OpenCV turns positions into indices without asking whether they are numbers.
Point tamed(Point point) {
  constexpr float kFarPx = kMaxPicturePx;
  return {clamped(point.x, -kFarPx, kFarPx), clamped(point.y, -kFarPx, kFarPx)};
}

class OpenCvBackend : public Backend {
 public:
  explicit OpenCvBackend(std::unique_ptr<OpenCvFlow> opencv) : opencv_(std::move(opencv)) {}

  const char* name() const override { return "opencv"; }

  std::unique_ptr<Image> make_image(Size size) override { return cpu_->make_image(size); }

  std::unique_ptr<RemapTable> make_table(Size size, Size source_size,
                                         const std::vector<Point>& sources) override {
    return cpu_->make_table(size, source_size, sources);
  }

  void upload(const ImageView& source, Image& grey) override { cpu_->upload(source, grey); }
  void download(const Image& source, GreyImage& copy) override { cpu_->download(source, copy); }
  void copy(const Image& source, Image& destination) override { cpu_->copy(source, destination); }
  void halve(const Image& source, Image& half) override { cpu_->halve(source, half); }

  void remap(const Image& source, const RemapTable& table, Image& destination) override {
    cpu_->remap(source, table, destination);
  }

  void warp(const Image& source, const Homography& source_from_destination, Image& destination) override {
    cpu_->warp(source, source_from_destination, destination);
  }

  void normalise(const Image& source, const Image* mask, Image& texture) override {
    cpu_->normalise(source, mask, texture);
  }

  void corners(const Image& image, const CornerOptions& options, std::vector<Corner>& found) override {
    cpu_->corners(image, options, found);
  }

  void search(const Image& from, const Image& to, Size patch, const std::vector<PatchQuery>& queries,
              std::vector<PatchMatch>& matches) override {
    cpu_->search(from, to, patch, queries, matches);
  }

  void align(const Image& from, const Image& to, int cell_px, std::vector<AlignmentSums>& cells) override {
    cpu_->align(from, to, cell_px, cells);
  }

  void track(const Pyramid& from, const Pyramid& to, const TrackOptions& options,
             const std::vector<TrackQuery>& queries, std::vector<Track>& tracks) override {
    const TrackOptions checked = checked_track_options(from, to, options);
    fetch(*from[0], *to[0]);
    queries_.clear();
    for (const TrackQuery& query : queries) queries_.push_back({tamed(query.from), tamed(query.guess)});
    opencv_->track(from_, to_, checked, queries_, followed_);

    // OpenCV gives neither a score nor a curvature. One comparison at its answer does, and moves nothing.
    for (std::size_t i = 0; i < queries.size(); ++i) queries_[i].guess = followed_[i].to;
    cpu_->track(from, to, {checked.window_px, 1, 1}, queries_, tracks);
    for (std::size_t i = 0; i < queries.size(); ++i) {
      Track& track = tracks[i];
      track.to = followed_[i].to;
      track.found = track.found && followed_[i].found && within_picture(track.to, to[0]->size());
      if (!track.found) track.score = 0;
    }
  }

  void dense_flow(const Image& from, const Image& to, FlowPreset preset, const FlowField* initial,
                  FlowField& flow) override {
    check_dense_flow(from, to, initial);
    FlowLevel full;
    full.size = from.size();
    resize_field(flow, full.size);
    for (int y = 0, i = 0; initial != nullptr && y < full.size.height; ++y) {
      for (int x = 0; x < full.size.width; ++x, ++i) {
        const Point start = starting_flow(initial, full, x, y);
        flow.u_px[i] = start.x;
        flow.v_px[i] = start.y;
      }
    }
    fetch(from, to);
    opencv_->dense_flow(from_, to_, preset, initial != nullptr, flow);
    fetch_texture(from, from_);
    fetch_texture(to, to_);
    opencv_->rate(from_, to_, flow);
  }

 private:
  void fetch(const Image& from, const Image& to) {
    cpu_->download(from, from_);
    cpu_->download(to, to_);
  }

  void fetch_texture(const Image& picture, GreyImage& texture) {
    if (!texture_ || texture_->size() != picture.size()) texture_ = cpu_->make_image(picture.size());
    cpu_->normalise(picture, nullptr, *texture_);
    cpu_->download(*texture_, texture);
  }

  std::unique_ptr<OpenCvFlow> opencv_;
  std::unique_ptr<Backend> cpu_ = make_cpu_backend();
  std::unique_ptr<Image> texture_;
  GreyImage from_;
  GreyImage to_;
  std::vector<TrackQuery> queries_;
  std::vector<Track> followed_;
};

}  // namespace

std::unique_ptr<Backend> make_opencv_backend(std::string& why_not_gpu) {
  void* const entry = load_module("opencv", "treadlight_make_opencv_flow", "the opencv back end");
  std::unique_ptr<OpenCvFlow> opencv(reinterpret_cast<decltype(&treadlight_make_opencv_flow)>(entry)());
  why_not_gpu = opencv->why_not_gpu();
  return std::make_unique<OpenCvBackend>(std::move(opencv));
}

}  // namespace treadlight
