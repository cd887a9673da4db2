treadlight_layer(inspect SOURCES commands.cpp PRIVATE treadlight_cli)
