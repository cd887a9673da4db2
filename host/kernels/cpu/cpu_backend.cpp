#include <cstring>

#include "host/kernels/argument_checks.h"
#include "host/kernels/backend.h"
#include "host/kernels/cpu/kernels.h"
#include "host/kernels/track_math.h"

namespace treadlight {
namespace {

class CpuImage : public Image {
 public:
  explicit CpuImage(Size size) : Image(size) {
    const std::ptrdiff_t stride = cpu::padded_width(size.width);
    canvas_ = {memory_.reserve<std::uint8_t>(stride * (size.height + 1)), stride, size};
  }

  const cpu::Canvas& canvas() const { return canvas_; }

 private:
  cpu::Block memory_;
  cpu::Canvas canvas_;
};

struct CpuTable : RemapTable {
  cpu::Taps taps;
};

const cpu::Canvas& canvas(Image& image) { return static_cast<CpuImage&>(image).canvas(); }
Plane plane(const Image& image) { return static_cast<const CpuImage&>(image).canvas().plane(); }

class CpuBackend : public Backend {
 public:
  const char* name() const override { return "cpu"; }

  std::unique_ptr<Image> make_image(Size size) override {
    check_image_size(size);
    return std::make_unique<CpuImage>(size);
  }

  std::unique_ptr<RemapTable> make_table(Size size, Size source_size,
                                         const std::vector<Point>& sources) override {
    check_table(size, source_size, sources);
    auto table = std::make_unique<CpuTable>();
    table->taps = cpu::make_taps(size, source_size, sources);
    return table;
  }

  void upload(const ImageView& source, Image& grey) override {
    check_upload(source, grey);
    cpu::to_grey(source, canvas(grey), scratch_.reset());
  }

  void download(const Image& source, GreyImage& copy) override {
    const auto [width, height] = source.size();
    copy.width = width;
    copy.height = height;
    copy.pixels.resize(static_cast<std::size_t>(width) * height);
    for (int y = 0; y < height; ++y) std::memcpy(copy.pixels.data() + y * width, plane(source).row(y), width);
  }

  void copy(const Image& source, Image& destination) override {
    check_copy(source, destination);
    const Plane pixels = plane(source);
    std::memcpy(canvas(destination).data, pixels.data, pixels.stride * pixels.size.height);
  }

  void halve(const Image& source, Image& half) override {
    check_halve(source, half);
    cpu::halve(plane(source), canvas(half), scratch_.reset());
  }

  void remap(const Image& source, const RemapTable& table, Image& destination) override {
    const cpu::Taps& taps = static_cast<const CpuTable&>(table).taps;
    check_remap(source, taps.size, taps.source_size, destination);
    cpu::remap(plane(source), taps, canvas(destination), scratch_.reset());
  }

  void warp(const Image& source, const Homography& source_from_destination, Image& destination) override {
    check_warp(source, destination);
    cpu::warp(plane(source), source_from_destination, canvas(destination), scratch_.reset());
  }

  void normalise(const Image& source, const Image* mask, Image& texture) override {
    check_normalise(source, mask, texture);
    cpu::normalise(plane(source), mask != nullptr ? plane(*mask) : Plane{}, canvas(texture),
                   scratch_.reset());
  }

  void corners(const Image& image, const CornerOptions& options, std::vector<Corner>& found) override {
    check_corners(options);
    cpu::corners(plane(image), options, found, scratch_.reset());
  }

  void search(const Image& from, const Image& to, Size patch, const std::vector<PatchQuery>& queries,
              std::vector<PatchMatch>& matches) override {
    check_search(patch);
    cpu::search(plane(from), plane(to), patch, queries, matches, scratch_.reset());
  }

  void track(const Pyramid& from, const Pyramid& to, const TrackOptions& options,
             const std::vector<TrackQuery>& queries, std::vector<Track>& tracks) override {
    const TrackOptions checked = checked_track_options(from, to, options);
    Plane from_levels[kMaxTrackLevels];
    Plane to_levels[kMaxTrackLevels];
    for (int level = 0; level < checked.levels; ++level) {
      from_levels[level] = plane(*from[level]);
      to_levels[level] = plane(*to[level]);
    }
    cpu::track(from_levels, to_levels, checked, queries, tracks);
  }

  void align(const Image& from, const Image& to, int cell_px, std::vector<AlignmentSums>& cells) override {
    check_align(from, to, cell_px);
    cpu::align(plane(from), plane(to), cell_px, cells, scratch_.reset());
  }

  void dense_flow(const Image& from, const Image& to, FlowPreset preset, const FlowField* initial,
                  FlowField& flow) override {
    check_dense_flow(from, to, initial);
    const auto& levels = flow_pyramid_.fill(*this, from, to, preset, initial != nullptr);
    cpu::dense_flow(levels, flow_pyramid_.step(), initial, plane, flow, scratch_.reset());
  }

 private:
  cpu::Scratch scratch_;
  FlowPyramid flow_pyramid_;
};

}  // namespace

std::unique_ptr<Backend> make_cpu_backend() { return std::make_unique<CpuBackend>(); }

}  // namespace treadlight
