treadlight_test(check SOURCES checker_test.cpp trial.cpp LINK treadlight_check treadlight_geometry treadlight_rig treadlight_sim)
treadlight_pytest(check test_chips.py)
