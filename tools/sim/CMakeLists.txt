treadlight_layer(sim
  SOURCES blocks.cpp flaws.cpp flow_chip.cpp foreground.cpp instruments.cpp motion.cpp paper_scenarios.cpp
          renderer.cpp rig_text.cpp scenario.cpp simulation.cpp stock_sensors.cpp texture.cpp world.cpp write_log.cpp
  PRIVATE treadlight_geometry treadlight_pictures treadlight_text treadlight_vision fmt::fmt)
