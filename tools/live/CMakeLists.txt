treadlight_layer(live SOURCES commands.cpp PRIVATE treadlight_cli)
