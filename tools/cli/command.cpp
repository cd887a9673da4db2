#include "tools/cli/command.h"

#include <array>

#include "text/words.h"

namespace treadlight {
namespace {

constexpr std::array<std::pair<const char*, BackendChoice>, 4> kBackends = {
    {{"auto", BackendChoice::automatic},
     {"cpu", BackendChoice::cpu},
     {"cuda", BackendChoice::cuda},
     {"opencv", BackendChoice::opencv}}};

std::vector<std::string> backend_names() {
  std::vector<std::string> names;
  names.reserve(kBackends.size());
  for (const auto& backend : kBackends) names.emplace_back(backend.first);
  return names;
}

}  // namespace

Argument backend_argument(std::string* name) {
  if (name->empty()) *name = kBackends[0].first;
  return {"--backend", "Where the picture work runs", name, Need::optional, "NAME", backend_names()};
}

BackendChoice backend_from_name(const std::string& name) {
  for (const auto& [known, choice] : kBackends) {
    if (name == known) return choice;
  }
  throw Error("there is no back end " + in_quotes(name) + "; use " + listed(backend_names()));
}

}  // namespace treadlight
