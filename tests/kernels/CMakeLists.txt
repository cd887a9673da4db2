treadlight_layer(reference
  SOURCES reference_backend.cpp reference_matching.cpp reference_pictures.cpp
  PUBLIC treadlight_kernels
  PRIVATE treadlight_exact_arithmetic)
