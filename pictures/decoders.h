#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>

#include "pictures/raster.h"

namespace treadlight {

// Each fills `raster` from a whole file, or gives the fault. None prints anything.
std::optional<std::string> decode_png(const std::uint8_t* data, std::size_t size, Raster& raster);
std::optional<std::string> decode_jpeg(const std::uint8_t* data, std::size_t size, Raster& raster);
std::optional<std::string> decode_pnm(const std::uint8_t* data, std::size_t size, Raster& raster);

}  // namespace treadlight
