#include "tools/report/plot.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace treadlight {
namespace {

constexpr double kLeftPx = 62;
constexpr double kRightPx = 16;
constexpr double kTopPx = 36;
constexpr double kBottomPx = 42;
constexpr double kLetterPx = 7;  // a generous mean for 13 px sans-serif

/// Maps values to pixels.
struct Axis {
  double low = 0;
  double high = 0;
  double low_px = 0;
  double high_px = 0;

  double px_per_unit() const { return std::abs(high_px - low_px) / (high - low); }
  double px(double value) const { return low_px + (value - low) / (high - low) * (high_px - low_px); }

  void widen_to(double span) {
    const double extra = std::max(span - (high - low), 0.0) / 2;
    low -= extra;
    high += extra;
  }
};

struct Axes {
  Axis x;
  Axis y;
};

Axes fit_axes(const Plot& plot) {
  // Every plot shows its origin: the start of the path, of time, or of an amount.
  Axes axes{{0, 0, kLeftPx, plot.width_px - kRightPx}, {0, 0, plot.height_px - kBottomPx, kTopPx}};
  auto& [x, y] = axes;
  for (const Curve& curve : plot.curves) {
    for (const auto& piece : curve.pieces) {
      for (const PlotPoint& point : piece) {
        x.low = std::min(x.low, point.x);
        x.high = std::max(x.high, point.x);
        y.low = std::min(y.low, point.y);
        y.high = std::max(y.high, point.y);
      }
    }
  }
  if (plot.is_map) {
    for (Axis* axis : {&x, &y}) axis->widen_to(1.12 * std::max(axis->high - axis->low, plot.least_span));
    const double px_per_unit = std::min(x.px_per_unit(), y.px_per_unit());
    for (Axis* axis : {&x, &y}) axis->widen_to(std::abs(axis->high_px - axis->low_px) / px_per_unit);
  } else {
    x.high = std::max(x.high, 1e-3);
    y.high = 1.06 * std::max(y.high, plot.least_span);
  }
  return axes;
}

/// Multiples of 1, 2 or 5 times a power of ten, at least `apart_px` apart.
std::vector<double> ticks(const Axis& axis, double apart_px) {
  const double least = apart_px / axis.px_per_unit();
  const double power = std::pow(10, std::floor(std::log10(least)));
  const double step = power * (least <= 2 * power ? 2 : least <= 5 * power ? 5 : 10);
  std::vector<double> values;
  for (auto index = std::lround(std::ceil(axis.low / step)); index * step <= axis.high; ++index) {
    values.push_back(index * step);
  }
  return values;
}

std::string label(double x_px, double y_px, const char* anchor, const std::string& text) {
  return fmt::format("<text x=\"{:.0f}\" y=\"{:.0f}\" text-anchor=\"{}\">{}</text>\n", x_px, y_px, anchor,
                     escape_markup(text));
}

std::string frame(const Plot& plot, const Axes& axes) {
  const auto& [x, y] = axes;
  std::string lines;
  std::string labels;
  for (const double value : ticks(x, 50)) {
    lines += fmt::format("M{:.1f} {}V{}", x.px(value), y.low_px, y.high_px);
    labels += label(x.px(value), y.low_px + 17, "middle", fmt::format("{:g}", value));
  }
  for (const double value : ticks(y, plot.is_map ? 50 : 20)) {
    lines += fmt::format("M{} {:.1f}H{}", x.low_px, y.px(value), x.high_px);
    labels += label(x.low_px - 7, y.px(value) + 4, "end", fmt::format("{:g}", value));
  }
  labels += label((x.low_px + x.high_px) / 2, plot.height_px - 7, "middle", plot.x_label);
  labels += "<g transform=\"rotate(-90)\">" + label(-(y.low_px + y.high_px) / 2, 16, "middle", plot.y_label) +
            "</g>\n";
  return fmt::format(
      "<path d=\"{}\" fill=\"none\" stroke=\"#e6e9ed\"/>\n"
      "<path d=\"M{} {}H{}V{}H{}Z\" fill=\"none\" stroke=\"#b9c0c9\"/>\n<g fill=\"#59636e\">\n{}</g>\n",
      lines, x.low_px, y.low_px, x.high_px, y.high_px, x.low_px, labels);
}

std::string stroke(const Curve& curve, const std::string& steps) {
  return fmt::format("<path d=\"{}\" fill=\"none\" stroke=\"{}\" stroke-width=\"{}\"{}/>\n", steps,
                     curve.colour, curve.width_px, curve.dashed ? " stroke-dasharray=\"6 6\"" : "");
}

std::string draw(const Curve& curve, const Axes& axes) {
  std::string steps;
  PlotPoint pen_px;
  for (const auto& piece : curve.pieces) {
    for (const PlotPoint& point : piece) {
      const PlotPoint at_px{axes.x.px(point.x), axes.y.px(point.y)};
      const bool is_first = &point == &piece.front();
      const bool shows = std::hypot(at_px.x - pen_px.x, at_px.y - pen_px.y) >= 1.5;
      if (!is_first && !shows && &point != &piece.back()) continue;
      steps += fmt::format("{}{:.1f} {:.1f}", is_first ? 'M' : 'L', at_px.x, at_px.y);
      pen_px = at_px;
    }
  }
  if (steps.empty()) return {};
  if (!curve.marks_end) return stroke(curve, steps);
  return stroke(curve, steps) + fmt::format("<circle cx=\"{:.1f}\" cy=\"{:.1f}\" r=\"{}\" fill=\"{}\"/>\n",
                                            pen_px.x, pen_px.y, curve.width_px + 2.5, curve.colour);
}

std::string legend(const Plot& plot) {
  std::string svg;
  double x_px = kLeftPx;
  for (auto curve = plot.curves.rbegin(); curve != plot.curves.rend(); ++curve) {
    if (curve->label.empty() || curve->pieces.empty()) continue;
    svg += stroke(*curve, fmt::format("M{} 19h18", x_px + 4)) + label(x_px + 32, 23, "start", curve->label);
    x_px += 48 + kLetterPx * curve->label.size();
  }
  return svg;
}

}  // namespace

std::string to_svg(const Plot& plot) {
  const Axes axes = fit_axes(plot);
  std::string svg = fmt::format(
      "<svg id=\"{0}\" xmlns=\"http://www.w3.org/2000/svg\" width=\"{1}\" height=\"{2}\" viewBox=\"0 0 {1} "
      "{2}\" "
      "role=\"img\" font-family=\"Helvetica, Arial, sans-serif\" font-size=\"13\" fill=\"#1f2328\" "
      "stroke-linejoin=\"round\" stroke-linecap=\"round\">\n"
      "<title>{3}</title>\n<rect width=\"{1}\" height=\"{2}\" fill=\"#fff\"/>\n",
      escape_markup(plot.id), plot.width_px, plot.height_px, escape_markup(plot.title));
  svg += frame(plot, axes);
  for (const Curve& curve : plot.curves) svg += draw(curve, axes);
  if (plot.is_map) {
    svg += fmt::format("<circle cx=\"{:.1f}\" cy=\"{:.1f}\" r=\"4.5\" fill=\"#fff\" stroke=\"#1f2328\"/>\n",
                       axes.x.px(0), axes.y.px(0));
    svg += label(axes.x.px(0), axes.y.px(0) + 20, "middle", "start");
  }
  return svg + legend(plot) + "</svg>\n";
}

std::string escape_markup(const std::string& text) {
  std::string escaped;
  for (const char c : text) {
    const bool is_markup = c == '<' || c == '>' || c == '&' || c == '"' || c == '\'';
    escaped += is_markup ? fmt::format("&#{};", static_cast<int>(c)) : std::string(1, c);
  }
  return escaped;
}

}  // namespace treadlight
