treadlight_layer(calibrate SOURCES commands.cpp PRIVATE treadlight_cli)
