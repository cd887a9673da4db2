#include <algorithm>

#include "host/kernels/corner_math.h"
#include "host/kernels/patch_math.h"
#include "host/kernels/track_math.h"
#include "tests/kernels/reference_kernels.h"

namespace treadlight::reference {
namespace {

Grid<float> corner_scores(const Plane& image, CornerScore kind) {
  const auto across = make_grid<int>(image.size, [&](int x, int y) {
    const auto column = [&](int at) {
      return image.at(at, y - 1) + 2 * image.at(at, y) + image.at(at, y + 1);
    };
    return column(x + 1) - column(x - 1);
  });
  const auto down = make_grid<int>(image.size, [&](int x, int y) {
    const auto row = [&](int at) { return image.at(x - 1, at) + 2 * image.at(x, at) + image.at(x + 1, at); };
    return row(y + 1) - row(y - 1);
  });
  return make_grid<float>(image.size, [&](int x, int y) {
    const auto sum = [&](const Grid<int>& a, const Grid<int>& b) {
      int total = 0;
      for (int v = y - 1; v <= y + 1; ++v) {
        for (int u = x - 1; u <= x + 1; ++u) total += a.at(u, v) * b.at(u, v);
      }
      return static_cast<float>(total);
    };
    return corner_score(kind, sum(across, across), sum(across, down), sum(down, down));
  });
}

bool is_local_maximum(const Grid<float>& scores, int x, int y) {
  const float earlier =
      std::max({scores.at(x - 1, y - 1), scores.at(x, y - 1), scores.at(x + 1, y - 1), scores.at(x - 1, y)});
  const float later =
      std::max({scores.at(x + 1, y), scores.at(x - 1, y + 1), scores.at(x, y + 1), scores.at(x + 1, y + 1)});
  return scores.at(x, y) > earlier && scores.at(x, y) >= later;
}

/// Of the blocks of `size` whose top left pixels are at `a` and `b`.
float block_covariance(Size size, const Plane& a, int ax, int ay, const Plane& b, int bx, int by) {
  std::int32_t sum_a = 0;
  std::int32_t sum_b = 0;
  std::int32_t sum_ab = 0;
  for (int y = 0; y < size.height; ++y) {
    const std::uint8_t* row_a = a.row(ay + y) + ax;
    const std::uint8_t* row_b = b.row(by + y) + bx;
    for (int x = 0; x < size.width; ++x) {
      sum_a += row_a[x];
      sum_b += row_b[x];
      sum_ab += row_a[x] * row_b[x];
    }
  }
  return scaled_covariance(size.width * size.height, sum_a, sum_b, sum_ab);
}

class Windows {
 public:
  Windows(const std::vector<Plane>& from, const std::vector<Plane>& to, int window_px)
      : from_(from), to_(to), window_px_(window_px) {}

  TemplateSums set_template(int level, FixedPoint origin) {
    const auto sample = [&](int column, int row) { return window_sample(from_[level], origin, column, row); };
    TemplateSums sums;
    pixels_.clear();
    for (int row = 0; row < window_px_; ++row) {
      for (int column = 0; column < window_px_; ++column) {
        const int t = sample(column, row);
        const int x = window_gradient(sample(column - 1, row), sample(column + 1, row));
        const int y = window_gradient(sample(column, row - 1), sample(column, row + 1));
        pixels_.push_back({t, x, y});
        sums = {sums.t + t,      sums.x + x,      sums.y + y,      sums.tt + t * t, sums.tx + t * x,
                sums.ty + t * y, sums.xx + x * x, sums.xy + x * y, sums.yy + y * y};
      }
    }
    return sums;
  }

  WindowSums compare(int level, FixedPoint origin) const {
    WindowSums sums;
    for (int row = 0; row < window_px_; ++row) {
      for (int column = 0; column < window_px_; ++column) {
        const int j = window_sample(to_[level], origin, column, row);
        const auto [t, x, y] = pixels_[row * window_px_ + column];
        sums = {sums.j + j, sums.jj + j * j, sums.jt + j * t, sums.jx + j * x, sums.jy + j * y};
      }
    }
    return sums;
  }

 private:
  struct TemplatePixel {
    int t, x, y;
  };

  const std::vector<Plane>& from_;
  const std::vector<Plane>& to_;
  int window_px_;
  std::vector<TemplatePixel> pixels_;
};

}  // namespace

std::vector<Corner> corners(const Plane& image, const CornerOptions& options) {
  const Grid<float> scores = corner_scores(image, options.score);
  const CornerGrid grid = corner_grid(image.size, options);
  std::vector<Corner> cells(static_cast<std::size_t>(grid.columns) * grid.rows);
  for (int y = grid.area.y; y < grid.area.y + grid.area.height; ++y) {
    for (int x = grid.area.x; x < grid.area.x + grid.area.width; ++x) {
      Corner& best =
          cells[(y - grid.origin_y) / grid.cell_px * grid.columns + (x - grid.origin_x) / grid.cell_px];
      if (scores.at(x, y) > best.score && is_local_maximum(scores, x, y)) {
        best = {{static_cast<float>(x), static_cast<float>(y)}, scores.at(x, y)};
      }
    }
  }
  rank_corners(options, cells);
  return cells;
}

PatchMatch search(const Plane& from, const Plane& to, Size patch, const PatchQuery& query) {
  const Rect places = patch_places(query, patch, from.size, to.size);
  if (places.width == 0) return {};
  const float variance = block_covariance(patch, from, query.x, query.y, from, query.x, query.y);
  if (variance == 0) return {};
  const auto scores = make_grid<float>({places.width, places.height}, [&](int column, int row) {
    const int x = places.x + column;
    const int y = places.y + row;
    return patch_score(block_covariance(patch, from, query.x, query.y, to, x, y), variance,
                       block_covariance(patch, to, x, y, to, x, y));
  });
  const auto best =
      static_cast<int>(std::max_element(scores.values.begin(), scores.values.end()) - scores.values.begin());
  const int column = best % places.width;
  const int row = best / places.width;
  return finish_match(query, places, column, row,
                      [&](int dx, int dy) { return scores.at(column + dx, row + dy); });
}

Track track(const std::vector<Plane>& from, const std::vector<Plane>& to, const TrackOptions& options,
            const TrackQuery& query) {
  Windows windows(from, to, options.window_px);
  return follow_track(query, options, from[0].size, to[0].size, windows);
}

AlignmentSums align(const Plane& from, const Plane& to, Rect cell) {
  const auto both = [&](int x, int y) { return from.at(x, y) + to.at(x, y); };
  AlignmentSums s;
  for (int row = cell.y; row < cell.y + cell.height; ++row) {
    for (int column = cell.x; column < cell.x + cell.width; ++column) {
      const int a = from.at(column, row) - kNeutralGrey;
      const int b = to.at(column, row) - kNeutralGrey;
      const int x = both(column + 1, row) - both(column - 1, row);
      const int y = both(column, row + 1) - both(column, row - 1);
      s = {s.a + a,      s.b + b,      s.x + x,      s.y + y,      s.aa + a * a, s.ab + a * b, s.bb + b * b,
           s.ax + a * x, s.ay + a * y, s.bx + b * x, s.by + b * y, s.xx + x * x, s.xy + x * y, s.yy + y * y};
    }
  }
  return s;
}

}  // namespace treadlight::reference
