treadlight_layer(vision
  SOURCES camera_pipeline.cpp front_ends.cpp lens.cpp
  PUBLIC treadlight_geometry treadlight_kernels
  PRIVATE fmt::fmt)
