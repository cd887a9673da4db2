// The emulator is trusted to find faults in kernels, so it is tried here on kernels with known faults.

#include "tests/cuda/emulator/emulator.h"

#include <gmock/gmock.h>

#include <numeric>
#include <vector>

#include "cuda/buffers.h"
#include "cuda/launch.cuh"

namespace treadlight::cuda {
namespace {

using emulator::Order;
using testing::ElementsAre;
using testing::HasSubstr;

constexpr int kThreads = 96;

__global__ void mirror(int* values, bool with_barrier) {
  __shared__ int tile[kThreads];
  tile[threadIdx.x] = values[threadIdx.x];
  if (with_barrier) __syncthreads();
  values[threadIdx.x] = tile[kThreads - 1 - threadIdx.x];
}

// A warp operation in place of the barrier orders the lanes of one warp, but not the warps.
__global__ void mirror_with_only_warps_in_step(int* values) {
  __shared__ int tile[kThreads];
  tile[threadIdx.x] = values[threadIdx.x];
  __syncwarp();
  values[threadIdx.x] = tile[kThreads - 1 - threadIdx.x];
}

__global__ void leave_before_barrier(int first_to_leave) {
  if (static_cast<int>(threadIdx.x) >= first_to_leave) return;
  __syncthreads();
}

__global__ void wait_at_two_barriers(int split) {
  if (static_cast<int>(threadIdx.x) < split) __syncthreads();
  if (static_cast<int>(threadIdx.x) >= split) __syncthreads();
}

__global__ void shuffle_in_half_a_warp(int* values) {
  if (threadIdx.x % 2 == 0) values[threadIdx.x] = __shfl_xor_sync(~0U, 1, 2);
}

__global__ void sum_each_warp(int* values) {
  int sum = values[threadIdx.x];
  for (int step = 16; step > 0; step /= 2) sum += __shfl_xor_sync(~0U, sum, step);
  values[threadIdx.x] = sum + 10000 * __shfl_sync(~0U, static_cast<int>(threadIdx.x), 3);
}

__global__ void queue_up(int* values) {
  values[1 + atomicAdd(values, 1)] = static_cast<int>(blockIdx.x * blockDim.x + threadIdx.x);
}

__global__ void add_one(int* values, int offset) { values[static_cast<int>(threadIdx.x) + offset] += 1; }

__global__ void read_at(const int* source, int offset, int* values) {
  values[threadIdx.x] = source[static_cast<int>(threadIdx.x) + offset];
}

class Emulator : public testing::Test {
 protected:
  Emulator() { start(Order::forward); }
  ~Emulator() override { emulator::reset(); }

  void start(Order order) {
    emulator::reset({order});
    std::iota(values_.host, values_.host + kThreads, 0);
  }

  std::vector<int> finish(int count = kThreads) {
    stream_.wait();
    return {values_.host, values_.host + count};
  }

  std::string fault() {
    try {
      stream_.wait();
    } catch (const BackendFault& error) {
      return error.what();
    }
    return "none";
  }

  static std::vector<int> mirrored() {
    std::vector<int> values(kThreads);
    std::iota(values.rbegin(), values.rend(), 0);
    return values;
  }

  Stream stream_;
  MappedBuffer mapped_{stream_};
  DeviceBuffer on_device_{stream_};
  Shared<int> values_ = mapped_.reserve<int>(kThreads);
};

constexpr Order kOrders[] = {Order::forward, Order::reverse, Order::shuffled};

TEST_F(Emulator, AMissingBarrierSpoilsTheResultInEveryOrder) {
  for (const Order order : kOrders) {
    for (const bool with_barrier : {true, false}) {
      start(order);
      // New values each time, so that what an earlier launch left in the tile is of no help.
      const int base = 1000 * (2 * static_cast<int>(order) + (with_barrier ? 1 : 2));
      std::iota(values_.host, values_.host + kThreads, base);
      launch(stream_, mirror, 1, kThreads, values_.device, with_barrier);
      std::vector<int> result = finish();
      for (int& value : result) value -= base;
      EXPECT_EQ(result == mirrored(), with_barrier);
    }
  }
}

TEST_F(Emulator, AWarpOperationIsNoBarrierForTheBlock) {
  launch(stream_, mirror_with_only_warps_in_step, 1, kThreads, values_.device);
  EXPECT_NE(finish(), mirrored());
}

TEST_F(Emulator, ReportsABarrierThatSomeThreadsNeverReach) {
  for (const Order order : kOrders) {
    for (const int first_to_leave : {32, 95}) {
      start(order);
      launch(stream_, leave_before_barrier, 2, kThreads, first_to_leave);
      EXPECT_THAT(fault(),
                  testing::AllOf(HasSubstr("has left the kernel"), HasSubstr("waits at the barrier")));
    }
  }
  start(Order::forward);
  launch(stream_, mirror, 1, kThreads, values_.device, true);
  EXPECT_EQ(finish(), mirrored()) << "it works again after a reset";
}

TEST_F(Emulator, ReportsThreadsThatWaitAtDifferentBarriers) {
  launch(stream_, wait_at_two_barriers, 1, kThreads, 64);
  EXPECT_THAT(fault(), testing::ContainsRegex("thread 0 waits at the barrier .* but thread 95 waits at the"));
}

TEST_F(Emulator, ReportsAShuffleThatSomeLanesSkip) {
  launch(stream_, shuffle_in_half_a_warp, 1, 32, values_.device);
  EXPECT_THAT(fault(), HasSubstr("waits at the warp operation"));
}

TEST_F(Emulator, ShufflesStayWithinTheirWarp) {
  for (const Order order : kOrders) {
    start(order);
    launch(stream_, sum_each_warp, 1, kThreads, values_.device);
    const std::vector<int> sums = finish();
    EXPECT_THAT((std::vector{sums[0], sums[31], sums[32], sums[95]}),
                ElementsAre(30496, 30496, 351520, 672544));
  }
}

TEST_F(Emulator, RunsThreadsForwardsBackwardsAndShuffled) {
  const auto arrivals = [&](Order order) {
    start(order);
    launch(stream_, queue_up, 2, 40, values_.device);
    stream_.wait();
    return std::vector<int>(values_.host + 1, values_.host + 81);
  };
  std::vector<int> ascending(80);
  std::iota(ascending.begin(), ascending.end(), 0);
  const std::vector<int> descending(ascending.rbegin(), ascending.rend());
  EXPECT_EQ(arrivals(Order::forward), ascending);
  EXPECT_EQ(arrivals(Order::reverse), descending);
  EXPECT_THAT(arrivals(Order::shuffled), testing::AllOf(testing::UnorderedElementsAreArray(ascending),
                                                        testing::Ne(ascending), testing::Ne(descending)));
}

TEST_F(Emulator, CatchesAWriteJustOutsideDeviceMemory) {
  for (const int offset : {-1, 1}) {
    DeviceBuffer buffer(stream_);
    int* const array = buffer.reserve<int>(kThreads);
    const auto overrun = [&] {
      launch(stream_, add_one, 1, kThreads, array, offset);
      return fault();
    };
    if (emulator::kSanitized) {
      EXPECT_DEATH(overrun(), "AddressSanitizer");
    } else {
      EXPECT_THAT(overrun(), HasSubstr(offset < 0 ? "wrote before" : "wrote past the end"));
    }
    emulator::reset();
  }
}

#ifdef TREADLIGHT_ASAN
TEST_F(Emulator, CatchesAReadPastDeviceMemory) {
  const int* const array = on_device_.reserve<int>(kThreads);
  EXPECT_DEATH((launch(stream_, read_at, 1, kThreads, array, 1, values_.device), stream_.wait()),
               "AddressSanitizer");
}

TEST_F(Emulator, CatchesAnOverrunOfSharedMemory) {
  EXPECT_DEATH((launch(stream_, mirror, 1, kThreads + 1, values_.device, true), stream_.wait()),
               "out of bounds|AddressSanitizer");
}

TEST_F(Emulator, CatchesTheHostTouchingDeviceMemory) {
  volatile int* const array = on_device_.reserve<int>(kThreads);
  EXPECT_DEATH(array[0] = 1, "AddressSanitizer");
}
#endif

TEST_F(Emulator, DeviceMemoryStartsAsGarbage) {
  launch(stream_, read_at, 1, kThreads, on_device_.reserve<int>(kThreads), 0, values_.device);
  const std::vector<int> words = finish();
  EXPECT_NE(words[0], words[1]);
  for (const int word : words) EXPECT_TRUE(std::isnan(__uint_as_float(word)));
}

TEST_F(Emulator, WorkIsNotDoneUntilTheHostWaits) {
  launch(stream_, add_one, 1, kThreads, values_.device, 0);
  EXPECT_EQ(values_.host[0], 0);
  EXPECT_THAT(finish(2), ElementsAre(1, 2));
}

TEST_F(Emulator, ACopyReadsItsSourceOnlyWhenItRuns) {
  int* const array = on_device_.reserve<int>(1);
  queue_copy(stream_, array, values_.host, sizeof(int), cudaMemcpyHostToDevice);
  queue_copy(stream_, values_.host + 1, array, sizeof(int), cudaMemcpyDeviceToHost);
  values_.host[0] = 77;
  EXPECT_THAT(finish(2), ElementsAre(77, 77));
}

TEST_F(Emulator, RefusesACopyFromPageableMemoryOrPastTheEnd) {
  int* const array = on_device_.reserve<int>(1);
  const int pageable = 0;
  EXPECT_THROW(queue_copy(stream_, array, &pageable, sizeof(int), cudaMemcpyHostToDevice), BackendFault);
  emulator::reset();
  EXPECT_THROW(queue_copy(stream_, array, values_.host, sizeof(int) + 1, cudaMemcpyHostToDevice),
               BackendFault);
}

TEST_F(Emulator, RefusesAnEmptyGridAndAnOversizedBlock) {
  EXPECT_THROW(launch(stream_, add_one, 0, kThreads, values_.device, 0), BackendFault);
  emulator::reset();
  EXPECT_THROW(launch(stream_, add_one, 1, dim3(33, 32), values_.device, 0), BackendFault);
}

TEST_F(Emulator, AGraphKeepsTheArgumentsThatItWasRecordedWith) {
  for (const int offset : {0, 1, 2}) {
    stream_.replay(this, [&] {
      launch(stream_, add_one, 1, 1, values_.device, offset);
      launch(stream_, add_one, 1, 1, values_.device, offset);
    });
  }
  EXPECT_THAT(finish(3), ElementsAre(6, 1, 2));
  const emulator::Counters counted = emulator::take_counters();
  EXPECT_EQ(counted.launches, 3);
  EXPECT_EQ(counted.kernels, 6);
  EXPECT_EQ(counted.synchronisations, 1);
}

TEST_F(Emulator, RefusesAnAllocationDuringACapture) {
  EXPECT_THROW(stream_.replay(this, [&] { on_device_.reserve<int>(1); }), BackendFault);
  EXPECT_THAT(emulator::complaint(), HasSubstr("during a graph capture"));
}

TEST_F(Emulator, AnInjectedFaultComesOnTimeAndStays) {
  emulator::fail_after(1);
  launch(stream_, add_one, 1, kThreads, values_.device, 0);
  EXPECT_THROW(launch(stream_, add_one, 1, kThreads, values_.device, 0), BackendFault);
  EXPECT_THROW(stream_.wait(), BackendFault);
}

}  // namespace
}  // namespace treadlight::cuda
