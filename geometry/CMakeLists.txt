find_package(Eigen3 3.3 REQUIRED NO_MODULE)
add_library(treadlight_geometry INTERFACE)
target_link_libraries(treadlight_geometry INTERFACE treadlight_api Eigen3::Eigen)
