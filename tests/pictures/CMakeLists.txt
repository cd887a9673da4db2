find_package(PNG REQUIRED)
find_package(JPEG REQUIRED)
treadlight_test(pictures SOURCES pictures_test.cpp LINK treadlight_pictures PNG::PNG JPEG::JPEG)
