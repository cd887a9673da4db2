#pragma once

// Controls of the emulated GPU. There is one in a process, as with the real runtime. It shows whether
// indexing, barriers, stream order and arithmetic are right, and says nothing about speed or memory ordering.

#include <cstddef>
#include <string>

namespace treadlight::emulator {

/// The order of a grid's blocks, a block's warps and a warp's lanes.
enum class Order { forward, reverse, shuffled };

enum class Condition { working, no_driver, no_device, no_kernel_image };

struct Settings {
  Order order = Order::shuffled;
  bool integrated = false;  ///< says that it shares the host's memory, as a Jetson does
  Condition condition = Condition::working;
};

struct Counters {
  int calls = 0;        ///< of the runtime, of any kind
  int allocations = 0;  ///< of memory, streams, events and graphs
  int uploads = 0;      ///< copies from the host
  int downloads = 0;
  int synchronisations = 0;
  int launches = 0;  ///< by the host: a graph is one
  int graph_launches = 0;
  int kernels = 0;  ///< that have run, in graphs or not
  std::size_t uploaded_bytes = 0;
  std::size_t downloaded_bytes = 0;
};

/// Takes new settings, clears any fault and zeroes the counters.
void reset(const Settings& settings = {});

/// What has happened since the last call of this or of `reset`.
Counters take_counters();

/// Lets `calls` more runtime calls succeed. All later ones fail, as they do after a real fault.
void fail_after(int calls);

/// Lets `calls` more succeed, and fails only the next. That goes unnoticed unless the very call is checked.
void fail_once_after(int calls);

/// The first misuse found since `reset`, or empty. It is also the text of the error that the calls return.
std::string complaint();

/// Memory, streams, events and graphs not yet released.
int live_objects();

}  // namespace treadlight::emulator
