find_package(JPEG REQUIRED)

# The page's style and scripts go into the program as text. The scripts share one scope, in this order.
set(page_scripts page/drawing.js page/saving.js page/plot.js page/figures.js)
file(READ page/report.css page_style)
foreach(script IN LISTS page_scripts)
  file(READ ${script} text)
  string(APPEND page_script "${text}")
endforeach()
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS page/report.css ${page_scripts})
configure_file(page_assets.cpp.in page_assets.cpp @ONLY)

treadlight_layer(report
  SOURCES page_data.cpp report.cpp sample_frames.cpp sensor_steps.cpp trace.cpp verdict.cpp
          "${CMAKE_CURRENT_BINARY_DIR}/page_assets.cpp"
  PUBLIC treadlight_fusion
  PRIVATE fmt::fmt JPEG::JPEG treadlight_host treadlight_rig treadlight_text)
set_source_files_properties(page_data.cpp report.cpp verdict.cpp PROPERTIES COMPILE_OPTIONS -O1)  # they run once
