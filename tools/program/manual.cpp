// Writes the man page and the completions for bash. The build runs it: treadlight-manual MAN_PAGE COMPLETIONS

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <fstream>

#include "tools/cli/command.h"

namespace treadlight {
namespace {

bool is_option(const Argument& argument) { return argument.name[0] == '-'; }

std::string roff(const std::string& text) {
  std::string escaped = "\\&";
  for (const char letter : text)
    escaped += letter == '-' ? "\\-" : letter == '\\' ? "\\e" : std::string(1, letter);
  return escaped;
}

std::string usage_of(const Argument& argument) {
  return argument.name +
         (is_option(argument) && !argument.value_name.empty() ? " " + argument.value_name : "");
}

std::string man_page(const std::vector<Command>& commands) {
  std::string page = R"(.TH TREADLIGHT 1
.SH NAME
treadlight \- visual odometry for ground robots
.SH SYNOPSIS
.B treadlight
.I COMMAND
\&...
.SH DESCRIPTION
Treadlight tells a ground robot how it has really moved, from cameras, flow chips, an IMU and wheels.
Start with
.BR "treadlight demo \-\-out demo" .
.SH COMMANDS
)";
  for (const Command& command : commands) {
    std::string usage = command.name;
    std::string entries;
    for (const Argument& argument : command.arguments) {
      if (argument.need == Need::required) usage += " " + usage_of(argument);
      const std::string choices =
          argument.choices.empty() ? "" : fmt::format(": {}", fmt::join(argument.choices, ", "));
      entries += fmt::format(".TP\n.B {}\n{}\n", roff(usage_of(argument)), roff(argument.help + choices));
    }
    page += fmt::format(".SS {}\n{}.\n{}", roff(usage), roff(command.summary), entries);
  }
  return page + R"(.SH EXIT STATUS
0 when done, 1 if a fault was found or the run failed, and 2 for bad arguments, rig or input.
.SH SEE ALSO
The manual is in
.I share/doc/treadlight
under the prefix that Treadlight is installed in.
)";
}

std::string bash_completions(const std::vector<Command>& commands) {
  std::string names;
  std::string values;
  std::string options;
  for (const Command& command : commands) {
    names += command.name + " ";
    std::string own = "--help";
    for (const Argument& argument : command.arguments) {
      if (!is_option(argument)) continue;
      own += " " + argument.name;
      if (argument.choices.empty()) continue;
      values += fmt::format("    {}:{}:*) words='{}' ;;\n", command.name, argument.name,
                            fmt::join(argument.choices, " "));
    }
    options += fmt::format("    {}:*:-*) words='{}' ;;\n", command.name, own);
  }
  return fmt::format(R"sh(# Completions for treadlight. Where there are no words to offer, bash offers files.
_treadlight() {{
  local words=
  case ${{COMP_WORDS[1]}}:$3:$2 in
{}{}  esac
  if ((COMP_CWORD == 1)); then words='{}--help --version'; fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$2")
}}
complete -o default -F _treadlight treadlight
)sh",
                     values, options, names);
}

bool write_file(const char* path, const std::string& text) {
  return (std::ofstream(path) << text).flush().good();
}

}  // namespace
}  // namespace treadlight

int main(int argc, char** argv) try {
  using namespace treadlight;
  const std::vector<Command> commands = all_commands();
  return argc == 3 && write_file(argv[1], man_page(commands)) &&
                 write_file(argv[2], bash_completions(commands))
             ? 0
             : 1;
} catch (...) {
  return 1;
}
