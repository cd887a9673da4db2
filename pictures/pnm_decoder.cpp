#include <algorithm>
#include <cctype>
#include <charconv>

#include "pictures/decoders.h"

namespace treadlight {
namespace {

// The next whole number after white space and comments, or -1.
int next_number(const char*& at, const char* end) {
  while (at != end && (*at == '#' || std::isspace(static_cast<unsigned char>(*at)) != 0)) {
    at = *at == '#' ? std::find(at, end, '\n') : at + 1;
  }
  int number = -1;
  at = std::from_chars(at, end, number).ptr;
  return number;
}

bool read_text_samples(const char* at, const char* end, int white, Raster& raster) {
  for (std::size_t i = 0; i < raster.bytes.size();) {
    const int value = next_number(at, end);
    if (value < 0 || value > white) return false;
    if (raster.sample_bytes == 2) raster.bytes[i++] = static_cast<std::uint8_t>(value >> 8);
    raster.bytes[i++] = static_cast<std::uint8_t>(value);
  }
  return true;
}

}  // namespace

std::optional<std::string> decode_pnm(const std::uint8_t* data, std::size_t size, Raster& raster) {
  const char* at = reinterpret_cast<const char*>(data);
  const char* const end = at + size;
  const char kind = at[1];
  at += 2;
  raster.width = next_number(at, end);
  raster.height = next_number(at, end);
  const int white = next_number(at, end);
  if (raster.width < 0 || raster.height < 0 || white < 1 || white > 65535 || at == end) {
    return "damaged PGM or PPM (bad header)";
  }
  if (auto fault = size_fault(raster.width, raster.height)) return fault;
  raster.channels = kind == '2' || kind == '5' ? 1 : 3;
  raster.sample_bytes = white > 255 ? 2 : 1;
  raster.white = white == 65535 ? 0 : white;
  ++at;  // one white space ends the header
  if (kind == '2' || kind == '3') {
    raster.bytes.resize(raster.byte_count());
    if (!read_text_samples(at, end, white, raster)) return "damaged PGM or PPM (bad or missing values)";
    return std::nullopt;
  }
  if (static_cast<std::size_t>(end - at) < raster.byte_count())
    return "damaged PGM or PPM (the file ends early)";
  const std::uint8_t* const samples = data + size - (end - at);
  raster.bytes.assign(samples, samples + raster.byte_count());
  return std::nullopt;
}

}  // namespace treadlight
