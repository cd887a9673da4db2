#include "tests/cuda/emulator/fiber.h"

#include <sys/mman.h>

#include <new>

#include "tests/cuda/emulator/sanitizer.h"

namespace treadlight::emulator {
namespace {

namespace context = boost::context::detail;

constexpr std::size_t kGuardBytes = std::size_t{64} << 10;  // the largest page size in use
constexpr std::size_t kStackBytes = std::size_t{192} << 10;

// Stacks that all began at one offset in their pages would compete for the same few cache sets.
std::size_t next_stagger_bytes() {
  static std::size_t made = 0;
  return ++made * 448 % 32768;
}

}  // namespace

Fiber::Fiber(void (*entry)()) : entry_(entry), stack_bytes_(kStackBytes) {
  mapping_ =
      mmap(nullptr, kGuardBytes + kStackBytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapping_ == MAP_FAILED || mprotect(mapping_, kGuardBytes, PROT_NONE) != 0) throw std::bad_alloc();
  char* const bottom = static_cast<char*>(mapping_) + kGuardBytes;
  stack_ = bottom;
  const std::size_t usable = kStackBytes - next_stagger_bytes();
  context_ = context::make_fcontext(bottom + usable, usable, start);
}

Fiber::~Fiber() {
  if (mapping_ == nullptr) return;
  allow_access(stack_, stack_bytes_);
  munmap(mapping_, kGuardBytes + kStackBytes);
}

void Fiber::switch_to(Fiber& next) {
  next_ = &next;
#ifdef TREADLIGHT_ASAN
  __sanitizer_start_switch_fiber(&sanitizer_stack_, next.stack_, next.stack_bytes_);
#endif
  arrive(context::jump_fcontext(next.context_, this));
}

void Fiber::start(context::transfer_t from) {
  Fiber& self = *static_cast<Fiber*>(from.data)->next_;
  self.arrive(from);
  self.entry_();
}

void Fiber::arrive(context::transfer_t from) {
  Fiber& previous = *static_cast<Fiber*>(from.data);
  previous.context_ = from.fctx;
#ifdef TREADLIGHT_ASAN
  __sanitizer_finish_switch_fiber(sanitizer_stack_, &previous.stack_, &previous.stack_bytes_);
#endif
}

}  // namespace treadlight::emulator
