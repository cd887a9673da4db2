#include "tests/kernels/test_pictures.h"

#include <algorithm>
#include <cmath>
#include <random>

namespace treadlight {

std::vector<std::uint8_t> random_bytes(std::size_t count, unsigned seed) {
  std::mt19937 random(seed);
  std::vector<std::uint8_t> bytes(count);
  for (std::uint8_t& byte : bytes) byte = static_cast<std::uint8_t>(random());
  return bytes;
}

GreyImage draw(Size size, const std::function<double(int x, int y)>& level) {
  GreyImage picture{size.width, size.height, {}};
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) {
      picture.pixels.push_back(static_cast<std::uint8_t>(std::lround(std::clamp(level(x, y), 0.0, 255.0))));
    }
  }
  return picture;
}

GreyImage noise_picture(Size size, unsigned seed) {
  return {size.width, size.height, random_bytes(static_cast<std::size_t>(size.width) * size.height, seed)};
}

Waves::Waves(unsigned seed) {
  constexpr int kCount = 32;
  std::mt19937 random(seed);
  const auto angle_rad = [&] { return 2 * M_PI * static_cast<double>(random() % 10000) / 10000; };
  for (int i = 0; i < kCount; ++i) {
    const double rad_per_px = 2 * M_PI / (5 * std::pow(12.0, i / (kCount - 1.0)));
    const double direction_rad = angle_rad();
    waves_.push_back(
        {rad_per_px * std::cos(direction_rad), rad_per_px * std::sin(direction_rad), angle_rad()});
  }
}

double Waves::at(double x, double y) const {
  double sum = 0;
  for (const Wave& wave : waves_) {
    sum += std::sin(static_cast<float>(wave.rad_per_x * x + wave.rad_per_y * y + wave.phase_rad));
  }
  return sum * std::sqrt(2.0 / static_cast<double>(waves_.size()));
}

GreyImage Waves::picture(Size size, Point shift, double deviation, double mean) const {
  return draw(size, [&](double x, double y) { return mean + deviation * at(x - shift.x, y - shift.y); });
}

std::unique_ptr<Image> uploaded(Backend& backend, const GreyImage& picture) {
  auto image = backend.make_image(size_of(picture));
  backend.upload(picture.view(), *image);
  return image;
}

Pyramid uploaded_pyramid(Backend& backend, const GreyImage& picture, int levels) {
  Pyramid pyramid = make_pyramid(backend, size_of(picture), levels);
  backend.upload(picture.view(), *pyramid[0]);
  fill_pyramid(backend, pyramid);
  return pyramid;
}

GreyImage downloaded(Backend& backend, const Image& image) {
  GreyImage picture;
  backend.download(image, picture);
  return picture;
}

}  // namespace treadlight
