#pragma once

#include <string>

#include "treadlight/image.h"

namespace treadlight {

/// The bytes of a PNG file, compressed for speed. `picture` is grey8 or rgb8. Throws Error.
std::string encode_png(const ImageView& picture);

/// `picture` is grey8 or rgb8. Throws Error.
void write_png(const std::string& path, const ImageView& picture);

/// `picture` is grey8. Uncompressed, so far faster to write and read than PNG. Throws Error.
void write_pgm(const std::string& path, const ImageView& picture);

}  // namespace treadlight
