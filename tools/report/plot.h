#pragma once

#include <string>
#include <vector>

namespace treadlight {

struct PlotPoint {
  double x = 0;
  double y = 0;
};

struct Curve {
  std::string label;  ///< for the legend; empty for none
  std::string colour;
  double width_px = 1.5;
  bool dashed = false;
  bool marks_end = false;
  std::vector<std::vector<PlotPoint>> pieces;
};

struct Plot {
  std::string id;
  std::string title;
  std::string x_label;
  std::string y_label;
  int width_px = 880;
  int height_px = 200;
  bool is_map = false;        ///< both axes get the same scale; otherwise y starts at zero
  double least_span = 0;      ///< of the y axis, so that noise about a constant is not blown up
  std::vector<Curve> curves;  ///< later ones are drawn on top
};

/// An <svg> element that needs no style sheet, so that it is also a picture file by itself.
std::string to_svg(const Plot& plot);

/// Text that stays text inside an HTML or SVG element or a quoted attribute.
std::string escape_markup(const std::string& text);

}  // namespace treadlight
