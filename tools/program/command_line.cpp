#include "tools/program/command_line.h"

#include <CLI/CLI.hpp>
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <limits>

#include "text/numbers.h"
#include "text/words.h"
#include "tools/cli/command.h"

namespace treadlight {
namespace {

constexpr const char* kFooter =
    "Start with \"treadlight demo --out demo\". \"treadlight COMMAND --help\" lists a command's options.\n"
    "Exit status: 0 done, 1 a fault was found or the run failed, 2 bad arguments, rig or input.";

// Values are converted here, since CLI11's own conversions differ between its versions.
struct Store {
  const Argument& argument;
  const std::vector<std::string>& values;

  [[noreturn]] void fail(const std::string& cure) const {
    throw Error(argument.name + " cannot be " + in_quotes(values.back()) + "; " + cure);
  }
  void operator()(std::string* target) const {
    const std::vector<std::string>& choices = argument.choices;
    if (values.back().empty()) fail("give a value");
    if (!choices.empty() && std::find(choices.begin(), choices.end(), values.back()) == choices.end()) {
      fail("use " + listed(choices));
    }
    *target = values.back();
  }
  void operator()(std::vector<std::string>* target) const { *target = values; }
  void operator()(bool* target) const { *target = true; }
  void operator()(double* target) const {
    *target = parse_number(values.back()).value_or(NAN);
    if (!std::isfinite(*target)) fail("give a number");
  }
  template <typename Whole>
  void operator()(Whole* target) const {
    const std::int64_t count = parse_count(values.back()).value_or(-1);
    if (count < 0 ||
        static_cast<std::uint64_t>(count) > static_cast<std::uint64_t>(std::numeric_limits<Whole>::max())) {
      fail("give a whole number that is not negative");
    }
    *target = static_cast<Whole>(count);
  }
};

struct DefaultText {
  std::string operator()(const std::string* value) const { return *value; }
  std::string operator()(const int* value) const { return *value == 0 ? "" : std::to_string(*value); }
  std::string operator()(const std::uint64_t* value) const { return std::to_string(*value); }
  std::string operator()(const void* /*value*/) const { return {}; }
};

void add_argument(const Argument& argument, CLI::App& parser) {
  std::string help = argument.help;
  if (!argument.choices.empty()) help += ": " + listed(argument.choices);
  const std::string preset = std::visit(DefaultText(), argument.target);
  if (!preset.empty() && argument.need == Need::optional) help += " (default: " + preset + ")";
  if (std::holds_alternative<bool*>(argument.target)) {
    parser.add_flag(argument.name)->description(help);
    return;
  }
  CLI::Option* option = parser.add_option(argument.name)->description(help)->type_name(argument.value_name);
  option->required(argument.need == Need::required);
  if (!std::holds_alternative<std::vector<std::string>*>(argument.target)) return;
  option->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
  if (!starts_with(argument.name, "-")) option->expected(1, -1)->allow_extra_args();
}

[[noreturn]] void fail_unexpected(const std::string& word, const Command& command) {
  std::vector<std::string> options = {"--help"};
  for (const Argument& argument : command.arguments) {
    if (starts_with(argument.name, "-")) options.push_back(argument.name);
  }
  if (!starts_with(word, "-")) {
    throw Error(command.name + " does not expect " + in_quotes(word) + "; see treadlight " + command.name +
                " --help");
  }
  const std::string option = word.substr(0, word.find('='));
  throw Error(command.name + " has no option " + in_quotes(option) + "; " + suggestion(option, options));
}

int parse_and_act(const Command& command, int argc, const char* const* argv) {
  CLI::App parser(command.summary, "treadlight " + command.name);
  parser.allow_extras();
  for (const Argument& argument : command.arguments) add_argument(argument, parser);
  std::string complaint;
  try {
    parser.parse(argc, argv);
  } catch (const CLI::Success& help) {
    return parser.exit(help);
  } catch (const CLI::ParseError& error) {
    complaint = error.what();
  }
  // First, since a misspelt option is often why a required one is missing.
  for (const std::string& word : parser.remaining()) {
    if (word != "--") fail_unexpected(word, command);
  }
  if (!complaint.empty()) throw Error(complaint + "; see treadlight " + command.name + " --help");
  for (const Argument& argument : command.arguments) {
    const std::vector<std::string>& values = parser.get_option(argument.name)->results();
    if (!values.empty()) std::visit(Store{argument, values}, argument.target);
  }
  return command.action();
}

void print_overview(const std::vector<Command>& commands) {
  std::puts(
      "Treadlight tells a ground robot how it has really moved, from cameras, flow chips, an IMU and "
      "wheels.\n\n"
      "Usage: treadlight COMMAND ...\n       treadlight --version\n\nCommands:");
  for (const Command& command : commands)
    std::printf("  %-11s%s\n", command.name.c_str(), command.summary.c_str());
  std::printf("\n%s\n", kFooter);
}

int dispatch(int argc, const char* const* argv) {
  const std::vector<Command> commands = all_commands();
  const std::string word = argc > 1 ? argv[1] : "";
  std::vector<std::string> names;
  for (const Command& command : commands) {
    if (word == command.name) return parse_and_act(command, argc - 1, argv + 1);
    names.push_back(command.name);
  }
  if (word == "--version") {
    std::puts("treadlight " TREADLIGHT_VERSION);
    return kExitDone;
  }
  if (argc < 2 || word == "--help" || word == "-h" || word == "help") print_overview(commands);
  if (argc < 2) throw Error("no command was given; use " + listed(names));
  if (word == "--help" || word == "-h" || word == "help") return kExitDone;
  throw Error("there is no command " + in_quotes(word) + "; " + suggestion(word, names));
}

int report(const char* message, int status) {
  std::fflush(stdout);
  std::fprintf(stderr, "error: %s\n", printable(message).c_str());
  return status;
}

}  // namespace

int run_command_line(int argc, const char* const* argv) {
  try {
    return dispatch(argc, argv);
  } catch (const Error& error) {
    return report(error.what(), kExitBadInput);
  } catch (const std::bad_alloc&) {
    return report("out of memory", kExitFailed);
  } catch (const std::exception& error) {
    return report(error.what(), kExitFailed);
  }
}

}  // namespace treadlight
