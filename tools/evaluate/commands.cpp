#include "tools/evaluate/commands.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <memory>

#include "text/numbers.h"
#include "text/words.h"
#include "tools/evaluate/metrics.h"
#include "tools/evaluate/pose_files.h"

namespace treadlight {
namespace {

constexpr double kLeastCoveredShare = 0.9;
constexpr double kLongestLengthM = 1e7;

struct EvalRequest {
  std::string estimate;
  std::string truth;
  std::string rig;
  std::string topic;
  std::string alignment = "rigid";
  std::vector<std::string> lengths;
  bool planar = false;
  bool json = false;
};

EvaluationOptions options_of(const EvalRequest& request) {
  EvaluationOptions options;
  options.planar = request.planar;
  if (request.alignment == "start") options.alignment = Alignment::start;
  if (request.alignment == "none") options.alignment = Alignment::none;
  for (const std::string& text : request.lengths) {
    const double length_m = parse_number(text).value_or(0);
    if (!(length_m > 0 && length_m < kLongestLengthM))
      throw Error("--length cannot be " + in_quotes(text) + "; give a number of metres above 0");
    options.lengths_m.push_back(length_m);
  }
  return options;
}

/// A rig whose truth is the log itself, or one of its topics.
Rig poses_in(const std::string& topic) {
  Rig rig;
  rig.truth.emplace().path = topic;
  return rig;
}

Rig rig_for_truth(const EvalRequest& request) {
  if (request.rig.empty()) return poses_in(request.topic);
  if (!request.topic.empty()) throw Error("--topic and --rig both say where the truth is; give one");
  Rig rig = load_rig(request.rig);
  if (!rig.truth) throw Error(request.rig + ": has no truth; add one, or leave --rig out");
  return rig;
}

Evaluation evaluate_files(const EvalRequest& request, std::vector<std::string>& warnings) {
  EvaluationOptions options = options_of(request);
  const std::optional<Trajectory> estimate = read_kitti_poses(request.estimate);
  const std::optional<Trajectory> truth =
      request.rig.empty() ? read_kitti_poses(request.truth) : std::nullopt;
  // A file that cannot be read at all says so first.
  const Trajectory timed_estimate =
      estimate ? Trajectory() : read_truth(request.estimate, poses_in(""), warnings);
  const Trajectory timed_truth =
      truth ? Trajectory() : read_truth(request.truth, rig_for_truth(request), warnings);
  if (!estimate && !truth) return evaluate(timed_estimate, timed_truth, options);
  if (!estimate) {
    throw Error(
        request.truth +
        ": KITTI poses have no times; compare them with the poses.kitti.txt of run --kitti, or give the "
        "log and --rig");
  }
  if (!truth)
    throw Error(request.estimate + ": KITTI poses have no times; give trajectory.tum, or a KITTI truth");
  if (estimate->size() != truth->size()) {
    throw Error(fmt::format(
        "{}: has {} poses and {} has {}, but KITTI poses are paired by row; cut both to the same frames",
        request.estimate, estimate->size(), request.truth, truth->size()));
  }
  options.has_times = false;
  return evaluate(*estimate, *truth, options);
}

std::string as_text(const Evaluation& result, const EvalRequest& request) {
  const Spread& ate = result.absolute_m;
  std::string text = fmt::format("Compared {} poses over {:.2f} m", result.poses, result.path_m);
  if (result.duration_s > 0) text += fmt::format(" and {:.1f} s", result.duration_s);
  text += fmt::format(
      "{}\nATE ({} alignment): RMSE {:.4f} m, mean {:.4f} m, median {:.4f} m, max {:.4f} m\n"
      "Error at the end: {:.4f} m, {:.3f} deg\n",
      request.planar ? ", in the plane" : "", request.alignment == "none" ? "no" : request.alignment,
      ate.rmse, ate.mean, ate.median, ate.max, result.end_m, result.end_deg);
  if (!result.relative.empty())
    text += "Relative error:\n    length  stretches     mean m   mean %     RMSE m   mean deg\n";
  for (const RelativeError& error : result.relative) {
    text += fmt::format("  {:6g} m {:10} {:10.4f} {:8.3f} {:10.4f} {:10.3f}\n", error.length_m,
                        error.stretches, error.position_m.mean, 100 * error.position_m.mean / error.length_m,
                        error.position_m.rmse, error.rotation_deg.mean);
  }
  if (const auto& drift = result.drift) {
    text += fmt::format(
        "Drift per root hour, from spans of up to {:.0f} s: {:.3f} m in distance, {:.3f} deg in heading\n",
        drift->longest_span_s, drift->distance_m_per_root_hour, drift->heading_deg_per_root_hour);
  }
  return text;
}

std::string as_json(const Spread& spread) {
  return fmt::format(R"({{"rmse": {}, "mean": {}, "median": {}, "max": {}}})", spread.rmse, spread.mean,
                     spread.median, spread.max);
}

std::string as_json(const Evaluation& result) {
  std::vector<std::string> relative;
  relative.reserve(result.relative.size());
  for (const RelativeError& error : result.relative) {
    relative.push_back(
        fmt::format(R"({{"length_m": {}, "stretches": {}, "position_m": {}, "rotation_deg": {}}})",
                    error.length_m, error.stretches, as_json(error.position_m), as_json(error.rotation_deg)));
  }
  std::string drift = "null";
  if (const auto& rates = result.drift) {
    drift =
        fmt::format(R"({{"distance_m": {}, "heading_deg": {}, "longest_span_s": {}}})",
                    rates->distance_m_per_root_hour, rates->heading_deg_per_root_hour, rates->longest_span_s);
  }
  return fmt::format(
      R"({{"format": 1, "poses": {}, "duration_s": {}, "path_m": {}, "ate_m": {}, "end_m": {}, "end_deg": {}, )"
      R"("relative": [{}], "drift_per_root_hour": {}}})"
      "\n",
      result.poses, result.duration_s, result.path_m, as_json(result.absolute_m), result.end_m,
      result.end_deg, fmt::join(relative, ", "), drift);
}

int eval(const EvalRequest& request) {
  std::vector<std::string> warnings;
  const Evaluation result = evaluate_files(request, warnings);
  if (result.covered_share < kLeastCoveredShare)
    warnings.push_back(
        fmt::format("the estimate covers only {:.0f} % of the truth", 100 * result.covered_share));
  if (result.relative.size() < request.lengths.size())
    warnings.emplace_back("a --length that no stretch of the truth has is left out");
  for (const std::string& warning : warnings) fmt::print(stderr, "warning: {}\n", printable(warning));
  fmt::print("{}", request.json ? as_json(result) : as_text(result, request));
  return kExitDone;
}

}  // namespace

std::vector<Command> evaluate_commands() {
  const auto request = std::make_shared<EvalRequest>();
  return {{"eval",
           "Measure how far a trajectory is from the truth",
           {{"ESTIMATE", "A TUM file, a table such as odometry.csv, or KITTI poses", &request->estimate,
             Need::required},
            {"TRUTH", "The same, or a log with --rig or --topic", &request->truth, Need::required},
            {"--rig", "Read the log's truth as this rig says", &request->rig, Need::optional, "RIG"},
            {"--topic", "The bag's topic that holds the truth", &request->topic, Need::optional, "TOPIC"},
            {"--align",
             "The alignment for ATE",
             &request->alignment,
             Need::optional,
             "HOW",
             {"rigid", "start", "none"}},
            {"--planar", "Leave out height, roll and pitch", &request->planar},
            {"--length", "A length in metres for the relative error; may be repeated", &request->lengths,
             Need::optional, "M"},
            {"--json", "Print JSON", &request->json}},
           [request] { return eval(*request); }}};
}

}  // namespace treadlight
