#include "host/backends.h"

#include "treadlight/error.h"

namespace treadlight {

OpenedBackend open_backend(BackendChoice choice) {
  if (choice == BackendChoice::cuda || choice == BackendChoice::opencv) {
    throw Error("this build has only the CPU back end; use --backend cpu");
  }
  return {make_cpu_backend(), choice == BackendChoice::automatic ? "this build has no CUDA" : ""};
}

}  // namespace treadlight
