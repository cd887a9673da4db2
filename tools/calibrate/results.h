#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tools/calibrate/unknowns.h"
#include "treadlight/odometer.h"

namespace treadlight::calibrate {

/// Keys from the top of the rig down. An item of a list goes by its position, from 0.
using KeyPath = std::vector<std::string>;

/// "a.b.c", whose parts hold no dots.
KeyPath path_of(const std::string& key);

struct Edit {
  KeyPath path;
  std::string yaml;  ///< in flow style, on one line
};

/// One line of what the user is told.
struct Result {
  std::string name;
  double before = 0;  ///< NaN if the rig had none
  LearntValue after;
  Outcome outcome = Outcome::unseen;
};

/// What a calibration found, and the changes to the rig that follow from it.
class Results {
 public:
  /// Gives whether the value is to be written. Without an outcome, nothing is listed.
  bool list(const std::string& name, double before, const LearntValue& after, std::optional<Outcome> outcome);
  /// Lists it and, if it was fitted, writes it to the key `name`.
  void put(const std::string& name, double before, const LearntValue& after, std::optional<Outcome> outcome);
  /// The same for a key that holds a value and a sigma.
  void put_learnt(const std::string& name, double before, const LearntValue& after,
                  std::optional<Outcome> outcome);
  void set(const std::string& key, const std::string& yaml) { edits.push_back({path_of(key), yaml}); }

  /// A table of what was fitted or confirmed, and a list of what was not shown.
  std::vector<std::string> lines() const;

  std::vector<Result> results;
  std::vector<Edit> edits;
  std::vector<std::string> notes;
  std::vector<std::string> warnings;
};

/// With as many decimals as its sigma warrants, and one more.
std::string yaml_number(const LearntValue& number);

/// `before`, with the items that are given replaced.
std::string yaml_vector(const Vector3& before, const std::array<std::optional<LearntValue>, 3>& after);

}  // namespace treadlight::calibrate
