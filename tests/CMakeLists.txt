find_package(GTest CONFIG REQUIRED)
include(GoogleTest)

# Compiling the tests takes longer than running them.
if(NOT TREADLIGHT_SANITIZE)
  add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:-O1>")
endif()

# tests/python makes the environment that requirements.txt describes, once, and runs its interpreter.
# treadlight_pytest(NAME FILE_OR_FOLDER...) runs these tests against the built program.
function(treadlight_pytest name)
  add_test(NAME ${name}.pytest
           COMMAND "${PROJECT_SOURCE_DIR}/tests/python" -B -m pytest -q -p no:cacheprovider
                   "--rootdir=${PROJECT_SOURCE_DIR}/tests" "--confcutdir=${PROJECT_SOURCE_DIR}/tests" ${ARGN}
           WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}")
  set_tests_properties(${name}.pytest PROPERTIES LABELS ${name} TIMEOUT 1500
    ENVIRONMENT "TREADLIGHT_BUILD=${PROJECT_BINARY_DIR};TREADLIGHT_SANITIZED=$<BOOL:${TREADLIGHT_SANITIZE}>;PYTHONPATH=${PROJECT_BINARY_DIR}/python")
endfunction()

add_subdirectory(text)
add_subdirectory(pictures)
add_subdirectory(kernels)
add_subdirectory(cuda)
add_subdirectory(vision)
add_subdirectory(fusion)
add_subdirectory(classic)
add_subdirectory(host)
add_subdirectory(rig)
add_subdirectory(capture)
add_subdirectory(sim)
add_subdirectory(report)
add_subdirectory(check)
add_subdirectory(cli)
add_subdirectory(bags)
add_subdirectory(fuzz)
add_subdirectory(evaluate)
add_subdirectory(calibrate)
add_subdirectory(live)
add_subdirectory(vm)
add_subdirectory(system)
treadlight_pytest(manual manual)

if(TREADLIGHT_PYTHON)
  treadlight_pytest(module module)
  treadlight_pytest(batch batch)
  add_test(NAME ros2.pytest COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/ros2/isolated")
  set_tests_properties(ros2.pytest PROPERTIES LABELS ros2 TIMEOUT 1500 SKIP_RETURN_CODE 77
    ENVIRONMENT "TREADLIGHT_BUILD=${PROJECT_BINARY_DIR};PYTHONPATH=${PROJECT_BINARY_DIR}/python")
endif()
