#pragma once

#include "cuda/kernels.h"

namespace treadlight::cuda {

class DeviceImage : public Image {
 public:
  DeviceImage(Stream& stream, Size size) : Image(size), memory_(stream.allocate_on_device(bytes())) {}

  std::size_t bytes() const { return static_cast<std::size_t>(pitch_for(size().width)) * size().height; }
  Canvas canvas() const {
    return {static_cast<std::uint8_t*>(memory_.get()), pitch_for(size().width), size()};
  }

 private:
  Stream::Memory memory_;
};

inline const DeviceImage& on_device(const Image& image) { return static_cast<const DeviceImage&>(image); }
inline Canvas canvas(Image& image) { return on_device(image).canvas(); }
inline Plane plane(const Image& image) { return on_device(image).canvas().plane(); }

}  // namespace treadlight::cuda
