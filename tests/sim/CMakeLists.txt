treadlight_test(sim SOURCES renderer_test.cpp simulation_test.cpp LINK treadlight_sim)
