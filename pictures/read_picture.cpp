#include "pictures/read_picture.h"

#include <algorithm>
#include <array>
#include <cctype>
#include <cerrno>
#include <filesystem>
#include <fstream>
#include <string_view>
#include <system_error>

#include "pictures/decoders.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

// The largest picture allowed, as uncompressed 16-bit colour, with room for its header.
constexpr std::uintmax_t kMaxFileBytes = 7 * kMaxPicturePixels;

}  // namespace

std::optional<std::string> PictureUnpacker::decode(const std::uint8_t* data, std::size_t size) {
  if (size == 0) return "the file is empty";
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  if (bytes.substr(0, 4) == "\x89PNG") return decode_png(data, size, raster_);
  if (bytes.substr(0, 2) == "\xFF\xD8") return decode_jpeg(data, size, raster_);
  for (const std::string_view magic : {"P2", "P3", "P5", "P6"}) {
    if (bytes.substr(0, 2) == magic) return decode_pnm(data, size, raster_);
  }
  return "not a PNG, JPEG, PGM or PPM picture";
}

std::optional<std::string> PictureUnpacker::read(const std::string& path) {
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(path, error);
  if (error) return error.message();
  if (size > kMaxFileBytes) return "the file is too large to be a picture";
  std::ifstream file(path, std::ios::binary);
  if (!file) return std::generic_category().message(errno);
  file_.resize(size);
  file.read(reinterpret_cast<char*>(file_.data()), static_cast<std::streamsize>(size));
  file_.resize(static_cast<std::size_t>(file.gcount()));
  return decode(file_.data(), file_.size());
}

std::optional<std::string> PictureReader::read(const std::string& path, GreyImage& picture) {
  auto fault = unpacker_.read(path);
  if (!fault) finish(unpacker_.raster(), picture);
  return fault;
}

std::optional<std::string> PictureReader::decode(const std::uint8_t* data, std::size_t size,
                                                 GreyImage& picture) {
  auto fault = unpacker_.decode(data, size);
  if (!fault) finish(unpacker_.raster(), picture);
  return fault;
}

std::optional<std::string> PictureReader::read(const std::string& path, DepthImage& picture) {
  if (auto fault = unpacker_.read(path)) return fault;
  return to_depth(unpacker_.raster(), picture);
}

std::optional<std::string> PictureReader::decode(const std::uint8_t* data, std::size_t size,
                                                 DepthImage& picture) {
  if (auto fault = unpacker_.decode(data, size)) return fault;
  return to_depth(unpacker_.raster(), picture);
}

void PictureReader::finish(Raster& raster, GreyImage& picture) {
  if (raster.white == 0) {
    depth_bits_ = std::max(depth_bits_, bits_in_use(raster));
    raster.white = (1 << depth_bits_) - 1;
  }
  to_grey(raster, picture);
}

GreyImage read_picture(const std::string& path) {
  GreyImage picture;
  if (const auto fault = PictureReader().read(path, picture)) {
    throw Error(path + ": " + *fault + "; give a whole PNG, JPEG, PGM or PPM file");
  }
  return picture;
}

bool has_picture_extension(const std::string& name) {
  const std::size_t dot = name.rfind('.');
  if (dot == std::string::npos) return false;
  std::string extension = name.substr(dot + 1);
  for (char& letter : extension) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  constexpr std::array<std::string_view, 6> kExtensions = {"png", "jpg", "jpeg", "pgm", "ppm", "pnm"};
  return std::find(kExtensions.begin(), kExtensions.end(), extension) != kExtensions.end();
}

}  // namespace treadlight
