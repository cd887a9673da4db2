// What the CUDA back end does beyond its results: choosing a device, sparing the bus, and failing.

#include "cuda/cuda_backend.h"

#include <gmock/gmock.h>

#include <thread>

#include "host/backends.h"
#include "tests/cuda/emulator/emulator.h"
#include "tests/kernels/test_pictures.h"

namespace treadlight {
namespace {

using emulator::Condition;
using testing::HasSubstr;

class CudaBackend : public testing::Test {
 protected:
  CudaBackend() { emulator::reset(); }
  ~CudaBackend() override { emulator::reset(); }
};

TEST_F(CudaBackend, AutoTakesAGpuOnlyAfterAKernelHasRunOnIt) {
  const OpenedBackend opened = open_backend(BackendChoice::automatic);
  EXPECT_STREQ(opened.backend->name(), "cuda");
  EXPECT_EQ(opened.note, "");
  EXPECT_EQ(emulator::take_counters().kernels, 1);
}

TEST_F(CudaBackend, ChoosingTheCpuNeverTouchesTheDriver) {
  EXPECT_STREQ(open_backend(BackendChoice::cpu).backend->name(), "cpu");
  EXPECT_EQ(emulator::take_counters().calls, 0);
}

TEST_F(CudaBackend, WithoutAUsableGpuAutoSaysWhyAndCudaIsAnError) {
  for (const auto& [condition, reason] : {std::pair{Condition::no_driver, "no NVIDIA driver"},
                                          {Condition::no_device, "no NVIDIA GPU"},
                                          {Condition::no_kernel_image, "no code for this GPU"}}) {
    emulator::reset({emulator::Order::forward, false, condition});
    const OpenedBackend opened = open_backend(BackendChoice::automatic);
    EXPECT_STREQ(opened.backend->name(), "cpu");
    EXPECT_THAT(opened.note, HasSubstr(reason));
    EXPECT_THAT(
        [] { open_backend(BackendChoice::cuda); },
        testing::ThrowsMessage<Error>(testing::AllOf(HasSubstr(reason), HasSubstr("--backend auto"))));
    EXPECT_EQ(emulator::live_objects(), 0);
  }
}

/// Makes every kind of call. Sizes repeat, but the number of queries grows with `round`.
class Exercise {
 public:
  void run(int round) {
    backend_->upload({raw_.data(), kSize.width, kSize.height, 2 * kSize.width, PixelFormat::bayer16},
                     *frame_[0]);
    backend_->run_fixed(this, [&] {
      fill_pyramid(*backend_, frame_);
      backend_->remap(*frame_[0], *table_, *other_);
      backend_->normalise(*frame_[0], nullptr, *other_);
    });
    backend_->corners(*other_, {CornerScore::harris, {0, 0, 8 + 4 * round, 12}, 4}, corners_);
    backend_->search(*other_, *other_, {4, 4}, std::vector<PatchQuery>(1 + 9 * round, {4, 4, {2, 2, 8, 8}}),
                     matches_);
    backend_->track(frame_, frame_, {6, 2, 2}, std::vector<TrackQuery>(1 + 9 * round, {{8, 6}, {8, 6}}),
                    tracks_);
    backend_->align(*other_, *frame_[0], 8, sums_);
    backend_->dense_flow(*other_, *frame_[0], FlowPreset::fast, round % 2 == 1 ? &flow_ : nullptr, flow_);
  }

  const FlowField& flow() const { return flow_; }

 private:
  static constexpr Size kSize{16, 12};
  std::unique_ptr<Backend> backend_ = make_cuda_backend();
  std::vector<std::uint8_t> raw_ = random_bytes(std::size_t{2} * kSize.width * kSize.height, 1);
  Pyramid frame_ = make_pyramid(*backend_, kSize, 2);
  std::unique_ptr<Image> other_ = backend_->make_image(kSize);
  std::unique_ptr<RemapTable> table_ =
      backend_->make_table(kSize, kSize, std::vector<Point>(std::size_t{kSize.width} * kSize.height));
  std::vector<Corner> corners_;
  std::vector<PatchMatch> matches_;
  std::vector<Track> tracks_;
  std::vector<AlignmentSums> sums_;
  FlowField flow_;
};

TEST_F(CudaBackend, OnceSizesRepeatNothingIsAllocatedAndEachResultCostsOneWait) {
  for (const bool integrated : {false, true}) {
    emulator::reset({emulator::Order::shuffled, integrated});
    Exercise exercise;
    exercise.run(0);
    exercise.run(1);
    for (int round = 2; round < 4; ++round) {
      emulator::take_counters();
      exercise.run(round);
      const emulator::Counters counted = emulator::take_counters();
      EXPECT_EQ(counted.allocations, 0);
      EXPECT_EQ(counted.uploads, integrated ? 0 : 1) << "an integrated GPU reads the pinned picture in place";
      EXPECT_EQ(counted.synchronisations, 5);
      EXPECT_EQ(counted.graph_launches, 2);
    }
  }
}

TEST_F(CudaBackend, AFailureOfAnyOneCallIsAFaultAndLeaksNothing) {
  int calls = 0;
  {
    Exercise exercise;
    exercise.run(0);
    calls = emulator::take_counters().calls;
  }
  ASSERT_GT(calls, 50);
  for (int good = 0; good < calls; ++good) {
    emulator::reset();
    emulator::fail_once_after(good);
    ASSERT_THROW(Exercise().run(0), BackendFault) << "call " << good << " is not checked";
    ASSERT_EQ(emulator::live_objects(), 0) << "after call " << good << " failed";
    ASSERT_EQ(emulator::complaint(), "") << "after call " << good << " failed";
  }
}

TEST_F(CudaBackend, AGraphDoesNotOutliveItsPictures) {
  const auto backend = make_cuda_backend();
  for (const int level : {10, 20}) {
    const auto source = uploaded(*backend, draw({level, 4}, [&](int, int) { return level; }));
    const auto copy = backend->make_image(source->size());
    backend->run_fixed(this, [&] { backend->copy(*source, *copy); });
    EXPECT_THAT(downloaded(*backend, *copy).pixels, testing::Each(level));
  }
}

TEST_F(CudaBackend, TwoCamerasWorkFromTwoThreads) {
  const auto flow = [] {
    Exercise exercise;
    for (int round = 0; round < 4; ++round) exercise.run(round);
    return exercise.flow().u_px;
  };
  const std::vector<float> alone = flow();
  std::vector<float> second;
  std::thread other([&] { second = flow(); });
  EXPECT_EQ(flow(), alone);
  other.join();
  EXPECT_EQ(second, alone);
}

}  // namespace
}  // namespace treadlight
