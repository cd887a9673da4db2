#include "tools/program/command_line.h"

int main(int argc, char** argv) { return treadlight::run_command_line(argc, argv); }
