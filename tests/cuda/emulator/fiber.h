#pragma once

#include <boost/context/detail/fcontext.hpp>
#include <cstddef>

namespace treadlight::emulator {

/// A stack to switch to. This uses Boost.Context's bare switch, since its `fiber` class tells
/// AddressSanitizer about stacks only when built on ucontext, which costs a system call for each switch.
class Fiber {
 public:
  /// Stands for the stack of whoever first switches away from it.
  Fiber() = default;

  /// `entry` must never return. Nothing on the stack is unwound when the fiber is destroyed.
  explicit Fiber(void (*entry)());
  ~Fiber();
  Fiber(const Fiber&) = delete;
  Fiber& operator=(const Fiber&) = delete;

  /// Called on the running fiber. Returns when another switches back to it.
  void switch_to(Fiber& next);

 private:
  static void start(boost::context::detail::transfer_t from);
  void arrive(boost::context::detail::transfer_t from);

  void (*entry_)() = nullptr;
  boost::context::detail::fcontext_t context_ = nullptr;
  Fiber* next_ = nullptr;
  void* mapping_ = nullptr;
  const void* stack_ = nullptr;
  std::size_t stack_bytes_ = 0;
  [[maybe_unused]] void* sanitizer_stack_ = nullptr;
};

}  // namespace treadlight::emulator
