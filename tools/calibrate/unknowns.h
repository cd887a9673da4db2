#pragma once

#include <cstdint>
#include <vector>

#include "tools/calibrate/hearing.h"

namespace treadlight::calibrate {

/// In rising order of how much was found out.
enum class Outcome : std::uint8_t {
  unseen,     ///< the drive did not show it
  confirmed,  ///< it is where the rig has it, within its uncertainty
  fitted
};

/// The motion without which a knob can only be fitted to noise.
enum class Needs : std::uint8_t { motion, travel, turns, strafing };

/// A knob that the fit may turn.
struct Unknown {
  Account* account;
  std::size_t knob;
  double nominal;       ///< the rig's
  double guess;         ///< the centre of the prior
  double sigma;         ///< of the prior, which is wide
  double useful_sigma;  ///< a result that is less sure than this is left alone, unless it is clearly off
  Needs needs;
  Outcome outcome = Outcome::fitted;

  double& value() const { return account->knobs[knob]; }
};

/// What these sensors could tell about each other. It also sets the first guesses.
std::vector<Unknown> list_unknowns(Hearing& hearing);

/// Whether these cells hold enough of the motion.
bool is_shown(Needs needs, const Hearing& hearing, const std::vector<Pace>& paces,
              const std::vector<std::size_t>& cells);

}  // namespace treadlight::calibrate
