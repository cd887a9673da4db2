#include "cuda/cuda_backend.h"

namespace treadlight {

std::unique_ptr<Backend> make_cuda_backend() {
  throw BackendFault("this program was built without the CUDA toolkit");
}

}  // namespace treadlight
