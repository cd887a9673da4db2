#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "tools/inspect/guess_rig.h"
#include "tools/inspect/survey.h"

namespace treadlight {

/// One map of a rig file: the drive, a sensor or the truth.
class DraftBlock {
 public:
  explicit DraftBlock(std::string name) : name_(std::move(name)) {}

  /// `value` is YAML, and `origin` says where it is from.
  void set(const std::string& key, const std::string& value, const std::string& origin = {});
  void guess(const std::string& key, const std::string& value, const std::string& advice);
  void set_source(const LogStream& stream, const std::map<std::string, std::string>& columns);

  /// Makes the block a comment.
  void leave_out(const std::string& reason) { reason_left_out_ = reason; }
  bool is_used() const { return reason_left_out_.empty(); }

  const std::string& name() const { return name_; }

  /// `prefix` goes before its name in the list of guesses.
  void write(const std::string& indent, const std::string& prefix, GuessedRig& rig) const;

 private:
  struct Line {
    std::string key;
    std::string value;
    std::string comment;
    bool is_guess = false;
  };

  std::string name_;
  std::string reason_left_out_;
  std::vector<Line> lines_;
};

/// A stream, and one way to read it.
struct Candidate {
  const LogStream* stream = nullptr;
  Offer offer;
};

/// A rig in the making, with what its parts have found out for each other.
struct RigDraft {
  explicit RigDraft(const Survey& its_survey);

  /// Those with the most samples first. No type is the truth.
  std::vector<Candidate> candidates(std::optional<SensorType> type) const;

  std::map<std::string, std::string> columns_of(const Candidate& candidate) const;

  /// With its type and source, and under a name that is still free. The reference lasts until the next call.
  DraftBlock& add_sensor(const std::string& name, const std::string& type, const Candidate& candidate);

  /// The place of a tf frame in the body frame.
  std::optional<Transform> body_from(const std::string& frame) const;

  GuessedRig text() const;

  const Survey& survey;
  std::string base_frame;
  Transform body_from_base;
  std::optional<Transform> body_from_imu;
  std::optional<std::int64_t> start_ns;  ///< of the first sensor that has times
  bool measures_travel = false;          ///< by wheels, odometry or a flow chip
  bool is_car = false;
  bool uses_bag_time = false;  ///< since the sensors' own stamps are on different clocks

  DraftBlock drive{"drive"};
  std::vector<DraftBlock> sensors;
  std::optional<DraftBlock> truth;
  std::set<std::string> mentioned;  ///< streams
};

// YAML values. A user's text is quoted wherever it could mean anything else.
std::string yaml_text(const std::string& text);
std::string yaml_number(double value);
std::string yaml_list(const std::vector<double>& values);
std::string yaml_mount(const Transform& body_from_sensor);

bool is_named_as_truth(const std::string& name);

/// The paths of the files that may be a stream's calibration, but for those in another stream's folder.
std::vector<std::string> files_nearest_first(const Survey& survey, const LogStream& stream);

// Parts of guess_rig.
void guess_drive(RigDraft& draft);
/// `ahead_in_imu` is where a camera looks, which is taken for forward if the IMU's mount is unknown.
void guess_imus(const std::optional<Vector3>& ahead_in_imu, RigDraft& draft);

}  // namespace treadlight
