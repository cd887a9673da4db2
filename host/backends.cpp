#include "host/backends.h"

#include "cuda/cuda_backend.h"
#include "cuda/opencv/opencv_backend.h"
#include "treadlight/error.h"

namespace treadlight {

OpenedBackend open_backend(BackendChoice choice) {
  if (choice == BackendChoice::cpu) return {make_cpu_backend(), {}};
  const bool opencv = choice == BackendChoice::opencv;
  try {
    OpenedBackend opened;
    opened.backend = opencv ? make_opencv_backend(opened.note) : make_cuda_backend();
    return opened;
  } catch (const BackendFault& fault) {
    if (choice == BackendChoice::automatic) return {make_cpu_backend(), fault.what()};
    throw Error(std::string(opencv ? "the opencv" : "the cuda") + " back end cannot run: " + fault.what() +
                "; use --backend auto or cpu");
  }
}

}  // namespace treadlight
