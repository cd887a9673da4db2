treadlight_layer(evaluate SOURCES commands.cpp PRIVATE treadlight_cli)
