find_package(nlohmann_json 3.7 REQUIRED)

# Apart from the commands, since `run` guesses a rig too.
treadlight_layer(guess
  SOURCES excerpt.cpp frame_tree.cpp guess_cameras.cpp guess_drive.cpp guess_imus.cpp guess_rig.cpp guess_wheels.cpp
          rig_draft.cpp survey.cpp survey_bag.cpp survey_table.cpp
  PRIVATE treadlight_capture treadlight_stream_clock treadlight_pictures treadlight_rig treadlight_text fmt::fmt)

treadlight_layer(inspect
  SOURCES commands.cpp log_info.cpp
  PRIVATE treadlight_cli treadlight_guess treadlight_text fmt::fmt nlohmann_json::nlohmann_json)

# These run once and wait for the disk, so compiling them should be quick.
target_compile_options(treadlight_guess PRIVATE -O1)
target_compile_options(treadlight_inspect PRIVATE -O1)
