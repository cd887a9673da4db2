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
  SOURCES cuda_backend_test.cpp emulated_parity_test.cpp emulator_test.cpp odometer_on_gpu_test.cpp
  LINK treadlight_cuda_emulated treadlight_backends treadlight_host treadlight_sim treadlight_parity)

treadlight_test(gpu SOURCES gpu_parity_test.cpp LINK treadlight_backends treadlight_cuda treadlight_parity)

treadlight_test(no_toolkit SOURCES no_toolkit_test.cpp ../../cuda/no_toolkit.cpp LINK treadlight_backends)

if(TARGET treadlight_opencv_module)
  treadlight_test(opencv_backend SOURCES opencv_test.cpp LINK treadlight_backends treadlight_reference)
  # Where the module is looked for: beside the program's folder.
  set_target_properties(opencv_backend_test PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/tests")
endif()

# For testing only, so not installed.
add_executable(treadlight-emulated emulated_main.cpp)
target_link_libraries(treadlight-emulated PRIVATE treadlight_cuda_emulated treadlight_program fmt::fmt)
set_target_properties(treadlight-emulated PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
