#include "capture/messages/image_message.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>

#include "capture/bags/bytes.h"
#include "text/words.h"

namespace treadlight {
namespace {

struct Encoding {
  std::string_view name;
  int pixel_bytes;
  PixelFormat format;  ///< with four bytes, that of the first three
};

// Of the planar ones, only the luma plane is read.
constexpr std::array<Encoding, 20> kEncodings = {{
    {"mono8", 1, PixelFormat::grey8},      {"8uc1", 1, PixelFormat::grey8},
    {"nv12", 1, PixelFormat::grey8},       {"nv21", 1, PixelFormat::grey8},
    {"nv24", 1, PixelFormat::grey8},       {"mono16", 2, PixelFormat::grey16},
    {"16uc1", 2, PixelFormat::grey16},     {"32fc1", 4, PixelFormat::grey16},
    {"rgb8", 3, PixelFormat::rgb8},        {"bgr8", 3, PixelFormat::bgr8},
    {"8uc3", 3, PixelFormat::bgr8},        {"rgba8", 4, PixelFormat::rgb8},
    {"bgra8", 4, PixelFormat::bgr8},       {"8uc4", 4, PixelFormat::bgr8},
    {"yuv422", 2, PixelFormat::uyvy},      {"uyvy", 2, PixelFormat::uyvy},
    {"yuv422_yuy2", 2, PixelFormat::yuyv}, {"yuyv", 2, PixelFormat::yuyv},
    {"bayer8", 1, PixelFormat::bayer8},    {"bayer16", 2, PixelFormat::bayer16},
}};

const Encoding* encoding_named(std::string name) {
  if (starts_with(name, "bayer_")) name.erase(5, 5);  // the order of the colours
  const auto found =
      std::find_if(kEncodings.begin(), kEncodings.end(), [&](const Encoding& e) { return e.name == name; });
  return found == kEncodings.end() ? nullptr : &*found;
}

const std::uint8_t* as_pixels(std::string_view bytes) {
  return reinterpret_cast<const std::uint8_t*>(bytes.data());
}

std::uint16_t millimetres(float depth_m) {
  return depth_m > 0 && depth_m < 65.535F ? static_cast<std::uint16_t>(std::lround(depth_m * 1000)) : 0;
}

template <typename Out, typename Convert>
void convert_pixels(const ImageView& raw, int pixel_bytes, std::vector<Out>& pixels, Convert convert) {
  pixels.resize(static_cast<std::size_t>(raw.width) * raw.height);
  Out* out = pixels.data();
  for (int y = 0; y < raw.height; ++y) {
    const std::uint8_t* row = raw.data + y * raw.stride_bytes;
    for (int x = 0; x < raw.width; ++x) *out++ = static_cast<Out>(convert(row + x * pixel_bytes));
  }
}

// A copy, since the message's own words may be unaligned, big-endian, or metres as floats.
void copy_words(const ImageView& raw, int pixel_bytes, bool is_big_endian, DepthImage& words) {
  words.width = raw.width;
  words.height = raw.height;
  if (pixel_bytes == 2) {
    const int high = is_big_endian ? 0 : 1;
    convert_pixels(raw, 2, words.depths_mm,
                   [=](const std::uint8_t* at) { return at[high] << 8 | at[1 - high]; });
    return;
  }
  convert_pixels(raw, 4, words.depths_mm, [=](const std::uint8_t* at) {
    std::uint32_t bits = 0;
    std::memcpy(&bits, at, 4);
    if (is_big_endian) bits = __builtin_bswap32(bits);
    float depth_m = 0;
    std::memcpy(&depth_m, &bits, 4);
    return millimetres(depth_m);
  });
}

void drop_alpha(const ImageView& raw, GreyImage& grey) {
  grey.width = raw.width;
  grey.height = raw.height;
  const int red = raw.format == PixelFormat::rgb8 ? 0 : 2;
  convert_pixels(raw, 4, grey.pixels,
                 [=](const std::uint8_t* at) { return luma(at[red], at[1], at[2 - red]); });
}

std::int64_t whole_field(const Value& message, std::string_view name) {
  const double value = message[name].number_or(0);
  return value > 0 ? static_cast<std::int64_t>(std::min(value, 2e9)) : 0;
}

}  // namespace

std::optional<std::string> ImageMessageReader::read(const Value& message, GreyImage& grey, DepthImage& words,
                                                    ImageView& view) {
  if (message["encoding"]) return read_raw(message, grey, words, view);
  const std::string_view data = message["data"].bytes();
  auto fault =
      is_depth_ ? read_packed_depth(message, words) : pictures_.decode(as_pixels(data), data.size(), grey);
  view = is_depth_ ? words.view() : grey.view();
  if (fault) *fault += ", in the format " + in_quotes(message["format"].bytes());
  return fault;
}

std::optional<std::string> ImageMessageReader::read_raw(const Value& message, GreyImage& grey,
                                                        DepthImage& words, ImageView& view) {
  const std::string_view name = message["encoding"].bytes();
  const Encoding* encoding = encoding_named(lower_case(name));
  if (encoding == nullptr)
    return fmt::format("the encoding {} is none of mono, rgb8, bgr8, bayer, yuv422, 16UC1 and 32FC1",
                       in_quotes(name));
  const bool can_be_depth = encoding->format == PixelFormat::grey16;
  if (is_depth_ && !can_be_depth) return fmt::format("the encoding {} holds no depths", in_quotes(name));
  if (!is_depth_ && can_be_depth && encoding->pixel_bytes == 4)
    return "the encoding 32FC1 is for the role depth";

  const std::int64_t width = whole_field(message, "width");
  const std::int64_t height = whole_field(message, "height");
  if (auto fault = size_fault(width, height)) return fault;
  const std::int64_t row_bytes = width * encoding->pixel_bytes;
  const std::int64_t step = std::max(whole_field(message, "step"), row_bytes);  // some drivers leave it zero
  const std::string_view data = message["data"].bytes();
  if (static_cast<std::int64_t>(data.size()) < step * (height - 1) + row_bytes)
    return fmt::format("{} bytes are too few for {}x{} pixels in {}", data.size(), width, height,
                       in_quotes(name));
  view = {as_pixels(data), static_cast<int>(width), static_cast<int>(height), step, encoding->format};

  if (can_be_depth || encoding->format == PixelFormat::bayer16) {
    copy_words(view, encoding->pixel_bytes, message["is_bigendian"].number_or(0) != 0, words);
    view = words.view();
    if (is_depth_) return std::nullopt;
    const unsigned top = *std::max_element(words.depths_mm.begin(), words.depths_mm.end());
    while (top >> shift_bits_ > 255) shift_bits_ += 2;
    view.format = encoding->format;
    view.shift_bits = shift_bits_;
  } else if (encoding->pixel_bytes == 4) {
    drop_alpha(view, grey);
    view = grey.view();
  }
  return std::nullopt;
}

// compressedDepth puts a format number and two floats before its PNG. For 32FC1, the PNG holds a / depth + b.
std::optional<std::string> ImageMessageReader::read_packed_depth(const Value& message, DepthImage& depth) {
  const std::string_view data = message["data"].bytes();
  if (starts_with(data, "\x89PNG")) return pictures_.decode(as_pixels(data), data.size(), depth);
  ByteReader packed(data);
  packed.take<std::int32_t>();
  const auto a = packed.take<float>();
  const auto b = packed.take<float>();
  if (auto fault = pictures_.decode(as_pixels(packed.rest()), packed.rest().size(), depth)) return fault;
  if (!starts_with(message["format"].bytes(), "32FC1")) return std::nullopt;
  for (std::uint16_t& value : depth.depths_mm) {
    const float inverse = static_cast<float>(value) - b;
    value = value != 0 && inverse != 0 ? millimetres(a / inverse) : 0;
  }
  return std::nullopt;
}

}  // namespace treadlight
