treadlight_test(text SOURCES text_test.cpp LINK treadlight_text)
