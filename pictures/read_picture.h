#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "pictures/raster.h"
#include "treadlight/image.h"

namespace treadlight {

/// The slow part of reading a picture. It depends on no earlier picture, so any thread may do it.
class PictureUnpacker {
 public:
  /// Both give nothing on success, and otherwise the fault in a few words.
  [[nodiscard]] std::optional<std::string> read(const std::string& path);
  [[nodiscard]] std::optional<std::string> decode(const std::uint8_t* data, std::size_t size);

  Raster& raster() { return raster_; }

 private:
  std::vector<std::uint8_t> file_;
  Raster raster_;
};

/// Decodes one camera's PNG, JPEG, PGM and PPM pictures to 8-bit grey, reusing its buffers and the caller's.
///
/// Cameras store 10 or 12 bits in 16-bit PNGs without saying so. Such pictures are scaled by the smallest of
/// 8, 10, 12, 14 and 16 bits that has held every value so far.
class PictureReader {
 public:
  /// Both give nothing on success. Otherwise they give the fault in a few words, and `picture` is
  /// unspecified.
  [[nodiscard]] std::optional<std::string> read(const std::string& path, GreyImage& picture);
  [[nodiscard]] std::optional<std::string> decode(const std::uint8_t* data, std::size_t size,
                                                  GreyImage& picture);

  /// The same for depths, whose 16 bits stay whole.
  [[nodiscard]] std::optional<std::string> read(const std::string& path, DepthImage& picture);
  [[nodiscard]] std::optional<std::string> decode(const std::uint8_t* data, std::size_t size,
                                                  DepthImage& picture);

  /// The quick part, for a picture that was unpacked elsewhere. Pictures must come in their order.
  void finish(Raster& raster, GreyImage& picture);

 private:
  PictureUnpacker unpacker_;
  int depth_bits_ = 8;
};

/// One picture as 8-bit grey. Throws Error.
GreyImage read_picture(const std::string& path);

/// Whether the name ends as those of the formats above do, in any case.
bool has_picture_extension(const std::string& name);

}  // namespace treadlight
