find_package(EXPAT REQUIRED)

treadlight_layer(text SOURCES line_reader.cpp numbers.cpp timestamps.cpp words.cpp xml.cpp PRIVATE EXPAT::EXPAT fmt::fmt)
