// A program of its own, since it replaces the global allocator.

#include <gtest/gtest.h>

#include <cstdlib>
#include <new>

#include "tests/kernels/test_pictures.h"

namespace {

int allocations = 0;

void* counted(std::size_t bytes, std::size_t alignment) {
  ++allocations;
  void* memory = std::aligned_alloc(alignment, (bytes / alignment + 1) * alignment);
  if (memory == nullptr) throw std::bad_alloc();
  return memory;
}

}  // namespace

[[gnu::noinline]] void* operator new(std::size_t bytes) { return counted(bytes, alignof(std::max_align_t)); }
[[gnu::noinline]] void* operator new(std::size_t bytes, std::align_val_t alignment) {
  return counted(bytes, static_cast<std::size_t>(alignment));
}
[[gnu::noinline]] void operator delete(void* memory) noexcept { std::free(memory); }
[[gnu::noinline]] void operator delete(void* memory, std::size_t) noexcept { std::free(memory); }
[[gnu::noinline]] void operator delete(void* memory, std::align_val_t) noexcept { std::free(memory); }
[[gnu::noinline]] void operator delete(void* memory, std::size_t, std::align_val_t) noexcept {
  std::free(memory);
}

namespace treadlight {
namespace {

TEST(CpuBackend, SecondFrameAllocatesNothing) {
  const Size size{90, 70};
  const auto cpu = make_cpu_backend();
  const GreyImage pictures[] = {Waves(1).picture(size), Waves(1).picture(size, {1, 2})};
  const Pyramid from = uploaded_pyramid(*cpu, pictures[0], 3);
  Pyramid to = make_pyramid(*cpu, size, 3);
  const auto result = cpu->make_image(size);
  const auto table = cpu->make_table(size, size, std::vector<Point>(pictures[0].pixels.size(), {5, 5}));
  const std::vector<PatchQuery> patches{{20, 20, {12, 12, 32, 32}}};
  const std::vector<TrackQuery> points{{{30, 30}, {30, 30}}};
  GreyImage copy;
  std::vector<Corner> corners;
  std::vector<PatchMatch> matches;
  std::vector<Track> tracks;
  std::vector<AlignmentSums> cells;
  FlowField flow;
  const auto allocations_for = [&](const GreyImage& picture) {
    const int before = allocations;
    cpu->upload(picture.view(), *to[0]);
    fill_pyramid(*cpu, to);
    cpu->copy(*to[0], *result);
    cpu->remap(*to[0], *table, *result);
    cpu->warp(*to[0], {1, 0, 1, 0, 1, 1, 0, 0, 1}, *result);
    cpu->normalise(*to[0], nullptr, *result);
    cpu->download(*result, copy);
    cpu->corners(*to[0], {}, corners);
    cpu->search(*from[0], *to[0], {16, 16}, patches, matches);
    cpu->track(from, to, {}, points, tracks);
    cpu->align(*from[0], *to[0], 16, cells);
    cpu->dense_flow(*from[0], *to[0], FlowPreset::fast, nullptr, flow);
    return allocations - before;
  };
  EXPECT_GT(allocations_for(pictures[0]), 0);
  EXPECT_EQ(allocations_for(pictures[1]), 0);
}

}  // namespace
}  // namespace treadlight
