#include "cuda/flow_solver.h"

#include <algorithm>

#include "cuda/device_image.h"

namespace treadlight::cuda {
namespace {

using Total = unsigned long long;

template <class T>
Stream::Memory allocate_field(Stream& stream, Size size) {
  return stream.allocate_on_device(Field<T>::count(size) * sizeof(T));
}

template <class T>
Field<T> field_in(const Stream::Memory& memory, Size size) {
  return {static_cast<T*>(memory.get()), size};
}

}  // namespace

FlowSolver::FlowSolver(Backend& backend, Stream& stream, Size size, FlowPreset preset)
    : backend_(backend),
      stream_(stream),
      preset_(preset),
      from_(backend.make_image(size)),
      to_(backend.make_image(size)),
      flow_(allocate_field<float2>(stream, size)),
      spare_flow_(allocate_field<float2>(stream, size)),
      equations_(allocate_field<float4>(stream, size)),
      links_(allocate_field<float2>(stream, size)),
      start_(stream),
      planes_(stream) {
  // A dry run, since the pyramid allocates when it is first filled and nothing may while a graph is recorded.
  coarsest_[1] = pyramid_.fill(backend, *from_, *to_, preset, true).back();
  const std::vector<FlowLevel>& levels = pyramid_.fill(backend, *from_, *to_, preset, false);
  coarsest_[0] = levels.back();
  differences_ = stream.allocate_on_device(levels.size() * sizeof(Total));
  start_.reserve<float2>(Flow::count(coarsest_[1].size));
}

void FlowSolver::solve(const Image& from, const Image& to, const FlowField* initial, FlowField& flow) {
  const FlowLevel& coarsest = coarsest_[initial != nullptr ? 1 : 0];
  const Shared<float2> start = start_.reserve<float2>(Flow::count(coarsest.size));
  for (int y = 0; y < coarsest.size.height; ++y) {
    for (int x = 0; x < coarsest.size.width; ++x) {
      const Point shift = starting_flow(initial, coarsest, x, y);
      Flow{start.host, coarsest.size}(x, y) = {shift.x, shift.y};
    }
  }
  const std::size_t count = static_cast<std::size_t>(from.size().width) * from.size().height;
  const Shared<float> planes = planes_.reserve<float>(3 * count);

  backend_.copy(from, *from_);
  backend_.copy(to, *to_);
  const auto steps = [&] {
    const auto& levels = pyramid_.fill(backend_, *from_, *to_, preset_, initial != nullptr);
    queue_levels(levels, {start.device, coarsest.size}, planes.device);
  };
  stream_.replay(&coarsest, std::cref(steps));  // by reference, which std::function holds without the heap
  stream_.wait();

  resize_field(flow, from.size());
  std::copy_n(planes.host, count, flow.u_px.begin());
  std::copy_n(planes.host + count, count, flow.v_px.begin());
  std::copy_n(planes.host + 2 * count, count, flow.confidence.begin());
}

void FlowSolver::queue_levels(const std::vector<FlowLevel>& levels, const Flow& start, float* planes) {
  auto* const differences = static_cast<Total*>(differences_.get());
  queue_clear(stream_, differences, levels.size() * sizeof(Total));
  Flow flow = start;
  FlowPictures pictures;
  // Each step reads `flow` and writes the buffer that `flow` is not in.
  const auto next = [&](Size size) {
    return field_in<float2>(flow.data == flow_.get() ? spare_flow_ : flow_, size);
  };
  for (auto level = levels.rbegin(); level != levels.rend(); ++level) {
    const Size size = level->size;
    const FlowSystem system{field_in<float4>(equations_, size), field_in<float2>(links_, size)};
    pictures = {plane(*level->grey), plane(*level->from), plane(*level->to),
                differences + (level - levels.rbegin())};
    queue_sum_differences(stream_, pictures);
    // At a step of one, this only brings the starting flow over from the host.
    queue_enlarge(stream_, flow, level == levels.rbegin() ? 1 : pyramid_.step(), next(size));
    flow = next(size);
    for (int warp = 0; warp < level->warps; ++warp) {
      queue_linearise(stream_, pictures, flow, system);
      for (int sweep = 0; sweep < level->sweeps; sweep += kSweepsPerLaunch) {
        queue_sweeps(stream_, system, flow, next(size));
        flow = next(size);
      }
      queue_median(stream_, flow, next(size));
      flow = next(size);
    }
  }
  queue_publish(stream_, pictures, flow, planes);
}

}  // namespace treadlight::cuda
