#include "host/backends.h"

#include "cuda/cuda_backend.h"
#include "treadlight/error.h"

namespace treadlight {

OpenedBackend open_backend(BackendChoice choice) {
  if (choice == BackendChoice::cpu) return {make_cpu_backend(), {}};
  if (choice == BackendChoice::opencv) throw Error("this build has no opencv back end; use --backend cpu");
  try {
    return {make_cuda_backend(), {}};
  } catch (const BackendFault& fault) {
    if (choice == BackendChoice::automatic) return {make_cpu_backend(), fault.what()};
    throw Error(std::string("the cuda back end cannot run: ") + fault.what() + "; use --backend auto or cpu");
  }
}

}  // namespace treadlight
