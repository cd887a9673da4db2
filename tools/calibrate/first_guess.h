#pragma once

#include "tools/calibrate/hearing.h"

namespace treadlight::calibrate {

// Least squares finds the nearest minimum. These put the knobs that may be far off near the right one.

/// Each account's lateness, to a cell, by correlation within two seconds.
void guess_lags(Hearing& hearing);

/// The truth's yaw on the body, if it is large: a marker's axes may point anywhere.
void guess_truth_yaw(Hearing& hearing);

/// A gyro's bias in one log from the times of rest, or nothing if it has under a second of them.
std::optional<double> resting_bias_rad_s(Hearing& hearing, Account& gyro, std::size_t log);

}  // namespace treadlight::calibrate
