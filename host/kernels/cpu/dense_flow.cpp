// Horn-Schunck flow. A warp runs down the picture once, as a wavefront: sampling, linearising, every sweep
// and the median each follow a row or two behind the step before. All but the flow itself then lives in a few
// rows, which stay in cache.

#include <cstring>
#include <utility>

#include "host/kernels/cpu/kernels.h"
#include "host/kernels/flow_math.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "host/kernels/cpu/dense_flow.cpp"
#include <hwy/foreach_target.h>

#include "host/kernels/cpu/cubic_sampler-inl.h"
#include "host/kernels/cpu/split_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace treadlight::cpu::HWY_NAMESPACE {
namespace {

struct Flow {
  Rows u;
  Rows v;
};

float edge_scale_of(const Plane& grey) {
  const auto [width, height] = grey.size;
  std::uint64_t differences = 0;
  for (int y = 0; y < height; ++y) {
    const std::uint8_t* row = grey.row(y);
    const std::uint8_t* below = nearest_row(grey, y + 1);
    ProductSum sum;
    for (int x = 0; x < width; x += kLanes16) {
      const VI16 own = load_pixels(kI16, row + x);
      const VI16 across = hn::And(first_lanes(width - 1 - x), hn::Sub(load_pixels(kI16, row + x + 1), own));
      const VI16 down = hn::And(first_lanes(width - x), hn::Sub(load_pixels(kI16, below + x), own));
      sum.add(hn::Add(hn::Abs(across), hn::Abs(down)), hn::Set(kI16, 1));
    }
    differences += total(sum.pairs());
  }
  return edge_scale(differences, grey.size);
}

/// `in_view`
HWY_INLINE hn::Mask<decltype(kF32)> visible(VF32 x, VF32 y, Size size) {
  return hn::And(hn::And(hn::Gt(x, all(-0.5F)), hn::Lt(x, all(static_cast<float>(size.width) - 0.5F))),
                 hn::And(hn::Gt(y, all(-0.5F)), hn::Lt(y, all(static_cast<float>(size.height) - 0.5F))));
}

/// `derivative` of half these values.
HWY_INLINE VF32 half_derivative(const float* far_before, const float* before, const float* after,
                                const float* far_after) {
  return hn::MulSub(hn::Sub(load(after), load(before)), all(4.0F / 12),
                    hn::Mul(hn::Sub(load(far_after), load(far_before)), all(0.5F / 12)));
}

/// `link_weight`
HWY_INLINE VF32 link(VF32 edge, VF32 jump_u, VF32 jump_v) {
  const VF32 weakening = hn::Min(hn::MulAdd(edge, edge, all(1)), all(kMaxEdgeWeakening));
  const VF32 jump = hn::MulAdd(jump_u, jump_u, hn::Mul(jump_v, jump_v));
  return hn::Div(
      all(1), hn::Mul(weakening, hn::Sqrt(hn::MulAdd(jump, all(1 / (kFlowJumpPx * kFlowJumpPx)), all(1)))));
}

/// The warps of one level.
class LevelSolver {
 public:
  LevelSolver(const FlowLevel& level, PlaneOf plane, Scratch& scratch)
      : layout_(level.size),
        half_sweeps_(2 * level.sweeps),
        grey_(plane(*level.grey)),
        from_(plane(*level.from)),
        to_(plane(*level.to), scratch),
        edge_scale_(edge_scale_of(grey_)),
        sums_(take_ring(layout_, 8, scratch)),
        residuals_(take_ring(layout_, 8, scratch)),
        spare_(take_ring(layout_, 4, scratch)),
        terms_(take_ring(layout_, kTerms * (half_sweeps_ + 1), scratch)) {}

  /// Spoils `flow`, and writes the better one to `next`.
  void warp(const Flow& flow, const Flow& next) {
    const int height = layout_.size.height;
    std::fill_n(terms(-1) + kDown * layout_.pitch(), layout_.pitch(), 0.0F);
    for (int front = -2; front < height + half_sweeps_ + 1; ++front) {
      if (front + 2 < height) sample_row(flow, front + 2);
      if (front >= 0 && front < height) {
        link_row(flow, front);
        linearise_row(flow, front);
      }
      // Half-sweep k is on row front - k, where its colour has the columns of `front`'s parity.
      for (int y = std::min(front, height - 1); y >= 0 && y > front - half_sweeps_; --y)
        relax_row(flow, y, front & 1);
      const int settled = front - half_sweeps_ - 1;
      if (settled < 0) continue;
      median_row(flow.u, settled, next.u[settled]);
      median_row(flow.v, settled, next.v[settled]);
    }
  }

  void write(const Flow& flow, FlowField& field) {
    static_assert(kConfidenceRadius == 2);
    const auto [width, height] = layout_.size;
    const auto write_row = [&](const float* row, float* out) {
      join_row(layout_, row, spare_[3]);
      std::memcpy(out, spare_[3], layout_.size.width * sizeof(float));
    };
    for (int y = -2; y < height; ++y) {
      if (y + 2 < height) compare_row(flow, y + 2);
      if (y < 0) continue;
      write_row(flow.u[y], field.u_px.data() + y * width);
      write_row(flow.v[y], field.v_px.data() + y * width);
      write_row(confidence_row(flow, y), field.confidence.data() + y * width);
    }
  }

 private:
  /// The rows that each picture row has in `terms_`: its links, and its FlowEquation.
  enum Term { kRight, kDown, kGradientX, kGradientY, kConstant, kGain, kPerLink, kTerms };

  float* terms(int y) const { return terms_.data + (y + 1) % (half_sweeps_ + 1) * kTerms * layout_.pitch(); }

  /// Calls `use(index, a, b)` with both textures along row `y`, the second moved by the flow.
  template <class Use>
  HWY_INLINE void for_each_match(const Flow& flow, int y, const Use& use) const {
    const SplitLayout layout = layout_;
    const CubicSampler to = to_;
    const float* u = flow.u[y];
    const float* v = flow.v[y];
    const std::uint8_t* from = from_.row(y);
    for (int side = 0; side < 2; ++side) {
      for (std::ptrdiff_t i = 0; i < layout.run; i += kLanes32) {
        const std::ptrdiff_t at = side * layout.half + i;
        const VF32 b =
            to.sample(hn::Add(split_columns(2 * i + side), load(u + at)), hn::Add(all(y), load(v + at)));
        use(at, load_split(from + 2 * i + side), b);
      }
    }
  }

  void sample_row(const Flow& flow, int y) {
    float* sums = sums_[y];
    float* residuals = residuals_[y];
    for_each_match(flow, y, [=](std::ptrdiff_t at, VF32 a, VF32 b) HWY_ATTR {
      store(hn::Add(a, b), sums + at);
      store(hn::Sub(b, a), residuals + at);
    });
    layout_.repeat_ends(sums);
  }

  void link_row(const Flow& flow, int y) {
    const SplitLayout layout = layout_;
    const int below = layout.nearest_row(y + 1);
    const std::ptrdiff_t to_below = (below - y) * flow.u.pitch;
    const VF32 scale = all(edge_scale_);
    float* right = terms(y) + kRight * layout.pitch();
    float* down = terms(y) + kDown * layout.pitch();
    for (int side = 0; side < 2; ++side) {
      const std::ptrdiff_t start = layout.index(side);
      const std::ptrdiff_t to_right = layout.index(side + 1) - start;
      const float* u = flow.u[y] + start;
      const float* v = flow.v[y] + start;
      const std::uint8_t* grey = grey_.row(y) + side;
      const std::uint8_t* grey_below = grey_.row(below) + side;
      for (std::ptrdiff_t i = 0; i < layout.run; i += kLanes32) {
        const VF32 level = load_split(grey + 2 * i);
        const VF32 own_u = load(u + i);
        const VF32 own_v = load(v + i);
        store(link(hn::Mul(hn::Sub(load_split(grey + 2 * i + 1), level), scale),
                   hn::Sub(load(u + i + to_right), own_u), hn::Sub(load(v + i + to_right), own_v)),
              right + start + i);
        store(link(hn::Mul(hn::Sub(load_split(grey_below + 2 * i), level), scale),
                   hn::Sub(load(u + i + to_below), own_u), hn::Sub(load(v + i + to_below), own_v)),
              down + start + i);
      }
    }
    layout.clear_from(layout.size.width - 1, right);
    if (below == y) std::fill_n(down, layout.pitch(), 0.0F);
  }

  /// `linearise`
  void linearise_row(const Flow& flow, int y) {
    const SplitLayout layout = layout_;
    const std::ptrdiff_t pitch = layout.pitch();
    const float* sums[5];
    for (int k = 0; k < 5; ++k) sums[k] = sums_[layout.nearest_row(y + k - 2)];
    const float* residuals = residuals_[y];
    const float* up = terms(y - 1) + kDown * pitch;
    const float* u = flow.u[y];
    const float* v = flow.v[y];
    float* row = terms(y);
    for (int side = 0; side < 2; ++side) {
      const std::ptrdiff_t to_left = layout.index(side - 1) - layout.index(side);
      for (std::ptrdiff_t i = 0; i < layout.run; i += kLanes32) {
        const std::ptrdiff_t at = side * layout.half + i;
        const float* centre = sums[2] + at;
        float* term = row + at;
        const VF32 gx = half_derivative(centre - 1, centre + to_left, centre + to_left + 1, centre + 1);
        const VF32 gy = half_derivative(sums[0] + at, sums[1] + at, sums[3] + at, sums[4] + at);
        const VF32 residual = load(residuals + at);
        const VF32 links = sum(load(term + kRight * pitch + to_left), load(term + kRight * pitch),
                               load(up + at), load(term + kDown * pitch), all(kLeastLinkSum));
        const VF32 stiffness = hn::Mul(
            links, hn::MulAdd(hn::Mul(residual, residual), all(kFlowDistrust / 4), all(kFlowSmoothness / 4)));
        const VF32 gain = hn::Div(all(1), hn::MulAdd(gx, gx, hn::MulAdd(gy, gy, stiffness)));
        const VF32 own_u = load(u + at);
        const VF32 own_v = load(v + at);
        const auto seen =
            visible(hn::Add(split_columns(2 * i + side), own_u), hn::Add(all(y), own_v), layout.size);
        store(gx, term + kGradientX * pitch);
        store(gy, term + kGradientY * pitch);
        store(hn::NegMulAdd(gx, own_u, hn::NegMulAdd(gy, own_v, residual)), term + kConstant * pitch);
        store(hn::IfThenElseZero(seen, gain), term + kGain * pitch);
        store(hn::Div(all(1), links), term + kPerLink * pitch);
      }
    }
  }

  /// `relax`, on the even or the odd columns.
  void relax_row(const Flow& flow, int y, int side) const {
    const SplitLayout layout = layout_;
    const std::ptrdiff_t pitch = layout.pitch();
    const std::ptrdiff_t start = layout.index(side);
    const std::ptrdiff_t to_left = layout.index(side - 1) - start;
    const std::ptrdiff_t to_above = (layout.nearest_row(y - 1) - y) * flow.u.pitch;
    const std::ptrdiff_t to_below = (layout.nearest_row(y + 1) - y) * flow.u.pitch;
    const float* term = terms(y) + start;
    const float* ups = terms(y - 1) + kDown * pitch + start;
    float* u = flow.u[y] + start;
    float* v = flow.v[y] + start;
    for (const float* end = u + layout.run; u < end;
         u += kLanes32, v += kLanes32, term += kLanes32, ups += kLanes32) {
      const VF32 left = load(term + kRight * pitch + to_left);
      const VF32 right = load(term + kRight * pitch);
      const VF32 up = load(ups);
      const VF32 down = load(term + kDown * pitch);
      const VF32 per_link = load(term + kPerLink * pitch);
      const auto mean = [&](const float* own) HWY_ATTR {
        const VF32 across = hn::MulAdd(left, load(own + to_left), hn::Mul(right, load(own + to_left + 1)));
        return hn::Mul(hn::MulAdd(up, load(own + to_above), hn::MulAdd(down, load(own + to_below), across)),
                       per_link);
      };
      const VF32 mean_u = mean(u);
      const VF32 mean_v = mean(v);
      const VF32 gx = load(term + kGradientX * pitch);
      const VF32 gy = load(term + kGradientY * pitch);
      const VF32 pull =
          hn::Mul(hn::MulAdd(gx, mean_u, hn::MulAdd(gy, mean_v, load(term + kConstant * pitch))),
                  load(term + kGain * pitch));
      const VF32 own_u = load(u);
      const VF32 own_v = load(v);
      store(hn::MulAdd(all(kOverRelaxation), hn::NegMulAdd(gx, pull, hn::Sub(mean_u, own_u)), own_u), u);
      store(hn::MulAdd(all(kOverRelaxation), hn::NegMulAdd(gy, pull, hn::Sub(mean_v, own_v)), own_v), v);
    }
  }

  void median_row(const Rows& values, int y, float* out) const {
    filter_row<median>(layout_, values, y, spare_[0], out);
    clear_margins(layout_, out);
  }

  /// The terms of `flow_confidence`, in the rings that the warps have finished with.
  void compare_row(const Flow& flow, int y) {
    float* products = sums_[y];
    float* energies = residuals_[y];
    for_each_match(flow, y, [=](std::ptrdiff_t at, VF32 from, VF32 to) HWY_ATTR {
      const VF32 a = hn::Sub(from, all(kNeutralGrey));
      const VF32 b = hn::Sub(to, all(kNeutralGrey));
      store(hn::Mul(a, b), products + at);
      store(hn::MulAdd(a, a, hn::Mul(b, b)), energies + at);
    });
  }

  const float* confidence_row(const Flow& flow, int y) const {
    const SplitLayout layout = layout_;
    float* row = spare_[1];
    float* energies = spare_[2];
    filter_row<sum>(layout, sums_, y, spare_[0], row);
    filter_row<sum>(layout, residuals_, y, spare_[0], energies);
    const float* u = flow.u[y];
    const float* v = flow.v[y];
    for (int side = 0; side < 2; ++side) {
      for (std::ptrdiff_t i = 0; i < layout.run; i += kLanes32) {
        const std::ptrdiff_t at = side * layout.half + i;
        const VF32 match =
            hn::Div(hn::Mul(all(2), load(row + at)), hn::Add(load(energies + at), all(kConfidenceFloor)));
        const auto seen = visible(hn::Add(split_columns(2 * i + side), load(u + at)),
                                  hn::Add(all(y), load(v + at)), layout.size);
        store(hn::IfThenElseZero(seen, hn::Min(hn::Max(match, all(0)), all(1))), row + at);
      }
    }
    return row;
  }

  SplitLayout layout_;
  int half_sweeps_;
  Plane grey_;
  Plane from_;
  CubicSampler to_;
  float edge_scale_;
  Rows sums_;  ///< of the two textures
  Rows residuals_;
  Rows spare_;
  Rows terms_;
};

void dense_flow_simd(const std::vector<FlowLevel>& levels, float step, const FlowField* initial,
                     PlaneOf plane, FlowField& field, Scratch& scratch) {
  const SplitLayout full(levels.front().size);
  const auto take_rows = [&] {
    return Rows{scratch.take<float>(full.pitch() * full.size.height), full.pitch()};
  };
  Flow flow{take_rows(), take_rows()};
  Flow next{take_rows(), take_rows()};
  auto* joined = scratch.take<float>(full.pitch());
  const FlowLevel& coarsest = levels.back();
  SplitLayout layout(coarsest.size);
  for (int y = 0; y < layout.size.height; ++y) {
    for (int x = 0; x < layout.size.width; ++x) {
      const Point start = starting_flow(initial, coarsest, x, y);
      flow.u[y][layout.index(x)] = start.x;
      flow.v[y][layout.index(x)] = start.y;
    }
    clear_margins(layout, flow.u[y]);
    clear_margins(layout, flow.v[y]);
  }
  resize_field(field, full.size);
  const std::size_t mark = scratch.mark();
  for (auto level = levels.rbegin(); level != levels.rend(); ++level) {
    if (level != levels.rbegin()) {
      const SplitLayout coarse = std::exchange(layout, SplitLayout(level->size));
      enlarge(coarse, flow.u, step, layout, next.u, joined);
      enlarge(coarse, flow.v, step, layout, next.v, joined);
      std::swap(flow, next);
    }
    LevelSolver solver(*level, plane, scratch.reset(mark));
    for (int warp = 0; warp < level->warps; ++warp) {
      solver.warp(flow, next);
      std::swap(flow, next);
    }
    if (level + 1 == levels.rend()) solver.write(flow, field);
  }
}

}  // namespace
}  // namespace treadlight::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace treadlight::cpu {

HWY_EXPORT(dense_flow_simd);

void dense_flow(const std::vector<FlowLevel>& levels, float step, const FlowField* initial, PlaneOf plane,
                FlowField& flow, Scratch& scratch) {
  HWY_DYNAMIC_DISPATCH(dense_flow_simd)(levels, step, initial, plane, flow, scratch);
}

}  // namespace treadlight::cpu
#endif
