#include "host/open_estimator.h"

#include <string>
#include <vector>

#include "fusion/classic/classic_estimator.h"
#include "fusion/filter_estimator.h"
#include "text/words.h"

namespace treadlight {
namespace {

// The filter learns all that `classic` does, so one rig serves both.
void require_known_names(const Rig& rig) {
  if (rig.learnt.empty()) return;
  std::vector<std::string> known;
  const Learnt learnt = FilterEstimator(rig, rig.learnt).learnt();
  for (const auto& [name, value] : learnt) known.push_back(name);
  for (const auto& [name, value] : rig.learnt) {
    if (learnt.count(name) > 0 || name.find(".height_scale_") != std::string::npos) continue;
    const std::string cure =
        known.empty() ? "remove it" : "did you mean " + in_quotes(nearest_word(name, known)) + "?";
    throw Error((rig.path.empty() ? "rig" : rig.path) + ": this rig learns no " + in_quotes(name) + "; " +
                cure);
  }
}

}  // namespace

std::unique_ptr<Estimator> open_estimator(const Rig& rig, Learnt learnt) {
  require_known_names(rig);
  learnt.insert(rig.learnt.begin(), rig.learnt.end());
  if (rig.estimator == EstimatorType::classic) return make_classic_estimator(rig, learnt);
  return std::make_unique<FilterEstimator>(rig, learnt);
}

}  // namespace treadlight
