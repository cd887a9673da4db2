#pragma once

#include <optional>
#include <vector>

#include "tools/calibrate/account.h"
#include "tools/calibrate/comparison.h"

namespace treadlight::calibrate {

/// All accounts of the same drives, and the reference that they are held against: the truth, or else the
/// travel of one sensor with the turning of another.
class Hearing {
 public:
  /// Accounts that measure nothing are dropped.
  Hearing(const Rig& rig, std::vector<Account> all, std::size_t log_count);
  Hearing(const Hearing&) = delete;
  Hearing& operator=(const Hearing&) = delete;

  /// What `account` measures and the reference has from another; nothing for the reference itself.
  Directions compared(const Account& account) const;
  bool is_compared(const Account& account) const { return compared(account) != Directions{}; }
  /// How much later the account's stamps are than the cells'.
  double shift_s(const Account& account) const { return account.knobs[kLate] - grid_standard_->knobs[kLate]; }

  /// For the knobs as they are. Each result lasts until the next call.
  const std::vector<Twist>& reference();
  const std::vector<Twist>& twists(Account& account);  ///< after reference()
  std::vector<Pace> paces();

  /// The cells in which the body moves, and both the account and the reference are sound.
  std::vector<std::size_t> usable_cells(Account& account, const std::vector<Pace>& paces);

  const Rig& rig;
  std::size_t logs;
  std::vector<Account> accounts;
  std::vector<Cell> cells;
  // Each of these is one of the accounts, or null if none will do.
  Account* travel_standard = nullptr;
  Account* turn_standard = nullptr;
  Account* frame_standard = nullptr;  ///< its mount is taken to be right
  Account* clock_standard = nullptr;  ///< its stamps are taken to be right

 private:
  Account* first_of(std::initializer_list<SensorType> types, bool Account::*measure);
  void lay_cells();
  std::vector<bool> sound_cells(Account& account);

  Account* grid_standard_ = nullptr;
  std::vector<Twist> reference_;
};

}  // namespace treadlight::calibrate
