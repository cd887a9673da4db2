// The kernels' jobs, on two rendered pictures of gravel. opencv_side.cpp has what each is given and gives.

#include "tools/bench/kernel_jobs.h"

#include <cmath>
#include <map>
#include <memory>

#include "tools/sim/renderer.h"
#include "tools/sim/stock_sensors.h"

namespace treadlight::bench {
namespace {

double pixels(Size size) { return static_cast<double>(size.width) * size.height; }

/// From straight above, at the same scale for every size. The second is shifted by 5 px and turned a little.
const std::vector<GreyImage>& gravel(Size size) {
  static std::map<int, std::vector<GreyImage>> rendered;
  std::vector<GreyImage>& pair = rendered[size.width];
  if (!pair.empty()) return pair;
  constexpr double kMetresPerPx = 0.3 / 520;
  const double focal_px = 0.8125 * size.width;
  const sim::SimulatedSensor camera = sim::stock_camera("down", {{0, 0, focal_px * kMetresPerPx}, {0, 90, 0}},
                                                        focal_px, size.width, size.height);
  const sim::World world;
  const sim::Renderer renderer(world, camera.described, size.width, size.height, camera.flaws);
  const sim::BodyPose moved{{4.3 * kMetresPerPx, 2.6 * kMetresPerPx, 0}, {0, 0, 4.0 / size.width}};
  return pair = {renderer.render(sim::BodyPose{}), renderer.render(moved)};
}

/// Whole pixels, evenly spread and at least 24 px from every edge.
Numbers grid(Size size, int columns, int rows) {
  Numbers points;
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < columns; ++column) {
      for (const int value :
           {24 + column * (size.width - 48) / columns, 24 + row * (size.height - 48) / rows})
        points.push_back(static_cast<float>(value));
    }
  }
  return points;
}

std::vector<Point> points_of(const Numbers& numbers) {
  std::vector<Point> points;
  for (std::size_t i = 0; i < numbers.size(); i += 2) points.push_back({numbers[i], numbers[i + 1]});
  return points;
}

template <class Item>
Numbers flat(const std::vector<Item>& items, Point Item::*point) {
  Numbers numbers;
  for (const Item& item : items) numbers.insert(numbers.end(), {(item.*point).x, (item.*point).y});
  return numbers;
}

/// The job's pictures on a back end, and room for any kernel's result.
struct Bench {
  Bench(const Job& job, Backend& its_backend, int levels)
      : backend(its_backend),
        second(job.pictures.back().view()),
        size{second.width, second.height},
        from(make_pyramid(backend, size, levels)),
        to(make_pyramid(backend, size, levels)) {
    backend.upload(job.pictures[0].view(), *from[0]);
    fill_pyramid(backend, from);
    backend.upload(second, *to[0]);
  }

  Backend& backend;
  ImageView second;
  Size size;
  Pyramid from;
  Pyramid to;
  std::unique_ptr<Image> out;
  std::unique_ptr<RemapTable> table;
  std::vector<Corner> corners;
  std::vector<PatchMatch> matches;
  std::vector<Track> tracks;
  std::vector<AlignmentSums> sums;
  FlowField flow;
};

/// The side of a kernel that draws a picture.
Side drawing(const std::shared_ptr<Bench>& b, Size size, std::function<void()> work) {
  b->out = b->backend.make_image(size);
  return local_side("treadlight", std::move(work), [b] {
    GreyImage picture;
    b->backend.download(*b->out, picture);
    return Numbers(picture.pixels.begin(), picture.pixels.end());
  });
}

KernelJob grey(Size size) {
  GreyImage colour{3 * size.width, size.height, {}};
  for (std::size_t i = 0; i < gravel(size)[0].pixels.size(); ++i) {
    const std::uint8_t red = gravel(size)[0].pixels[i];
    colour.pixels.insert(colour.pixels.end(),
                         {red, gravel(size)[1].pixels[i], static_cast<std::uint8_t>(~red)});
  }
  const auto side = [size](const Job& job, Backend& backend) {
    const auto b = std::make_shared<Bench>(job, backend, 1);
    const ImageView rgb{b->second.data, size.width, size.height, b->second.stride_bytes, PixelFormat::rgb8};
    return drawing(b, size, [b, rgb] { b->backend.upload(rgb, *b->out); });
  };
  return {{"grey", {colour}}, side, within(0.5), {4 * pixels(size), 0, 3 * pixels(size)}};
}

KernelJob halve(Size size) {
  const auto side = [](const Job& job, Backend& backend) {
    const auto b = std::make_shared<Bench>(job, backend, 1);
    return drawing(b, half_size(b->size), [b] { b->backend.halve(*b->from[0], *b->out); });
  };
  // Five taps down each column of every other row, and five across for every other pixel of those.
  return {{"halve", gravel(size)}, side, within(0), {1.25 * pixels(size), 0, 3.75 * pixels(size)}};
}

KernelJob remap(Size size) {
  Numbers undistortion;
  const double centre_x = (size.width - 1) / 2.0;
  const double centre_y = (size.height - 1) / 2.0;
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) {
      const double scale = 0.98 - 0.3 * std::pow(std::hypot(x - centre_x, y - centre_y) / size.width, 2);
      for (const double value : {centre_x + scale * (x - centre_x), centre_y + scale * (y - centre_y)})
        undistortion.push_back(static_cast<float>(value));
    }
  }
  const auto side = [](const Job& job, Backend& backend) {
    const auto b = std::make_shared<Bench>(job, backend, 1);
    b->table = backend.make_table(b->size, b->size, points_of(job.numbers));
    return drawing(b, b->size, [b] { b->backend.remap(*b->from[0], *b->table, *b->out); });
  };
  // A table's entry is six bytes.
  return {{"remap", gravel(size), undistortion}, side, within(0.5), {8 * pixels(size), 0, 6 * pixels(size)}};
}

KernelJob warp(Size size) {
  const auto width = static_cast<float>(size.width);
  const Homography h{0.9F,          0.05F,         0.02F * width, -0.04F, 0.9F,
                     0.05F * width, 0.02F / width, 0.01F / width, 1};
  const auto side = [h](const Job& job, Backend& backend) {
    const auto b = std::make_shared<Bench>(job, backend, 1);
    return drawing(b, b->size, [b, h] { b->backend.warp(*b->from[0], h, *b->out); });
  };
  // Projecting takes 9 operations, and splitting a position into an address and fractions 8.
  return {{"warp", gravel(size), Numbers(h.begin(), h.end())},
          side,
          within(0.5),
          {2 * pixels(size), 17 * pixels(size), 6 * pixels(size)}};
}

KernelJob normalise(Size size) {
  const auto side = [](const Job& job, Backend& backend) {
    const auto b = std::make_shared<Bench>(job, backend, 1);
    return drawing(b, b->size, [b] { b->backend.normalise(*b->from[0], nullptr, *b->out); });
  };
  // Two running sums over a box take 4 operations each, and the quotient 6.
  return {{"normalise", gravel(size)}, side, within(1), {2 * pixels(size), 14 * pixels(size), 0}};
}

/// We keep one corner for each cell, and OpenCV keeps corners apart, so the two lists only overlap.
bool share_a_third(const Numbers& ours, const Numbers& theirs) {
  std::size_t shared = 0;
  for (const Point a : points_of(ours)) {
    for (const Point b : points_of(theirs)) shared += a.x == b.x && a.y == b.y ? 2 : 0;
  }
  return !ours.empty() && ours.size() == theirs.size() && 3 * shared > ours.size();
}

KernelJob corners(Size size) {
  CornerOptions options;
  options.cell_px = static_cast<int>(std::sqrt(pixels(size) / (1.7 * options.max_count)));
  const auto side = [options](const Job& job, Backend& backend) {
    const auto b = std::make_shared<Bench>(job, backend, 1);
    return local_side(
        "treadlight", [b, options] { b->backend.corners(*b->from[0], options, b->corners); },
        [b] { return flat(b->corners, &Corner::position); });
  };
  // Gradients take 8 operations, their products 3, the sums 12, the eigenvalue 8 and the local maximum 5.
  return {{"corners", gravel(size), {0.42F * static_cast<float>(options.cell_px)}},
          side,
          share_a_third,
          {pixels(size), 36 * pixels(size), 0}};
}

KernelJob patches(Size size) {
  const auto side = [](const Job& job, Backend& backend) {
    const auto b = std::make_shared<Bench>(job, backend, 1);
    std::vector<PatchQuery> queries;
    for (const Point at : points_of(job.numbers)) {
      const auto x = static_cast<int>(at.x);
      const auto y = static_cast<int>(at.y);
      queries.push_back({x, y, {x - 8, y - 8, 32, 32}});
    }
    return local_side(
        "treadlight",
        [b, queries] {
          b->backend.search(*b->from[0], *b->to[0], {16, 16}, queries, b->matches);
        },
        [b] { return flat(b->matches, &PatchMatch::shift); });
  };
  // OpenCV's shifts are whole pixels.
  return {{"patches", gravel(size), grid(size, 10, 8)},
          side,
          within(0.5),
          {80 * (16 * 16 + 32 * 32), 0, 80 * 17 * 17 * 16 * 16}};
}

KernelJob tracks(Size size) {
  const auto side = [](const Job& job, Backend& backend) {
    const TrackOptions options{16, 3, 10};
    const auto b = std::make_shared<Bench>(job, backend, options.levels);
    std::vector<TrackQuery> queries;
    for (const Point start : points_of(job.numbers)) queries.push_back({start, start});
    const auto work = [b, options, queries] {
      b->backend.upload(b->second, *b->to[0]);
      fill_pyramid(b->backend, b->to);
      b->backend.track(b->from, b->to, options, queries, b->tracks);
    };
    return local_side("treadlight", work, [b] { return flat(b->tracks, &Track::to); });
  };
  // A window's pixel takes 15 for the template and its sums, and 9 for each of at least two steps.
  return {{"tracks", gravel(size), grid(size, 20, 15)},
          side,
          within(0.1),
          {3.6 * pixels(size), 0, 300 * 3 * 16 * 16 * 33 + 4.7 * pixels(size)}};
}

KernelJob align(Size size) {
  const auto side = [](const Job& job, Backend& backend) {
    const auto b = std::make_shared<Bench>(job, backend, 1);
    return local_side("treadlight", [b] { b->backend.align(*b->from[0], *b->to[0], 16, b->sums); }, {});
  };
  return {{"align", gravel(size)}, side, {}, {2 * pixels(size), 0, 14 * pixels(size)}};
}

KernelJob dense(Size size) {
  const auto side = [](const Job& job, Backend& backend) {
    const auto b = std::make_shared<Bench>(job, backend, 1);
    const auto work = [b] {
      b->backend.upload(b->second, *b->to[0]);
      b->backend.dense_flow(*b->from[0], *b->to[0], FlowPreset::fast, nullptr, b->flow);
    };
    return local_side("treadlight", work, [b] {
      Numbers shifts;
      for (std::size_t i = 0; i < b->flow.u_px.size(); ++i)
        shifts.insert(shifts.end(), {b->flow.u_px[i], b->flow.v_px[i]});
      return shifts;
    });
  };
  // Over all levels a pixel has 10 sweeps of 24 operations, and 1.8 warps of 130 with their medians.
  return {{"dense", gravel(size)}, side, within(0.2), {14 * pixels(size), 474 * pixels(size), 0}};
}

}  // namespace

std::vector<Kernel> kernels() {
  return {{"grey", grey},           {"halve", halve},     {"remap", remap},     {"warp", warp},
          {"normalise", normalise}, {"corners", corners}, {"patches", patches}, {"tracks", tracks},
          {"align", align},         {"dense", dense}};
}

}  // namespace treadlight::bench
