// Each thread runs until it ends or has to wait, and each warp until its block's next barrier, before the
// next one starts. That is as far out of step as a GPU may take them, so a missing barrier shows.

#include "tests/cuda/emulator/grid.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <memory>
#include <numeric>
#include <random>
#include <vector>

#include "tests/cuda/emulator/fiber.h"

// The linker's names for the two ends of the section that holds every __shared__ variable.
extern "C" __attribute__((weak)) char __start_emulated_shared[], __stop_emulated_shared[];

namespace treadlight::emulator {
namespace {

constexpr unsigned kLanes = 32;

// Where a thread has stopped: at the kernel's end, at a barrier (its line) or in a warp operation (minus it).
constexpr int kAtEnd = 0;

std::string describe(int stop) {
  if (stop == kAtEnd) return "has left the kernel";
  return fmt::format("waits at the {} on line {}", stop > 0 ? "barrier" : "warp operation", std::abs(stop));
}

struct Thread {
  uint3 index;
  unsigned number;
  Fiber* fiber;  ///< null unless it waits: threads that never do run one after another on the same fiber
};

class Scheduler {
 public:
  std::string run(dim3 grid, dim3 block, Order order, const std::function<void()>& kernel) {
    gridDim = grid;
    blockDim = block;
    order_ = order;
    kernel_ = &kernel;
    fault_.clear();
    threads_.clear();
    for (unsigned i = 0; i < block.x * block.y * block.z; ++i)
      threads_.push_back({unravel(i, block), i, nullptr});
    turns_.resize(threads_.size());
    arrange(blocks_, grid.x * grid.y * grid.z);
    arrange_turns();
    for (const unsigned number : blocks_) {
      blockIdx = unravel(number, grid);
      start_round();
      running_ = &host_;
      resume(*turns_[0]);
      if (!fault_.empty()) break;
    }
    if (!fault_.empty()) {  // Some fibers are stuck inside the kernel.
      idle_.clear();
      fibers_.clear();
    }
    return fault_;
  }

  void wait(int stop) {
    turns_[turn_]->fiber = running_;
    if (Thread* next = next_thread(stop)) return resume(*next);
    switch_to(host_);
  }

  const std::uint64_t* exchange(unsigned mask, std::uint64_t brought, int line) {
    if (mask != ~0U || warp_end_ - warp_begin_ != kLanes) {
      fault_ = fmt::format("the warp operation on line {} is not for a whole warp", line);
      switch_to(host_);
    }
    // Two sets of slots, since the first lane writes its next value before the last has read this one.
    auto& slots = slots_[slot_set_];
    slots[running_lane] = brought;
    wait(-line);
    return slots.data();
  }

 private:
  static uint3 unravel(unsigned number, dim3 size) {
    return {number % size.x, number / size.x % size.y, number / (size.x * size.y)};
  }

  [[noreturn]] static void work();

  void arrange(std::vector<unsigned>& numbers, unsigned count) {
    numbers.resize(count);
    std::iota(numbers.begin(), numbers.end(), 0U);
    if (order_ == Order::reverse) std::reverse(numbers.begin(), numbers.end());
    if (order_ == Order::shuffled) std::shuffle(numbers.begin(), numbers.end(), random_);
  }

  void arrange_turns() {
    arrange(warps_, (threads_.size() + kLanes - 1) / kLanes);
    arrange(lanes_, kLanes);
    auto turn = turns_.begin();
    for (const unsigned warp : warps_) {
      for (const unsigned lane : lanes_) {
        if (warp * kLanes + lane < threads_.size()) *turn++ = &threads_[warp * kLanes + lane];
      }
    }
  }

  void start_round() {
    if (order_ == Order::shuffled) arrange_turns();
    turn_ = 0;
    start_warp();
  }

  void start_warp() {
    warp_begin_ = turn_;
    const unsigned first = turns_[turn_]->number / kLanes * kLanes;
    warp_end_ = turn_ + std::min<unsigned>(kLanes, threads_.size() - first);
  }

  Thread* diverged(unsigned other_turn, int other_stop, int stop) {
    fault_ = fmt::format("in block ({}, {}, {}), thread {} {} but thread {} {}", blockIdx.x, blockIdx.y,
                         blockIdx.z, turns_[other_turn]->number, describe(other_stop), turns_[turn_]->number,
                         describe(stop));
    return nullptr;
  }

  // Whose turn it is now that the running thread has stopped; null if the block is over.
  Thread* next_thread(int stop) {
    if (turn_ == warp_begin_) warp_stop_ = stop;
    if (stop != warp_stop_) return diverged(warp_begin_, warp_stop_, stop);
    if (turn_ + 1 < warp_end_) return turns_[++turn_];
    if (stop < 0) {
      slot_set_ ^= 1;
      turn_ = warp_begin_;
      return turns_[turn_];
    }
    if (warp_begin_ == 0) block_stop_ = stop;
    if (stop != block_stop_) return diverged(0, block_stop_, stop);
    if (++turn_ < turns_.size()) {
      start_warp();
    } else if (stop == kAtEnd) {
      return nullptr;
    } else {
      start_round();
    }
    return turns_[turn_];
  }

  Fiber& idle_fiber() {
    if (idle_.empty()) return *fibers_.emplace_back(std::make_unique<Fiber>(work));
    Fiber& fiber = *idle_.back();
    idle_.pop_back();
    return fiber;
  }

  void resume(const Thread& thread) {
    threadIdx = thread.index;
    running_lane = thread.number % kLanes;
    switch_to(thread.fiber != nullptr ? *thread.fiber : idle_fiber());
  }

  void switch_to(Fiber& next) {
    Fiber& previous = *running_;
    running_ = &next;
    if (&next != &previous) previous.switch_to(next);
  }

  void run_thread() {
    (*kernel_)();
    turns_[turn_]->fiber = nullptr;
    idle_.push_back(running_);
    if (Thread* next = next_thread(kAtEnd)) return resume(*next);
    switch_to(host_);
  }

  const std::function<void()>* kernel_ = nullptr;
  Order order_ = Order::forward;
  std::minstd_rand random_;
  std::string fault_;

  std::vector<Thread> threads_;
  std::vector<Thread*> turns_;  ///< warp by warp
  std::vector<unsigned> blocks_, warps_, lanes_;
  unsigned turn_ = 0, warp_begin_ = 0, warp_end_ = 0;
  int warp_stop_ = kAtEnd, block_stop_ = kAtEnd;  ///< where the first thread of each stopped
  std::array<std::array<std::uint64_t, kLanes>, 2> slots_{};
  unsigned slot_set_ = 0;

  Fiber host_;
  Fiber* running_ = nullptr;
  std::vector<std::unique_ptr<Fiber>> fibers_;
  std::vector<Fiber*> idle_;
};

Scheduler scheduler;

void Scheduler::work() {
  for (;;) scheduler.run_thread();
}

}  // namespace

std::string run_grid(dim3 grid, dim3 block, Order order, const std::function<void()>& kernel) {
  std::fill(+__start_emulated_shared, +__stop_emulated_shared, '\xFF');
  return scheduler.run(grid, block, order, kernel);
}

void meet_block(int line) { scheduler.wait(line); }

const std::uint64_t* meet_warp(unsigned mask, std::uint64_t brought, int line) {
  return scheduler.exchange(mask, brought, line);
}

}  // namespace treadlight::emulator
