#include "tools/evaluate/pose_files.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <sstream>

#include "text/line_reader.h"
#include "text/numbers.h"
#include "text/words.h"
#include "tools/cli/body_truth.h"
#include "tools/cli/run.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

constexpr double kRotationTolerance = 0.02;

std::optional<Pose> kitti_row(const std::string& line) {
  std::istringstream words(line);
  PoseMatrix matrix{};
  std::size_t count = 0;
  for (std::string word; words >> word; ++count) {
    const double value = parse_number(word).value_or(NAN);
    if (count == matrix.size() || !std::isfinite(value)) return std::nullopt;
    matrix[count] = value;
  }
  const Pose pose = pose_of(matrix);
  const auto is_near = [](double a, double b) { return std::abs(a - b) < kRotationTolerance; };
  const bool is_pose =
      count == matrix.size() && std::equal(matrix.begin(), matrix.end(), matrix_of(pose).begin(), is_near);
  return is_pose ? std::optional(pose) : std::nullopt;
}

}  // namespace

Trajectory read_truth(const std::string& log, const Rig& rig, std::vector<std::string>& warnings) {
  TruthReader reader(log, rig);
  BodyTruth body(reader, rig.truth_mount);
  Trajectory poses;
  while (const std::optional<TimedPose> pose = body.next()) poses.push_back(*pose);
  if (reader.skipped().count > 0) warnings.push_back(skip_warning("poses", reader.skipped()));
  return poses;
}

std::optional<Trajectory> read_kitti_poses(const std::string& path) {
  std::optional<LineReader> lines;
  try {
    lines.emplace(path);
  } catch (const Error&) {
    return std::nullopt;  // not text; the reader of the other kinds says what is wrong
  }
  Trajectory poses;
  for (std::string line; lines->next(line);) {
    if (trimmed(line).empty() || starts_with(trimmed(line), "#")) continue;
    const std::optional<Pose> pose = kitti_row(line);
    if (!pose && poses.empty()) return std::nullopt;
    if (!pose) {
      throw Error(
          fmt::format("{}:{}: is not a KITTI pose; give 12 numbers, a rotation and a shift row by row", path,
                      lines->line_number()));
    }
    poses.push_back({static_cast<std::int64_t>(poses.size()) * 1'000'000'000,
                     kSensorFromOptical * *pose * inverse(kSensorFromOptical)});
  }
  return poses.empty() ? std::nullopt : std::optional(poses);
}

}  // namespace treadlight
