find_package(Boost 1.71 CONFIG REQUIRED COMPONENTS context)

# The CUDA back end on the emulator. Objects come before archives on a link line, so a program that links this
# gets its make_cuda_backend in place of the one in treadlight_cuda.
add_library(treadlight_cuda_emulated OBJECT
  emulator/fiber.cpp emulator/grid.cpp emulator/memory.cpp emulator/runtime.cpp
  kernels_as_cpp.cpp ${TREADLIGHT_CUDA_HOST_SOURCES})
target_include_directories(treadlight_cuda_emulated BEFORE PUBLIC emulator)
target_compile_options(treadlight_cuda_emulated PRIVATE -fno-strict-aliasing)
target_link_libraries(treadlight_cuda_emulated
  PUBLIC treadlight_kernels
  PRIVATE Boost::context fmt::fmt Threads::Threads treadlight_exact_arithmetic)

treadlight_test(emulated
  SOURCES emulated_parity_test.cpp emulator_test.cpp
  LINK treadlight_cuda_emulated treadlight_parity)

treadlight_test(gpu SOURCES gpu_parity_test.cpp LINK treadlight_backends treadlight_cuda treadlight_parity)

treadlight_test(no_toolkit SOURCES no_toolkit_test.cpp ../../cuda/no_toolkit.cpp LINK treadlight_backends)
