include("${CMAKE_CURRENT_LIST_DIR}/treadlight-targets.cmake")
