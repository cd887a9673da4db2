find_package(PNG REQUIRED)
find_package(JPEG REQUIRED)

treadlight_layer(pictures
  SOURCES jpeg_decoder.cpp png_decoder.cpp pnm_decoder.cpp raster.cpp read_picture.cpp write_picture.cpp
  PRIVATE PNG::PNG JPEG::JPEG fmt::fmt)
