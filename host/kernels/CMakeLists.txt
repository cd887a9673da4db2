# For every target that compiles the *_math.h headers: fused multiply-adds would round differently.
add_library(treadlight_exact_arithmetic INTERFACE)
target_compile_options(treadlight_exact_arithmetic INTERFACE "$<$<COMPILE_LANGUAGE:CXX>:-ffp-contract=off>")

treadlight_layer(kernels
  SOURCES argument_checks.cpp corner_math.cpp
  PRIVATE treadlight_exact_arithmetic)
