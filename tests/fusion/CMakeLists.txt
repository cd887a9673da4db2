add_library(treadlight_simulated_drive STATIC replay.cpp simulated_drive.cpp)
target_link_libraries(treadlight_simulated_drive PUBLIC treadlight_host PRIVATE treadlight_geometry)

treadlight_test(fusion
  SOURCES consistency_test.cpp filter_test.cpp jacobian_test.cpp mouse_test.cpp wheels_test.cpp
  LINK treadlight_fusion treadlight_simulated_drive)
treadlight_pytest(fusion test_attitude.py test_flow_chips.py)
