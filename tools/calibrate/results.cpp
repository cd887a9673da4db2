#include "tools/calibrate/results.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "text/words.h"

namespace treadlight::calibrate {
namespace {

int decimals_for(double sigma) {
  return sigma > 0 ? std::clamp(1 - static_cast<int>(std::floor(std::log10(sigma))), 1, 15) : 6;
}

std::string sigma_text(double sigma) { return yaml_number({sigma, sigma}); }

}  // namespace

KeyPath path_of(const std::string& key) {
  KeyPath path(1);
  for (const char c : key) {
    if (c == '.') {
      path.emplace_back();
    } else {
      path.back() += c;
    }
  }
  return path;
}

std::string yaml_number(const LearntValue& number) {
  return fmt::format("{:.{}f}", number.value, decimals_for(number.sigma));
}

std::string yaml_vector(const Vector3& before, const std::array<std::optional<LearntValue>, 3>& after) {
  const auto item = [&](std::size_t i) {
    return after[i] ? yaml_number(*after[i]) : fmt::format("{:.12g}", before[i]);
  };
  return fmt::format("[{}, {}, {}]", item(0), item(1), item(2));
}

bool Results::list(const std::string& name, double before, const LearntValue& after,
                   std::optional<Outcome> outcome) {
  if (outcome) results.push_back({name, before, after, *outcome});
  return outcome == Outcome::fitted;
}

void Results::put(const std::string& name, double before, const LearntValue& after,
                  std::optional<Outcome> outcome) {
  if (list(name, before, after, outcome)) set(name, yaml_number(after));
}

void Results::put_learnt(const std::string& name, double before, const LearntValue& after,
                         std::optional<Outcome> outcome) {
  if (list(name, before, after, outcome))
    set(name, fmt::format("{{value: {}, sigma: {}}}", yaml_number(after), sigma_text(after.sigma)));
}

std::vector<std::string> Results::lines() const {
  std::size_t width = 0;
  for (const Result& result : results) {
    if (result.outcome != Outcome::unseen) width = std::max(width, printable(result.name).size());
  }
  std::vector<std::string> found;
  std::vector<std::string> unseen;
  if (width > 0)
    found.push_back(fmt::format("{:<{}} {:>11} {:>12} {:>11}", "", width, "was", "now", "sigma"));
  for (const auto& [name, before, after, outcome] : results) {
    if (outcome == Outcome::unseen) {
      unseen.push_back("  " + printable(name));
      continue;
    }
    found.push_back(fmt::format("{:<{}} {:>11} {:>12} {:>11}", printable(name), width,
                                std::isnan(before) ? "-" : fmt::format("{:.6g}", before),
                                outcome == Outcome::fitted ? yaml_number(after) : "confirmed",
                                sigma_text(after.sigma)));
  }
  if (!unseen.empty()) found.emplace_back("Left alone, since the logs did not show them:");
  found.insert(found.end(), unseen.begin(), unseen.end());
  return found;
}

}  // namespace treadlight::calibrate
