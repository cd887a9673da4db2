#include "tools/inspect/guess_wheels.h"

#include <algorithm>

#include "capture/logs/usual_fields.h"
#include "tools/inspect/excerpt.h"

namespace treadlight {
namespace {

// Positions travel far for how much they go up and down. Speeds and steps jitter within their range.
bool looks_like_positions(const std::vector<double>& values) {
  double variation = 0;
  for (std::size_t i = 1; i < values.size(); ++i) variation += std::abs(values[i] - values[i - 1]);
  const auto [low, high] = std::minmax_element(values.begin(), values.end());
  const bool ends_as_it_began = std::abs(values.back() - values.front()) < 0.02 * (*high - *low);
  return variation <= (ends_as_it_began ? 0 : 6) * (*high - *low);
}

bool is_constant(const Excerpt& excerpt) {
  return std::all_of(excerpt.columns.begin(), excerpt.columns.end(), [](const std::vector<double>& values) {
    return std::adjacent_find(values.begin(), values.end(), std::not_equal_to<>()) == values.end();
  });
}

void judge_values(const Excerpt& excerpt, WheelFacts& wheels) {
  const std::vector<double>& values = excerpt.columns[0];
  const auto column = wheels.candidate.offer.columns.find(wheels.names[0]);
  const std::vector<std::string> words =
      words_of(column != wheels.candidate.offer.columns.end() ? column->second : "");
  const bool are_whole = !is_constant(excerpt) && std::all_of(values.begin(), values.end(),
                                                              [](double v) { return v == std::floor(v); });
  if (!wheels.is_joint_state) {
    const bool says_speed = has_any(words, {"vel", "velocity", "speed", "rate"});
    const bool says_total = has_any(words, {"pos", "position", "total", "angle"});
    if (says_speed || (!says_total && !looks_like_positions(values)))
      wheels.reading = are_whole && !says_speed ? WheelQuantity::delta : WheelQuantity::velocity;
  }
  std::vector<double> rates;
  for (std::size_t i = 1; i < values.size(); ++i) {
    const double step = wheels.reading == WheelQuantity::position ? values[i] - values[i - 1] : values[i];
    rates.push_back(wheels.reading == WheelQuantity::velocity
                        ? step
                        : step / (excerpt.times_s[i] - excerpt.times_s[i - 1]));
  }
  wheels.top_rate = usual_peak(rates);
  constexpr double kTopSpeedMS = 40;
  const bool are_angles =
      wheels.is_joint_state || has_any(words, {"rad", "angle"}) || wheels.top_rate > kTopSpeedMS;
  wheels.unit = are_whole ? WheelUnit::ticks : are_angles ? WheelUnit::rad : WheelUnit::m;
}

// tf has no joints, but a wheel's frame is mostly named after its joint.
std::optional<Transform> place_of(const RigDraft& draft, const std::string& joint) {
  if (const Axle* axle = draft.survey.frames.axle(joint)) return draft.body_from(axle->link);
  const std::string stem = joint.substr(0, joint.rfind("_joint"));
  const auto link = draft.body_from(stem + "_link");
  return link ? link : draft.body_from(stem);
}

void measure_geometry(const RigDraft& draft, WheelFacts& wheels) {
  std::vector<Vector3> places_m;
  for (const std::string& name : wheels.names) {
    std::string& joint = wheels.candidate.offer.columns[name];
    const auto place = place_of(draft, joint);
    if (!place) return;
    places_m.push_back(place->translation_m);
    if (const Axle* axle = draft.survey.frames.axle(joint)) {
      wheels.radius_m = axle->radius_m;
      if (rotated(place->rotation, axle->axis)[1] < -0.5)
        joint.insert(0, "-");  // rolling forwards is about +y
    }
  }
  const std::size_t count = places_m.size();
  if (count < 2) return;
  const auto length_m = [](double difference_m) {
    return difference_m > 0.01 ? std::round(difference_m * 1e4) / 1e4 : 0;
  };
  wheels.track_m = length_m(places_m[count - 2][1] - places_m[count - 1][1]);
  wheels.wheelbase_m = length_m(places_m[0][0] - places_m[count - 2][0]);
  const Vector3& opposite_m = places_m[wheels.has_steering ? count - 2 : 0];
  for (int i = 0; i < 3; ++i) wheels.centre_m[i] = (opposite_m[i] + places_m[count - 1][i]) / 2;
}

std::optional<WheelFacts> read_wheels(const RigDraft& draft, const Candidate& candidate,
                                      const ColumnNames& names) {
  WheelFacts wheels{candidate, names};
  std::map<std::string, std::string>& columns = wheels.candidate.offer.columns;
  wheels.is_joint_state = !candidate.stream->joints.empty();
  if (wheels.is_joint_state) columns = match_joints(candidate.stream->joints);
  const auto is_named = [&](const std::string& name) { return columns.empty() || columns.count(name) != 0; };
  if (!std::all_of(names.begin(), names.end(), is_named)) return std::nullopt;
  for (auto column = columns.begin(); column != columns.end();)
    column = column->first == "steering" || has_any({column->first}, names) ? std::next(column)
                                                                            : columns.erase(column);

  Excerpt excerpt = read_excerpt(draft, wheels.candidate, names);
  if (wheels.is_joint_state && (excerpt.empty() || is_constant(excerpt))) {
    Excerpt speeds = read_excerpt(draft, wheels.candidate, names, WheelQuantity::velocity);
    if (!speeds.empty() && (excerpt.empty() || !is_constant(speeds))) {
      excerpt = std::move(speeds);
      wheels.reading = WheelQuantity::velocity;
    }
  }
  if (excerpt.empty()) return std::nullopt;
  wheels.has_steering = !read_excerpt(draft, wheels.candidate, {"steering"}).empty();
  if (!wheels.has_steering) columns.erase("steering");
  judge_values(excerpt, wheels);
  if (!columns.empty()) measure_geometry(draft, wheels);
  return wheels;
}

}  // namespace

std::optional<WheelFacts> find_wheels(const RigDraft& draft) {
  for (const Candidate& candidate : draft.candidates(SensorType::wheels)) {
    for (const ColumnNames& names : wheel_layouts({})) {
      if (auto wheels = read_wheels(draft, candidate, names)) return wheels;
    }
  }
  return std::nullopt;
}

}  // namespace treadlight
