#include "pictures/write_picture.h"

#include <fmt/format.h>
#include <png.h>

#include <cerrno>
#include <fstream>
#include <system_error>

#include "pictures/raster.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

void check_size(const ImageView& picture) {
  if (const auto fault = size_fault(picture.width, picture.height)) {
    throw Error("cannot write a picture: " + *fault);
  }
}

void write_bytes(const std::string& path, const std::string& bytes) {
  std::ofstream file(path, std::ios::binary);
  file.write(bytes.data(), static_cast<std::streamsize>(bytes.size()));
  file.close();
  if (!file) {
    throw Error(fmt::format("{}: cannot be written ({}); choose another place", path,
                            std::generic_category().message(errno)));
  }
}

}  // namespace

std::string encode_png(const ImageView& picture) {
  check_size(picture);
  if (picture.format != PixelFormat::grey8 && picture.format != PixelFormat::rgb8) {
    throw Error("cannot write a PNG from this pixel format; convert it to grey8 or rgb8");
  }
  png_image image{};
  image.version = PNG_IMAGE_VERSION;
  image.width = picture.width;
  image.height = picture.height;
  image.format = picture.format == PixelFormat::rgb8 ? PNG_FORMAT_RGB : PNG_FORMAT_GRAY;
  image.flags = PNG_IMAGE_FLAG_FAST;
  png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
  std::string bytes(size, '\0');
  if (png_image_write_to_memory(&image, bytes.data(), &size, 0, picture.data,
                                static_cast<png_int_32>(picture.stride_bytes), nullptr) == 0) {
    throw Error(fmt::format("cannot write a PNG: {}", static_cast<const char*>(image.message)));
  }
  bytes.resize(size);
  return bytes;
}

void write_png(const std::string& path, const ImageView& picture) { write_bytes(path, encode_png(picture)); }

void write_pgm(const std::string& path, const ImageView& picture) {
  check_size(picture);
  if (picture.format != PixelFormat::grey8) {
    throw Error("cannot write a PGM from this pixel format; convert it to grey8");
  }
  std::string bytes = fmt::format("P5\n{} {}\n255\n", picture.width, picture.height);
  for (int y = 0; y < picture.height; ++y) {
    bytes.append(reinterpret_cast<const char*>(picture.data + y * picture.stride_bytes), picture.width);
  }
  write_bytes(path, bytes);
}

}  // namespace treadlight
