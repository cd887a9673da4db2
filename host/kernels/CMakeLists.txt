include(../../cmake/highway.cmake)

# For every target that compiles the *_math.h headers: fused multiply-adds would round differently.
add_library(treadlight_exact_arithmetic INTERFACE)
target_compile_options(treadlight_exact_arithmetic INTERFACE "$<$<COMPILE_LANGUAGE:CXX>:-ffp-contract=off>")

# Highway with the instruction sets that the kernels are written for: vectors of a fixed size, 128 bits or
# more. Where there is no SIMD that means its emulation, which some GCC releases miscompile under strict
# aliasing.
add_library(treadlight_highway INTERFACE)
target_link_libraries(treadlight_highway INTERFACE hwy::hwy)
set(unused_targets "HWY_SSSE3|HWY_AVX3_DL|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV")
if(TREADLIGHT_SANITIZE AND CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
  # Instrumented emulation takes minutes to compile. SSE4 and AVX2 reach the same memory as it and AVX-512.
  string(APPEND unused_targets "|HWY_AVX3")
  target_compile_options(treadlight_highway INTERFACE -msse4.2 -maes -mpclmul)
endif()
target_compile_definitions(treadlight_highway INTERFACE HWY_BROKEN_EMU128=0 "HWY_DISABLED_TARGETS=(${unused_targets})")
target_compile_options(treadlight_highway INTERFACE -fno-strict-aliasing)

treadlight_layer(kernels
  SOURCES argument_checks.cpp corner_math.cpp flow_pyramid.cpp
          cpu/align.cpp cpu/corners.cpp cpu/cpu_backend.cpp cpu/dense_flow.cpp cpu/filters.cpp cpu/resample.cpp
          cpu/search.cpp cpu/to_grey.cpp cpu/track.cpp
  PRIVATE treadlight_exact_arithmetic treadlight_highway)
# GCC would keep loaded pixels for later steps of the dot products, and spill the sums to make room.
set_source_files_properties(cpu/search.cpp PROPERTIES COMPILE_OPTIONS $<$<CXX_COMPILER_ID:GNU>:-fno-predictive-commoning>)
