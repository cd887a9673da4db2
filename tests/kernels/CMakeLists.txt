treadlight_layer(reference
  SOURCES reference_backend.cpp reference_flow.cpp reference_matching.cpp reference_pictures.cpp test_pictures.cpp
  PUBLIC treadlight_kernels
  PRIVATE treadlight_exact_arithmetic)

# Objects, since nothing refers to a test and a linker would leave it in an archive.
add_library(treadlight_parity OBJECT parity_flow.cpp parity_matching.cpp parity_pictures.cpp)
target_link_libraries(treadlight_parity PUBLIC treadlight_reference GTest::gtest)
target_compile_options(treadlight_parity PRIVATE -O1)

treadlight_test(kernels
  SOURCES highway_parity_test.cpp
  LINK treadlight_parity treadlight_highway)
