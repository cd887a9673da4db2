#include "tools/calibrate/hearing.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace treadlight::calibrate {
namespace {

constexpr double kShortestCellS = 0.05;
constexpr double kLongestCellS = 0.25;
constexpr double kMostCells = 20'000;
constexpr double kPaceReachS = 0.5;
constexpr double kLeastQualityShare = 0.75;  // of a chip's better ground; on worse, it reads short

}  // namespace

Hearing::Hearing(const Rig& its_rig, std::vector<Account> all, std::size_t log_count)
    : rig(its_rig), logs(log_count), accounts(std::move(all)) {
  const auto is_mute = [](const Account& account) { return !account.has_travel && !account.has_turn; };
  accounts.erase(std::remove_if(accounts.begin(), accounts.end(), is_mute), accounts.end());
  if (accounts.empty()) return;
  using Type = SensorType;
  if (accounts.back().is_truth()) {
    travel_standard = turn_standard = &accounts.back();
  } else {
    travel_standard =
        first_of({Type::camera, Type::wheels, Type::odometry, Type::flow}, &Account::has_travel);
    turn_standard =
        first_of({Type::attitude, Type::imu, Type::camera, Type::wheels, Type::odometry}, &Account::has_turn);
  }
  frame_standard = first_of({Type::wheels, Type::odometry}, &Account::has_left);
  if (frame_standard == nullptr) frame_standard = travel_standard;
  clock_standard = first_of({Type::imu, Type::wheels, Type::odometry}, &Account::has_turn);
  if (clock_standard == nullptr) clock_standard = &accounts.front();
  grid_standard_ = travel_standard != nullptr ? travel_standard : turn_standard;
  lay_cells();
}

Account* Hearing::first_of(std::initializer_list<SensorType> types, bool Account::*measure) {
  for (const SensorType type : types) {
    for (Account& account : accounts) {
      if (account.is(type) && account.*measure) return &account;
    }
  }
  return nullptr;
}

void Hearing::lay_cells() {
  double total_s = 0;
  for (std::size_t log = 0; log < logs; ++log) {
    for (const auto& [from_s, to_s] : grid_standard_->tally(log).spans()) total_s += to_s - from_s;
  }
  const double cell_s = std::clamp(total_s / kMostCells, kShortestCellS, kLongestCellS);
  for (std::size_t log = 0; log < logs; ++log) {
    for (const auto& [from_s, to_s] : grid_standard_->tally(log).spans()) {
      for (Cell cell{log, from_s, from_s + cell_s}; cell.to_s <= to_s;
           cell = {log, cell.to_s, cell.to_s + cell_s})
        cells.push_back(cell);
    }
  }
}

Directions Hearing::compared(const Account& account) const {
  const bool travel = account.has_travel && &account != travel_standard;
  return {travel, travel && account.has_left && travel_standard->has_left,
          account.has_turn && &account != turn_standard};
}

const std::vector<Twist>& Hearing::reference() {
  reference_.clear();
  if (turn_standard != nullptr) reference_ = twists(*turn_standard);
  if (travel_standard == nullptr || travel_standard == turn_standard) return reference_;
  const std::vector<Twist>& travel = twists(*travel_standard);
  reference_.resize(cells.size());
  for (std::size_t i = 0; i < cells.size(); ++i)
    reference_[i] = {travel[i][kForward], travel[i][kLeft], reference_[i][kTurn]};
  return reference_;
}

const std::vector<Twist>& Hearing::twists(Account& account) {
  return account.twists(cells, shift_s(account), reference_);
}

std::vector<Pace> Hearing::paces() {
  std::vector<Pace> found;
  for (const auto& [forward, left, turn] : smoothed_rates(cells, reference(), kPaceReachS))
    found.push_back({std::hypot(forward, left), std::abs(left), std::abs(turn)});
  return found;
}

std::vector<bool> Hearing::sound_cells(Account& account) {
  const double shift = shift_s(account);
  const std::vector<Amounts>& amounts = account.amounts(cells, shift);
  double least_quality = 0;
  if (account.is(SensorType::flow)) {
    Row qualities;
    for (const Amounts& cell : amounts) qualities.push_back(cell[kQuality]);
    least_quality = kLeastQualityShare * quantile(qualities, 0.9);
  }
  std::vector<bool> sound(cells.size());
  for (std::size_t i = 0; i < cells.size(); ++i) {
    sound[i] = account.tally(cells[i].log).covers(cells[i].from_s + shift, cells[i].to_s + shift) &&
               (least_quality == 0 || amounts[i][kQuality] >= least_quality);
  }
  return sound;
}

std::vector<std::size_t> Hearing::usable_cells(Account& account, const std::vector<Pace>& paces) {
  const std::vector<bool> own = sound_cells(account);
  const std::vector<bool> grid = sound_cells(*grid_standard_);
  const std::vector<bool> turn = turn_standard != nullptr ? sound_cells(*turn_standard) : grid;
  std::vector<std::size_t> usable;
  for (std::size_t i = 0; i < cells.size(); ++i) {
    if (own[i] && grid[i] && turn[i] && (paces[i].travels() || paces[i].turns())) usable.push_back(i);
  }
  return usable;
}

}  // namespace treadlight::calibrate
