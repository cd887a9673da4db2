#pragma once

#include <functional>
#include <initializer_list>
#include <optional>
#include <string>
#include <vector>

#include "tools/calibrate/comparison.h"
#include "tools/calibrate/hearing.h"
#include "tools/calibrate/unknowns.h"

namespace treadlight::calibrate {

/// Turns all knobs at once until the accounts agree as well as they can. docs/calibrate.md has the method.
class MotionFit {
 public:
  /// Leaves the result in the accounts' knobs. The hearing must outlive this.
  explicit MotionFit(Hearing& hearing);

  /// An account that no setting of its knobs reconciles with the reference, and what is wrong with it.
  struct Dissent {
    const Account* account;
    std::string cause;
  };
  const std::optional<Dissent>& dissent() const { return dissent_; }

  /// The best outcome among these knobs; nothing if no other sensor could have told of any.
  std::optional<Outcome> outcome(const Account& account, std::initializer_list<std::size_t> knobs) const;
  /// A function of the knobs. Its sigma counts the doubt in those that were left alone too.
  LearntValue derive(const std::function<double()>& function) const;
  /// The cells in which this account was compared.
  std::vector<std::size_t> cells_used(const Account& account) const;
  /// The seconds of motion in which it clearly disagreed, as wheels do that slip.
  double cut_s(const Account& account) const;

 private:
  struct Trial {
    Account* account;
    Comparison comparison;
    double cut_s;
  };
  struct Linear {
    NormalEquations equations;
    Square block_pulls;  ///< what each part of the drives adds to the right-hand side
  };

  void choose_cells(bool is_near);
  std::vector<std::size_t> without_outliers(Account& account, const std::vector<std::size_t>& usable);
  Row residuals();
  Linear linearise(const std::vector<bool>& active);
  std::vector<bool> with_outcome(Outcome outcome) const;
  void solve();
  void find_covariance();
  bool leave_one_alone();
  std::optional<Dissent> find_dissent();

  Hearing& hearing_;
  std::vector<Unknown> unknowns_;
  std::vector<bool> excited_;
  std::vector<Pace> paces_;
  std::vector<Trial> trials_;
  Square covariance_;
  std::optional<Dissent> dissent_;
};

}  // namespace treadlight::calibrate
