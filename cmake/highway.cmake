# Makes the target hwy::hwy: the system's Highway if it is recent enough, and else a pinned release.
# Without a network, unpack that release and give its folder as FETCHCONTENT_SOURCE_DIR_HIGHWAY.

find_package(hwy 1.0.3 CONFIG QUIET)
if(hwy_FOUND OR TARGET hwy::hwy)
  return()
endif()

message(NOTICE "Highway 1.0.3 or later was not found: building with its release 1.2.0")
include(FetchContent)
if(POLICY CMP0135)
  cmake_policy(SET CMP0135 NEW)
endif()
FetchContent_Declare(highway
  URL https://github.com/google/highway/archive/refs/tags/1.2.0.tar.gz
  URL_HASH SHA256=7e0be78b8318e8bdbf6fa545d2ecb4c90f947df03f7aadc42c1967f019e63343
  SOURCE_SUBDIR no-project)
FetchContent_MakeAvailable(highway)

# The kernels need only its run-time dispatch, and its own project would add tests, tools and install rules.
set(sources abort.cc aligned_allocator.cc per_target.cc print.cc targets.cc)
list(TRANSFORM sources PREPEND "${highway_SOURCE_DIR}/hwy/")
add_library(treadlight_hwy STATIC ${sources})
target_include_directories(treadlight_hwy SYSTEM PUBLIC "${highway_SOURCE_DIR}")
target_compile_options(treadlight_hwy PRIVATE -w)
add_library(hwy::hwy ALIAS treadlight_hwy)
