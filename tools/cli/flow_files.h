#pragma once

// The two forms in which `treadlight flow` saves a field.

#include <cstdint>
#include <string>
#include <vector>

#include "treadlight/flow_field.h"

namespace treadlight {

/// Middlebury .flo: "PIEH", width and height, then u and v for each pixel; all 32 bits, little-endian.
std::string encode_flo(const FlowField& field);

/// The length that 99 % of the shifts stay within, so that a few wild ones do not bleach the picture.
float usual_length_px(const FlowField& field);

/// Red, green and blue for each pixel. Hue is direction: red to the right, then through yellow to cyan on the
/// left as it turns downwards. Rest is white, and colour is full from `full_px`.
std::vector<std::uint8_t> flow_colours(const FlowField& field, float full_px);

}  // namespace treadlight
