# find_package(OpenCV COMPONENTS core ...) that also works with only those modules' packages installed.
# Debian ships OpenCV's own CMake files in libopencv-dev, which brings every module and their dependencies.
# Either way it defines the targets opencv_<module>, OpenCV_LIBS and OpenCV_INCLUDE_DIRS.

set(opencv_required "")
set(opencv_optional "")
foreach(module IN LISTS OpenCV_FIND_COMPONENTS)
  if(OpenCV_FIND_REQUIRED_${module})
    list(APPEND opencv_required ${module})
  else()
    list(APPEND opencv_optional ${module})
  endif()
endforeach()
find_package(OpenCV CONFIG QUIET COMPONENTS ${opencv_required} OPTIONAL_COMPONENTS ${opencv_optional})
if(OpenCV_FOUND)
  return()
endif()

find_path(OpenCV_INCLUDE_DIRS opencv2/core.hpp PATH_SUFFIXES opencv4)
set(OpenCV_LIBS "")
foreach(module IN ITEMS core ${opencv_required} ${opencv_optional})
  find_library(OpenCV_${module}_LIBRARY opencv_${module})
  if(OpenCV_${module}_LIBRARY AND EXISTS "${OpenCV_INCLUDE_DIRS}/opencv2/${module}.hpp")
    set(OpenCV_${module}_FOUND TRUE)
    list(APPEND OpenCV_LIBS opencv_${module})
    if(NOT TARGET opencv_${module})
      add_library(opencv_${module} UNKNOWN IMPORTED)
      set_target_properties(opencv_${module} PROPERTIES IMPORTED_LOCATION "${OpenCV_${module}_LIBRARY}"
                                                        INTERFACE_INCLUDE_DIRECTORIES "${OpenCV_INCLUDE_DIRS}")
      if(NOT module STREQUAL core)
        set_target_properties(opencv_${module} PROPERTIES INTERFACE_LINK_LIBRARIES opencv_core)
      endif()
    endif()
  endif()
endforeach()

include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(OpenCV REQUIRED_VARS OpenCV_core_LIBRARY OpenCV_INCLUDE_DIRS HANDLE_COMPONENTS)
