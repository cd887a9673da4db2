#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "treadlight/odometer.h"

namespace treadlight {

constexpr int kExitDone = 0;
constexpr int kExitFailed = 1;    ///< a fault was found, or an exception other than Error was thrown
constexpr int kExitBadInput = 2;  ///< bad arguments, or an Error was thrown

enum class Need { optional, required };

/// A positional argument ("LOG") or an option ("--out"). What the target holds beforehand is the default.
struct Argument {
  /// A bool is a flag, and a vector may be given several times.
  using Target = std::variant<std::string*, std::vector<std::string>*, int*, std::uint64_t*, double*, bool*>;

  Argument(std::string its_name, std::string its_help, Target its_target, Need its_need = Need::optional,
           std::string its_value_name = {}, std::vector<std::string> its_choices = {})
      : name(std::move(its_name)),
        help(std::move(its_help)),
        target(its_target),
        need(its_need),
        value_name(std::move(its_value_name)),
        choices(std::move(its_choices)) {}

  std::string name;
  std::string help;
  Target target;
  Need need;
  std::string value_name;            ///< for the help, such as "DIR"
  std::vector<std::string> choices;  ///< the only values allowed, or empty
};

/// A subcommand, described without the parser's header, which is slow to compile.
struct Command {
  std::string name;
  std::string summary;
  std::vector<Argument> arguments;
  std::function<int()> action;  ///< gives the exit status, and owns the arguments' targets
};

/// In the order of the help.
std::vector<Command> all_commands();

/// The option --backend. An empty `name` becomes "auto".
Argument backend_argument(std::string* name);
BackendChoice backend_from_name(const std::string& name);

}  // namespace treadlight
