#include "cuda/uploader.h"

#include <cstring>

#include "host/kernels/argument_checks.h"

namespace treadlight::cuda {

void Uploader::upload(const ImageView& source, const Canvas& grey) {
  const int pixel_bytes = bytes_per_pixel(source.format);
  ImageView raw = source;
  raw.stride_bytes = grey.stride * pixel_bytes;
  const std::size_t bytes = raw.stride_bytes * raw.height;

  // A frame that asked for any result has waited since its upload, so this is rare.
  if (staged_at_ == stream_.waits()) stream_.wait();
  const Shared<std::uint8_t> staged = staging_.reserve<std::uint8_t>(bytes);
  for (int y = 0; y < raw.height; ++y) {
    std::memcpy(staged.host + y * raw.stride_bytes, source.data + y * source.stride_bytes,
                raw.width * pixel_bytes);
  }
  staged_at_ = stream_.waits();

  const bool is_mosaic = source.format == PixelFormat::bayer8 || source.format == PixelFormat::bayer16;
  Canvas target = grey;
  if (is_mosaic) target.data = mosaic_.reserve<std::uint8_t>(grey.stride * raw.height);
  if (stream_.integrated()) {
    raw.data = staged.device;
    queue_convert(stream_, raw, target);
  } else if (pixel_bytes == 1) {
    queue_copy(stream_, target.data, staged.host, bytes, cudaMemcpyHostToDevice);
  } else {
    auto* const on_device = raw_.reserve<std::uint8_t>(bytes);
    queue_copy(stream_, on_device, staged.host, bytes, cudaMemcpyHostToDevice);
    raw.data = on_device;
    queue_convert(stream_, raw, target);
  }
  if (is_mosaic) queue_demosaic(stream_, target.plane(), grey);
}

}  // namespace treadlight::cuda
