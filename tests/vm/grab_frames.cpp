// grab_frames FOLDER NODE FORMAT...: saves a frame in each format, as the grey picture that the front ends
// get. The format "current" keeps the camera's own. One process does them all, since starting one is slow in
// the VM.

#include <cstdio>
#include <string>

#include "capture/devices/camera.h"
#include "host/kernels/backend.h"
#include "pictures/write_picture.h"

namespace treadlight {
namespace {

struct Saver : Receiver {
  void take(const Sample& sample) override {
    const auto& frame = std::get<ImageView>(sample.reading);
    const std::unique_ptr<Backend> backend = make_cpu_backend();
    const std::unique_ptr<Image> image = backend->make_image({frame.width, frame.height});
    backend->upload(frame, *image);
    backend->download(*image, grey);
    stride_bytes = frame.stride_bytes;
  }
  void drop(std::size_t, const char*, std::int64_t, const std::string&) override {}
  void notice(std::size_t, const char*, const std::string&) override {}

  GreyImage grey;
  std::ptrdiff_t stride_bytes = 0;
};

void grab(const std::string& folder, const std::string& node, const std::string& format) {
  Sensor sensor;
  if (format != "current") sensor.device.format = format;
  const std::unique_ptr<Connection> camera = open_camera(node, sensor, 0);
  Saver saver;
  while (saver.grey.pixels.empty()) camera->read(saver);
  write_pgm(folder + "/" + format + ".pgm", saver.grey.view());
  std::printf("%s %td\n", format.c_str(), saver.stride_bytes);
}

}  // namespace
}  // namespace treadlight

int main(int argc, char** argv) try {
  for (int i = 3; i < argc; ++i) treadlight::grab(argv[1], argv[2], argv[i]);
  return 0;
} catch (const std::exception& fault) {
  std::fprintf(stderr, "%s\n", fault.what());
  return 1;
}
