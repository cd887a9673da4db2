treadlight_layer(text SOURCES line_reader.cpp numbers.cpp timestamps.cpp words.cpp PRIVATE fmt::fmt)
