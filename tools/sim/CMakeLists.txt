treadlight_layer(sim
  SOURCES flaws.cpp instruments.cpp motion.cpp renderer.cpp rig_text.cpp scenario.cpp simulation.cpp texture.cpp
          world.cpp write_log.cpp
  PRIVATE treadlight_geometry treadlight_pictures treadlight_text treadlight_vision fmt::fmt)
