treadlight_layer(train SOURCES commands.cpp PRIVATE treadlight_cli)
