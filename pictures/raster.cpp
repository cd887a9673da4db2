#include "pictures/raster.h"

#include <fmt/format.h>

#include <algorithm>

namespace treadlight {
namespace {

template <int kChannels, int kSampleBytes>
void convert(const Raster& raster, GreyImage& picture) {
  const auto sample = [](const std::uint8_t* at) -> std::uint32_t {
    return kSampleBytes == 1 ? at[0] : at[0] << 8 | at[1];
  };
  const std::uint32_t white = raster.white;
  const std::uint32_t gain = ((255U << 24) + white / 2) / white;
  const std::uint8_t* in = raster.bytes.data();
  for (std::uint8_t& out : picture.pixels) {
    const std::uint32_t value =
        kChannels == 1 ? sample(in)
                       : luma(sample(in), sample(in + kSampleBytes), sample(in + 2 * kSampleBytes));
    out = static_cast<std::uint8_t>((std::min(value, white) * gain + (1U << 23)) >> 24);
    in += kChannels * kSampleBytes;
  }
}

}  // namespace

std::optional<std::string> size_fault(std::int64_t width, std::int64_t height) {
  if (width < 1 || height < 1) return "the picture has no pixels";
  if (width > kMaxPictureSide || height > kMaxPictureSide || width * height > kMaxPicturePixels) {
    return fmt::format("{}x{} is over the limit of {} pixels a side and {} megapixels", width, height,
                       kMaxPictureSide, kMaxPicturePixels / 1000000);
  }
  return std::nullopt;
}

int bits_in_use(const Raster& raster) {
  unsigned high_bytes = 0;
  for (std::size_t i = 0; i < raster.bytes.size(); i += 2) high_bytes |= raster.bytes[i];
  int bits = 8;
  for (; high_bytes != 0; high_bytes >>= 2) bits += 2;
  return bits;
}

void to_grey(Raster& raster, GreyImage& picture) {
  picture.width = raster.width;
  picture.height = raster.height;
  const bool grey = raster.channels == 1;
  const bool narrow = raster.sample_bytes == 1;
  if (grey && narrow && raster.white == 255) {
    picture.pixels.swap(raster.bytes);
    return;
  }
  picture.pixels.resize(static_cast<std::size_t>(raster.width) * raster.height);
  if (grey) {
    (narrow ? convert<1, 1> : convert<1, 2>)(raster, picture);
  } else {
    (narrow ? convert<3, 1> : convert<3, 2>)(raster, picture);
  }
}

std::optional<std::string> to_depth(const Raster& raster, DepthImage& picture) {
  if (raster.channels != 1 || raster.sample_bytes != 2)
    return "not 16-bit grey, as depths in millimetres are";
  picture.width = raster.width;
  picture.height = raster.height;
  picture.depths_mm.resize(static_cast<std::size_t>(raster.width) * raster.height);
  for (std::size_t i = 0; i < picture.depths_mm.size(); ++i)
    picture.depths_mm[i] = static_cast<std::uint16_t>(raster.bytes[2 * i] << 8 | raster.bytes[2 * i + 1]);
  return std::nullopt;
}

}  // namespace treadlight
