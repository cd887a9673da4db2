# Enables the CUDA language if there is a toolkit of 11.4 or later, and says so in TREADLIGHT_HAS_CUDA.
# -DCMAKE_CUDA_COMPILER=NOTFOUND builds without it.

set(TREADLIGHT_HAS_CUDA OFF)
if(NOT DEFINED CMAKE_CUDA_COMPILER AND NOT TREADLIGHT_SANITIZE)
  # JetPack leaves nvcc off the PATH.
  find_program(TREADLIGHT_NVCC NAMES $ENV{CUDACXX} nvcc PATHS /usr/local/cuda/bin)
  if(TREADLIGHT_NVCC)
    # Fails, for one, if the host's compiler is too new for the toolkit.
    set(ENV{CUDACXX} "${TREADLIGHT_NVCC}")
    include(CheckLanguage)
    check_language(CUDA)
  endif()
endif()
if(NOT CMAKE_CUDA_COMPILER)
  message(STATUS "No working CUDA toolkit: building without the cuda back end")
  return()
endif()

execute_process(COMMAND "${CMAKE_CUDA_COMPILER}" --version OUTPUT_VARIABLE nvcc_banner)
string(REGEX MATCH "release ([0-9]+\\.[0-9]+)" nvcc_banner "${nvcc_banner}")
set(nvcc_version "${CMAKE_MATCH_1}")
if(nvcc_version VERSION_LESS 11.4)
  message(WARNING "CUDA ${nvcc_version} is older than 11.4: building without the cuda back end")
  return()
endif()

if(NOT DEFINED CMAKE_CUDA_ARCHITECTURES AND NOT DEFINED ENV{CUDAARCHS})
  # 75 comes with PTX, which a driver compiles for any later GPU. Code for 86 also runs on 89.
  set(architectures 75 86-real 87-real)
  if(nvcc_version VERSION_LESS 13.0)
    list(APPEND architectures 72-real)
  else()
    list(APPEND architectures 110-real)
  endif()
  if(nvcc_version VERSION_GREATER_EQUAL 12.8)
    list(APPEND architectures 120-real)
  endif()
  set(CMAKE_CUDA_ARCHITECTURES "${architectures}" CACHE STRING "The GPUs to compile for")
endif()

set(CMAKE_CUDA_STANDARD 17)
set(CMAKE_CUDA_STANDARD_REQUIRED ON)
if(NOT CMAKE_CUDA_COMPILER_LAUNCHER)
  set(CMAKE_CUDA_COMPILER_LAUNCHER ${CMAKE_CXX_COMPILER_LAUNCHER})
endif()
enable_language(CUDA)
set(TREADLIGHT_HAS_CUDA ON)
