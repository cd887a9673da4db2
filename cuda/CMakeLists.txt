treadlight_layer(backends SOURCES ../host/backends.cpp)
if(TARGET treadlight_kernels)
  target_link_libraries(treadlight_backends PUBLIC treadlight_kernels)
endif()
