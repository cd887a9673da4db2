treadlight_test(system SOURCES system_test.cpp LINK treadlight_program_fixture treadlight_sim)
treadlight_pytest(methods test_methods.py)
