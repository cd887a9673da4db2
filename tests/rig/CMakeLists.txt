treadlight_test(rig SOURCES rig_test.cpp LINK treadlight_rig)
