find_package(Eigen3 3.3 REQUIRED NO_MODULE)
add_library(treadlight_geometry INTERFACE)
target_link_libraries(treadlight_geometry INTERFACE treadlight_api Eigen3::Eigen)

# Eigen's expressions are made of thousands of references and temporaries. Checking each of those more than
# doubles the time to compile. Bounds, lifetimes on the heap and arithmetic are still checked.
if(TREADLIGHT_SANITIZE)
  target_compile_options(treadlight_geometry INTERFACE
    -fno-sanitize=null,alignment,vptr,pointer-overflow,object-size -fno-sanitize-address-use-after-scope)
endif()
