#pragma once

namespace treadlight::bench {

/// The least that a piece of work takes by its definition, or what one core can do in a second.
struct Effort {
  double bytes = 0;          ///< read and written
  double operations = 0;     ///< on 32 bits, unfused
  double multiply_adds = 0;  ///< on 16 bits
};

/// Measures one core on the instruction set that Highway now dispatches to. Its bandwidth is that of copying
/// within `bytes` of memory, so the same caches help it as help a kernel that touches as much.
Effort measure_limits(double bytes);

}  // namespace treadlight::bench
