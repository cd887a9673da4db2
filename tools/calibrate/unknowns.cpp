#include "tools/calibrate/unknowns.h"

#include <algorithm>
#include <cmath>

#include "tools/calibrate/first_guess.h"

namespace treadlight::calibrate {
namespace {

struct Doubt {
  double sigma;
  double useful_sigma;
  Needs needs;
};

constexpr Doubt kScaleDoubt{0.2, 0.02, Needs::travel};
constexpr Doubt kSizeDoubt{0.6, 0.05, Needs::turns};
constexpr Doubt kSideDoubt{0.2, 0.03, Needs::strafing};
constexpr Doubt kContrastDoubt{0.02, 0.004, Needs::travel};
constexpr Doubt kVeerDoubt{0.05, 0.01, Needs::travel};
constexpr Doubt kPlaceDoubt{0.3, 0.02, Needs::turns};
constexpr Doubt kYawDoubt{0.2, 0.01, Needs::travel};
constexpr Doubt kLateDoubt{0.3, 0.03, Needs::motion};
constexpr Doubt kGyroScaleDoubt{0.03, 0.004, Needs::turns};
constexpr Doubt kBiasDoubt{0.01, 1, Needs::motion};
constexpr Doubt kRestedBiasDoubt{0.0005, 1, Needs::motion};

constexpr double kLeastTravelM = 0.5;
constexpr double kLeastTurnRad = 1;

class Lister {
 public:
  explicit Lister(Hearing& hearing) : hearing_(hearing), drive_(hearing.rig.drive.type) {}

  std::vector<Unknown> list() {
    for (Account& account : hearing_.accounts) {
      if (account.is(SensorType::imu)) add_biases(account);
    }
    guess_lags(hearing_);
    guess_truth_yaw(hearing_);
    for (Account& account : hearing_.accounts) {
      if (&account != hearing_.clock_standard && !is_in_unit(account)) add(account, kLate, kLateDoubt, 0);
      if (account.is(SensorType::imu) && has_true_turns()) add(account, kScale, kGyroScaleDoubt);
      if (hearing_.compared(account)[kForward]) add(account, kScale, kScaleDoubt);
      if (account.is_drive()) add_drive(account);
      if (!account.is_drive() && account.has_travel && !is_in_unit(account)) add_mount(account);
    }
    return unknowns_;
  }

 private:
  static bool is_in_unit(const Account& account) {
    return account.is(SensorType::flow) && !account.sensor->flow.group.empty();
  }

  /// Wheels are no standard for a gyro's scale.
  bool has_true_turns() const {
    return std::any_of(hearing_.accounts.begin(), hearing_.accounts.end(), [](const Account& account) {
      return account.has_turn && !account.is_drive() && !account.is(SensorType::imu);
    });
  }

  /// In a turn, a slide cannot be told from a sensor that sits further forward or back.
  bool slides() const {
    const Account* frame = hearing_.frame_standard;
    return (drive_ == DriveType::skid || drive_ == DriveType::tracked) && frame->is(SensorType::wheels);
  }

  void add(Account& account, std::size_t knob, Doubt doubt, std::optional<double> nominal = std::nullopt) {
    const double guess = account.knobs[knob];
    unknowns_.push_back(
        {&account, knob, nominal.value_or(guess), guess, doubt.sigma, doubt.useful_sigma, doubt.needs});
  }

  void add_biases(Account& gyro) {
    for (std::size_t log = 0; log < hearing_.logs; ++log) {
      const std::optional<double> bias_rad_s = resting_bias_rad_s(hearing_, gyro, log);
      gyro.knobs[kBias + log] = bias_rad_s.value_or(0);
      add(gyro, kBias + log, bias_rad_s ? kRestedBiasDoubt : kBiasDoubt);
    }
  }

  void add_drive(Account& account) {
    const Directions directions = hearing_.compared(account);
    const bool is_wheels = account.is(SensorType::wheels);
    if (directions[kTurn]) {
      add(account, kSize, kSizeDoubt);
      if (account.has_steering || !is_wheels) add(account, kVeer, kVeerDoubt);
      for (std::size_t i = 0; i < account.contrast_count(); ++i) add(account, kContrast + i, kContrastDoubt);
    }
    if (!directions[kLeft]) return;
    if (is_holonomic(drive_) || (!is_wheels && drive_ == DriveType::free))
      add(account, kSideGain, kSideDoubt);
    if (slides() && &account == hearing_.frame_standard) add(account, kSlide, kPlaceDoubt);
  }

  void add_mount(Account& account) {
    if (&account == hearing_.frame_standard) return;
    add(account, kYaw, kYawDoubt, 0);
    add(account, kPlaceY, kPlaceDoubt);
    const bool fixes_slide =
        &account == hearing_.travel_standard || hearing_.travel_standard == hearing_.frame_standard;
    if (!(slides() && fixes_slide)) add(account, kPlaceX, kPlaceDoubt);
  }

  Hearing& hearing_;
  DriveType drive_;
  std::vector<Unknown> unknowns_;
};

}  // namespace

std::vector<Unknown> list_unknowns(Hearing& hearing) { return Lister(hearing).list(); }

bool is_shown(Needs needs, const Hearing& hearing, const std::vector<Pace>& paces,
              const std::vector<std::size_t>& cells) {
  double amount = 0;
  for (const std::size_t i : cells) {
    const Pace& pace = paces[i];
    const double interval_s = hearing.cells[i].to_s - hearing.cells[i].from_s;
    if (needs == Needs::travel && pace.travels()) amount += pace.speed_m_s * interval_s / kLeastTravelM;
    if (needs == Needs::turns && pace.turns()) amount += pace.rate_rad_s * interval_s / kLeastTurnRad;
    if (needs == Needs::strafing && pace.travels() && pace.strafe_m_s > pace.speed_m_s / 2)
      amount += pace.strafe_m_s * interval_s / kLeastTravelM;
  }
  return needs == Needs::motion ? !cells.empty() : amount >= 1;
}

}  // namespace treadlight::calibrate
