# The manual, and `cpack -G DEB`.

install(FILES README.md DESTINATION share/doc/treadlight)
install(FILES LICENSE DESTINATION share/doc/treadlight RENAME copyright)
install(DIRECTORY docs examples DESTINATION share/doc/treadlight)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The Treadlight project")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "Measures a robot's true motion with cameras and optical flow chips, and fuses it
with an IMU and wheels. This package has the program and the C++ library.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
include(CPack)
