treadlight_test(rig SOURCES rig_test.cpp LINK treadlight_rig)
treadlight_pytest(rig test_flow_keys.py)
