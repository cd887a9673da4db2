#include "capture/devices/frame_maker.h"

namespace treadlight {

std::optional<ImageView> FrameMaker::picture(const std::uint8_t* bytes, std::size_t size) {
  const CameraFormat& format = layout_.format;
  if (!format.pixels) {
    if (jpeg_.decode(bytes, size, decoded_) || decoded_.width != layout_.width ||
        decoded_.height != layout_.height)
      return std::nullopt;
    return decoded_.view();
  }
  const std::size_t needed =
      layout_.stride_bytes * (layout_.height - 1) + layout_.width * format.bytes_per_pixel;
  if (size < needed) return std::nullopt;
  ImageView view{bytes, layout_.width, layout_.height, layout_.stride_bytes, *format.pixels};
  if (format.bits > 8) view.shift_bits = shift_bits_ = shift_in_use(view, shift_bits_);
  return view;
}

}  // namespace treadlight
