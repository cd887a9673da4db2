#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <stdexcept>
#include <vector>

#include "host/kernels/kernel_types.h"
#include "treadlight/image.h"

namespace treadlight {

/// The device failed. The back end and all that it made are good only for destruction.
class BackendFault : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// An 8-bit picture that lives on the back end that made it.
class Image {
 public:
  explicit Image(Size size) : size_(size) {}
  virtual ~Image() = default;
  Image(const Image&) = delete;
  Image& operator=(const Image&) = delete;
  Size size() const { return size_; }

 private:
  Size size_;
};

/// A source position for each pixel of a picture, in the form that its back end reads fastest.
class RemapTable {
 public:
  virtual ~RemapTable() = default;
};

/// Level 0 is the full picture, and each further level is `halve` of the one before.
using Pyramid = std::vector<std::unique_ptr<Image>>;

/// The picture kernels. One object serves one camera from one thread, and outlives what it makes.
/// Calls that fill a vector or host memory wait for the result; the others may only be queued.
/// A source and its destination are different pictures. Once sizes repeat, no call allocates.
class Backend {
 public:
  virtual ~Backend() = default;

  /// "cpu", "cuda" or "opencv".
  virtual const char* name() const = 0;

  virtual std::unique_ptr<Image> make_image(Size size) = 0;

  /// `sources` has a position in a picture of `source_size` for each pixel of `size`, row by row.
  /// Positions are clamped to the picture; NaN counts as zero.
  virtual std::unique_ptr<RemapTable> make_table(Size size, Size source_size,
                                                 const std::vector<Point>& sources) = 0;

  /// Converts any pixel format to grey. `source` may change as soon as this returns.
  virtual void upload(const ImageView& source, Image& grey) = 0;
  virtual void download(const Image& source, GreyImage& copy) = 0;
  virtual void copy(const Image& source, Image& destination) = 0;

  /// Blurs by 1 4 6 4 1 and keeps the even pixels: (x, y) lands on (x / 2, y / 2) of `half_size`.
  virtual void halve(const Image& source, Image& half) = 0;

  /// Bilinear.
  virtual void remap(const Image& source, const RemapTable& table, Image& destination) = 0;

  /// Bilinear; kNeutralGrey where the position is outside the source or has no positive third coordinate.
  virtual void warp(const Image& source, const Homography& source_from_destination, Image& destination) = 0;

  /// Texture without lighting: each pixel's difference from its 9x9 mean, over the 9x9 mean size of such
  /// differences, around kNeutralGrey. A shadow's edge then counts for no more than faint grain does.
  /// The result is kNeutralGrey where `mask`, if there is one, is zero.
  virtual void normalise(const Image& source, const Image* mask, Image& texture) = 0;

  /// The strongest corner of each grid cell, strongest first.
  virtual void corners(const Image& image, const CornerOptions& options, std::vector<Corner>& found) = 0;

  /// Zero-mean normalised cross-correlation of patches of `from`, each over its window in `to`.
  virtual void search(const Image& from, const Image& to, Size patch, const std::vector<PatchQuery>& queries,
                      std::vector<PatchMatch>& matches) = 0;

  /// Pyramidal Lucas-Kanade that also fits a gain and an offset to each window.
  virtual void track(const Pyramid& from, const Pyramid& to, const TrackOptions& options,
                     const std::vector<TrackQuery>& queries, std::vector<Track>& tracks) = 0;

  /// The sums for direct alignment of two pictures of one size that already match to about a pixel, for
  /// each whole square cell of `cell_px` (4 to 32), row by row from the top left.
  virtual void align(const Image& from, const Image& to, int cell_px, std::vector<AlignmentSums>& cells) = 0;

  /// Horn-Schunck flow between two pictures of one size, starting from `initial` if there is one.
  virtual void dense_flow(const Image& from, const Image& to, FlowPreset preset, const FlowField* initial,
                          FlowField& flow) = 0;

  /// Runs `steps`: calls of copy, halve, remap and normalise that are the same, on the same pictures,
  /// whenever `key` is. A GPU records them once and replays them as one launch.
  virtual void run_fixed(const void* /*key*/, const std::function<void()>& steps) { steps(); }
};

/// Highway kernels, on the best instruction set that this processor has.
std::unique_ptr<Backend> make_cpu_backend();

inline Size half_size(Size size) { return {(size.width + 1) / 2, (size.height + 1) / 2}; }

inline Pyramid make_pyramid(Backend& backend, Size size, int levels) {
  Pyramid pyramid;
  for (int level = 0; level < levels; ++level, size = half_size(size)) {
    pyramid.push_back(backend.make_image(size));
  }
  return pyramid;
}

/// Renews every level from level 0.
inline void fill_pyramid(Backend& backend, Pyramid& pyramid) {
  for (std::size_t level = 1; level < pyramid.size(); ++level) {
    backend.halve(*pyramid[level - 1], *pyramid[level]);
  }
}

}  // namespace treadlight
