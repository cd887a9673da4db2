#include <cstdlib>

#include "host/kernels/flow_math.h"
#include "tests/kernels/reference_kernels.h"

namespace treadlight::reference {
namespace {

struct Flow {
  Grid<float> u;
  Grid<float> v;

  Point at(int x, int y) const { return {u.at(x, y), v.at(x, y)}; }
  Point target(int x, int y) const {
    return {static_cast<float>(x) + u.at(x, y), static_cast<float>(y) + v.at(x, y)};
  }
};

Grid<float> sampled(const Plane& texture, const Flow& flow) {
  return make_grid<float>(texture.size, [&](int x, int y) { return cubic(texture, flow.target(x, y)); });
}

float edge_scale_of(const Plane& grey) {
  std::uint64_t differences = 0;
  for (int y = 0; y < grey.size.height; ++y) {
    for (int x = 0; x < grey.size.width; ++x) {
      differences +=
          std::abs(grey.at(x + 1, y) - grey.at(x, y)) + std::abs(grey.at(x, y + 1) - grey.at(x, y));
    }
  }
  return edge_scale(differences, grey.size);
}

struct Links {
  float left, right, up, down;
};

Grid<Links> links_of(const Plane& grey, const Flow& flow) {
  const float scale = edge_scale_of(grey);
  return make_grid<Links>(grey.size, [&](int x, int y) {
    const auto to = [&](int other_x, int other_y) {
      if (other_x < 0 || other_y < 0 || other_x >= grey.size.width || other_y >= grey.size.height)
        return 0.0F;
      const Point own = flow.at(x, y);
      const Point other = flow.at(other_x, other_y);
      return link_weight(static_cast<float>(grey.at(other_x, other_y) - grey.at(x, y)) * scale,
                         {other.x - own.x, other.y - own.y});
    };
    return Links{to(x - 1, y), to(x + 1, y), to(x, y - 1), to(x, y + 1)};
  });
}

Grid<FlowEquation> equations_of(const Plane& from, const Plane& to, const Flow& flow,
                                const Grid<Links>& links) {
  const Grid<float> moved = sampled(to, flow);
  const auto mean = make_grid<float>(
      from.size, [&](int x, int y) { return (static_cast<float>(from.at(x, y)) + moved.at(x, y)) / 2; });
  return make_grid<FlowEquation>(from.size, [&](int x, int y) {
    const Point gradient{
        derivative(mean.at(x - 2, y), mean.at(x - 1, y), mean.at(x + 1, y), mean.at(x + 2, y)),
        derivative(mean.at(x, y - 2), mean.at(x, y - 1), mean.at(x, y + 1), mean.at(x, y + 2))};
    const Links own = links.at(x, y);
    return linearise(gradient, moved.at(x, y) - static_cast<float>(from.at(x, y)), flow.at(x, y),
                     own.left + own.right + own.up + own.down, in_view(flow.target(x, y), from.size));
  });
}

void relax_colour(const Grid<FlowEquation>& equations, const Grid<Links>& links, int colour, Flow& flow) {
  const auto [width, height] = equations.size;
  for (int y = 0; y < height; ++y) {
    for (int x = (y + colour) % 2; x < width; x += 2) {
      const Links own = links.at(x, y);
      const auto linked = [&](const Grid<float>& values) {
        return own.left * values.at(x - 1, y) + own.right * values.at(x + 1, y) +
               own.up * values.at(x, y - 1) + own.down * values.at(x, y + 1);
      };
      const Point next = relax(equations.at(x, y), {linked(flow.u), linked(flow.v)}, flow.at(x, y));
      flow.u.values[y * width + x] = next.x;
      flow.v.values[y * width + x] = next.y;
    }
  }
}

Grid<float> median_along(const Grid<float>& values, int dx, int dy) {
  return make_grid<float>(values.size, [&](int x, int y) {
    const auto at = [&](int steps) { return values.at(x + steps * dx, y + steps * dy); };
    return median_of_five(at(-2), at(-1), at(0), at(1), at(2));
  });
}

Grid<float> enlarged(const Grid<float>& coarse, float step, Size size) {
  const auto coarse_at = [&](int x, int y) { return coarse.at(x, y); };
  return make_grid<float>(size,
                          [&](int x, int y) { return enlarged_flow(coarse_at, coarse.size, step, x, y); });
}

Grid<float> confidence_of(const Plane& from, const Plane& to, const Flow& flow) {
  const Grid<float> moved = sampled(to, flow);
  return make_grid<float>(from.size, [&](int x, int y) {
    float product = 0;
    float energy = 0;
    for (int dy = -kConfidenceRadius; dy <= kConfidenceRadius; ++dy) {
      for (int dx = -kConfidenceRadius; dx <= kConfidenceRadius; ++dx) {
        const auto a = static_cast<float>(from.at(x + dx, y + dy) - kNeutralGrey);
        const float b = moved.at(x + dx, y + dy) - kNeutralGrey;
        product += a * b;
        energy += a * a + b * b;
      }
    }
    return flow_confidence(product, energy, in_view(flow.target(x, y), from.size));
  });
}

}  // namespace

FlowField dense_flow(const std::vector<FlowLevel>& levels, float step, const FlowField* initial,
                     Plane (*plane)(const Image&)) {
  const FlowLevel& coarsest = levels.back();
  Flow flow{
      make_grid<float>(coarsest.size, [&](int x, int y) { return starting_flow(initial, coarsest, x, y).x; }),
      make_grid<float>(coarsest.size,
                       [&](int x, int y) { return starting_flow(initial, coarsest, x, y).y; })};
  for (auto level = levels.rbegin(); level != levels.rend(); ++level) {
    if (level != levels.rbegin())
      flow = {enlarged(flow.u, step, level->size), enlarged(flow.v, step, level->size)};
    for (int warp = 0; warp < level->warps; ++warp) {
      const Grid<Links> links = links_of(plane(*level->grey), flow);
      const Grid<FlowEquation> equations = equations_of(plane(*level->from), plane(*level->to), flow, links);
      for (int half = 0; half < 2 * level->sweeps; ++half) relax_colour(equations, links, half % 2, flow);
      flow = {median_along(median_along(flow.u, 0, 1), 1, 0), median_along(median_along(flow.v, 0, 1), 1, 0)};
    }
  }
  const FlowLevel& full = levels.front();
  return {full.size, flow.u.values, flow.v.values,
          confidence_of(plane(*full.from), plane(*full.to), flow).values};
}

}  // namespace treadlight::reference
