#include "tests/kernels/reference_backend.h"

#include "host/kernels/argument_checks.h"
#include "tests/kernels/reference_kernels.h"

namespace treadlight {
namespace {

using reference::make_grid;
using reference::Pixels;

struct ReferenceImage : Image {
  explicit ReferenceImage(Size size)
      : Image(size), pixels(make_grid<std::uint8_t>(size, [](int, int) { return 0; })) {}
  Pixels pixels;
};

struct ReferenceTable : RemapTable {
  Size source_size;
  reference::Grid<FixedPoint> entries;
};

Pixels& pixels(Image& image) { return static_cast<ReferenceImage&>(image).pixels; }
const Pixels& pixels(const Image& image) { return static_cast<const ReferenceImage&>(image).pixels; }
Plane plane(const Image& image) { return {pixels(image).values.data(), image.size().width, image.size()}; }

std::vector<Plane> planes(const Pyramid& pyramid) {
  std::vector<Plane> levels;
  for (const auto& level : pyramid) levels.push_back(plane(*level));
  return levels;
}

class ReferenceBackend : public Backend {
 public:
  const char* name() const override { return "reference"; }

  std::unique_ptr<Image> make_image(Size size) override {
    check_image_size(size);
    return std::make_unique<ReferenceImage>(size);
  }

  std::unique_ptr<RemapTable> make_table(Size size, Size source_size,
                                         const std::vector<Point>& sources) override {
    check_table(size, source_size, sources);
    auto table = std::make_unique<ReferenceTable>();
    table->source_size = source_size;
    table->entries = make_grid<FixedPoint>(
        size, [&](int x, int y) { return table_entry(sources[y * size.width + x], source_size); });
    return table;
  }

  void upload(const ImageView& source, Image& grey) override {
    check_upload(source, grey);
    pixels(grey) = reference::to_grey(source);
  }

  void download(const Image& source, GreyImage& copy) override {
    copy = {source.size().width, source.size().height, pixels(source).values};
  }

  void copy(const Image& source, Image& destination) override {
    check_copy(source, destination);
    pixels(destination) = pixels(source);
  }

  void halve(const Image& source, Image& half) override {
    check_halve(source, half);
    pixels(half) = reference::halve(plane(source));
  }

  void remap(const Image& source, const RemapTable& table, Image& destination) override {
    const auto& own = static_cast<const ReferenceTable&>(table);
    check_remap(source, own.entries.size, own.source_size, destination);
    pixels(destination) = make_grid<std::uint8_t>(
        destination.size(), [&](int x, int y) { return bilinear(plane(source), own.entries.at(x, y)); });
  }

  void warp(const Image& source, const Homography& source_from_destination, Image& destination) override {
    check_warp(source, destination);
    pixels(destination) = make_grid<std::uint8_t>(destination.size(), [&](int x, int y) {
      return warped_pixel(plane(source), source_from_destination.data(), x, y);
    });
  }

  void normalise(const Image& source, const Image* mask, Image& texture) override {
    check_normalise(source, mask, texture);
    const Plane visible = mask != nullptr ? plane(*mask) : Plane{};
    pixels(texture) = reference::normalise(plane(source), mask != nullptr ? &visible : nullptr);
  }

  void corners(const Image& image, const CornerOptions& options, std::vector<Corner>& found) override {
    check_corners(options);
    found = reference::corners(plane(image), options);
  }

  void search(const Image& from, const Image& to, Size patch, const std::vector<PatchQuery>& queries,
              std::vector<PatchMatch>& matches) override {
    check_search(patch);
    matches.clear();
    for (const PatchQuery& query : queries)
      matches.push_back(reference::search(plane(from), plane(to), patch, query));
  }

  void track(const Pyramid& from, const Pyramid& to, const TrackOptions& options,
             const std::vector<TrackQuery>& queries, std::vector<Track>& tracks) override {
    const TrackOptions checked = checked_track_options(from, to, options);
    tracks.clear();
    for (const TrackQuery& query : queries)
      tracks.push_back(reference::track(planes(from), planes(to), checked, query));
  }

  void align(const Image& from, const Image& to, int cell_px, std::vector<AlignmentSums>& cells) override {
    check_align(from, to, cell_px);
    cells.clear();
    for (int y = 0; y + cell_px <= from.size().height; y += cell_px) {
      for (int x = 0; x + cell_px <= from.size().width; x += cell_px) {
        cells.push_back(reference::align(plane(from), plane(to), {x, y, cell_px, cell_px}));
      }
    }
  }

  void dense_flow(const Image& from, const Image& to, FlowPreset preset, const FlowField* initial,
                  FlowField& flow) override {
    check_dense_flow(from, to, initial);
    const auto& levels = flow_pyramid_.fill(*this, from, to, preset, initial != nullptr);
    flow = reference::dense_flow(levels, flow_pyramid_.step(), initial, plane);
  }

 private:
  FlowPyramid flow_pyramid_;
};

}  // namespace

std::unique_ptr<Backend> make_reference_backend() { return std::make_unique<ReferenceBackend>(); }

}  // namespace treadlight
