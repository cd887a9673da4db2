# tests/cuda builds the same sources on the emulator.
set(host_sources buffers.cpp cuda_backend.cpp flow_solver.cpp stream.cpp uploader.cpp)
list(TRANSFORM host_sources PREPEND "${CMAKE_CURRENT_SOURCE_DIR}/")
set(TREADLIGHT_CUDA_HOST_SOURCES ${host_sources} PARENT_SCOPE)

if(TREADLIGHT_HAS_CUDA)
  # The static runtime looks for the driver only when it is first called, so the program starts without one.
  find_package(CUDAToolkit REQUIRED)
  treadlight_layer(cuda
    SOURCES ${host_sources} all_kernels.cu
    PUBLIC treadlight_kernels
    PRIVATE CUDA::cudart_static treadlight_exact_arithmetic)
  # Without fused multiply-adds a GPU rounds as the emulator does, which is where the kernels are tested.
  target_compile_options(treadlight_cuda PRIVATE "$<$<COMPILE_LANGUAGE:CUDA>:--fmad=false>")
  if(TREADLIGHT_WERROR)
    target_compile_options(treadlight_cuda PRIVATE "$<$<COMPILE_LANGUAGE:CUDA>:--Werror=all-warnings>")
  endif()
else()
  treadlight_layer(cuda SOURCES no_toolkit.cpp PUBLIC treadlight_kernels)
endif()

treadlight_layer(backends
  SOURCES ../host/backends.cpp opencv/opencv_backend.cpp
  PUBLIC treadlight_kernels
  PRIVATE treadlight_cuda treadlight_modules)

find_package(OpenCV QUIET COMPONENTS core imgproc video OPTIONAL_COMPONENTS cudaoptflow)
if(OpenCV_FOUND)
  treadlight_module(opencv SOURCES opencv/opencv_module.cpp LINK opencv_core opencv_imgproc opencv_video)
  if(TARGET opencv_cudaoptflow)
    target_link_libraries(treadlight_opencv_module PRIVATE opencv_cudaoptflow)
    target_compile_definitions(treadlight_opencv_module PRIVATE TREADLIGHT_CUDAOPTFLOW)
  endif()
  add_dependencies(treadlight_backends treadlight_opencv_module)
else()
  message(STATUS "OpenCV's video module was not found: building without the opencv back end")
endif()
