// Dense flow and tracks between two pictures.

#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>

#include "host/backends.h"
#include "host/kernels/track_math.h"
#include "text/words.h"
#include "tools/cli/command.h"
#include "tools/python/arrays.h"
#include "treadlight/flow.h"

namespace treadlight::python {
namespace {

using Points = nb::ndarray<const float, nb::shape<-1, 2>, nb::c_contig, nb::device::cpu>;

nb::tuple flow(const Array& first, const Array& second, const std::string& preset,
               const std::string& backend) {
  if (preset != "fast" && preset != "accurate")
    throw Error("there is no preset " + in_quotes(preset) + "; use fast or accurate");
  const FlowOptions options{preset == "fast" ? FlowPreset::fast : FlowPreset::accurate,
                            backend_from_name(backend)};
  FlowField field;
  {
    const nb::gil_scoped_release released;
    field = dense_flow(view_of(first), view_of(second), options).field;
  }
  const auto plane = [&field](std::vector<float>& values) {
    return to_numpy(std::move(values), {static_cast<std::size_t>(field.size.height),
                                        static_cast<std::size_t>(field.size.width)});
  };
  return nb::make_tuple(plane(field.u_px), plane(field.v_px), plane(field.confidence));
}

Pyramid uploaded(Backend& backend, const ImageView& picture, int levels) {
  Pyramid pyramid = make_pyramid(backend, {picture.width, picture.height}, levels);
  backend.upload(picture, *pyramid[0]);
  fill_pyramid(backend, pyramid);
  return pyramid;
}

std::vector<TrackQuery> queries_of(Backend& backend, const Image& picture,
                                   const std::optional<Points>& points) {
  std::vector<TrackQuery> queries;
  for (std::size_t i = 0; points && i < points->shape(0); ++i) {
    const Point start{(*points)(i, 0), (*points)(i, 1)};
    queries.push_back({start, start});
  }
  std::vector<Corner> corners;
  if (!points) backend.corners(picture, {}, corners);
  for (const Corner& corner : corners) queries.push_back({corner.position, corner.position});
  return queries;
}

/// Gives a row for each track: where it starts, where it ends, its score, and 1 if it was found.
nb::ndarray<nb::numpy, float> track(const Array& first, const Array& second,
                                    const std::optional<Points>& points, int window_px, int levels,
                                    const std::string& backend_name) {
  constexpr std::size_t kColumns = 6;
  if (levels < 1 || levels > kMaxTrackLevels)
    throw Error("levels cannot be " + std::to_string(levels) + "; give 1 to " +
                std::to_string(kMaxTrackLevels));
  std::vector<float> rows;
  {
    const nb::gil_scoped_release released;
    const std::unique_ptr<Backend> backend = open_backend(backend_from_name(backend_name)).backend;
    const Pyramid from = uploaded(*backend, view_of(first), levels);
    const Pyramid to = uploaded(*backend, view_of(second), levels);
    const std::vector<TrackQuery> queries = queries_of(*backend, *from[0], points);
    std::vector<Track> tracks;
    backend->track(from, to, {window_px, levels}, queries, tracks);
    for (std::size_t i = 0; i < tracks.size(); ++i) {
      const Track& found = tracks[i];
      rows.insert(rows.end(), {queries[i].from.x, queries[i].from.y, found.to.x, found.to.y, found.score,
                               found.found ? 1.0F : 0.0F});
    }
  }
  const std::size_t count = rows.size() / kColumns;
  return to_numpy(std::move(rows), {count, kColumns});
}

}  // namespace

void bind_pictures(nb::module_& module) {
  using namespace nb::literals;
  module.def("flow", flow, "first"_a.noconvert(), "second"_a.noconvert(), "preset"_a, "backend"_a);
  module.def("track", track, "first"_a.noconvert(), "second"_a.noconvert(), "points"_a.none(), "window_px"_a,
             "levels"_a, "backend"_a);
}

}  // namespace treadlight::python
