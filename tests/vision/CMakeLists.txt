treadlight_test(vision
  SOURCES film.cpp fit_test.cpp forward_test.cpp ground_test.cpp lens_test.cpp near_test.cpp pipeline_test.cpp
          side_test.cpp
  LINK treadlight_vision treadlight_sim)
treadlight_pytest(vision test_train.py)
