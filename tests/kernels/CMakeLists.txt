treadlight_layer(reference
  SOURCES reference_backend.cpp reference_flow.cpp reference_matching.cpp reference_pictures.cpp test_pictures.cpp
  PUBLIC treadlight_kernels
  PRIVATE treadlight_exact_arithmetic)

# Objects, since nothing refers to a test and a linker would leave it in an archive.
add_library(treadlight_parity OBJECT parity_flow.cpp parity_matching.cpp parity_pictures.cpp)
target_link_libraries(treadlight_parity PUBLIC treadlight_reference GTest::gtest)
target_compile_options(treadlight_parity PRIVATE -O1)

treadlight_test(kernels
  SOURCES dense_flow_test.cpp highway_parity_test.cpp known_truth_test.cpp
  LINK treadlight_parity treadlight_highway)
target_compile_options(kernels_test PRIVATE -O1)

treadlight_test(kernels_allocation SOURCES allocation_test.cpp LINK treadlight_reference)

find_package(OpenCV QUIET COMPONENTS core imgproc video)
if(OpenCV_FOUND)
  treadlight_test(kernels_opencv
    SOURCES opencv_agreement_test.cpp
    LINK treadlight_reference opencv_core opencv_imgproc opencv_video)
  target_compile_options(kernels_opencv_test PRIVATE -O1)
endif()

treadlight_test(public_flow SOURCES public_flow_test.cpp LINK treadlight_host treadlight_reference)
