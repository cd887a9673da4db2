#include "tools/report/page_data.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "fusion/nanoseconds.h"
#include "text/words.h"

namespace treadlight {
namespace {

constexpr double kTruthSmoothingS = 0.2;  // to either side; differences of a truth are noisy
constexpr std::array<const char*, 3> kDirections{"forward", "left", "turn"};

using Fields = std::vector<std::pair<const char*, std::string>>;
using Value = std::function<double(std::size_t index)>;

std::string text(const std::string& words) {
  std::string json = "\"";
  for (const char c : printable(words)) {
    const bool is_special =
        c == '"' || c == '\\' || c == '<' || c == '>' || c == '&' || static_cast<unsigned char>(c) < 0x20;
    json += is_special ? fmt::format("\\u{:04x}", static_cast<int>(c)) : std::string(1, c);
  }
  return json + '"';
}

/// To `decimals` places or, if that is negative, to so many digits.
std::string number(double value, int decimals) {
  if (!(std::abs(value) < 1e15)) return "null";
  if (decimals < 0) return fmt::format("{:.{}g}", value, -decimals);
  const double scale = std::pow(10.0, decimals);
  return fmt::format("{:.15g}", std::round(value * scale) / scale + 0.0);
}

std::string list(const std::vector<std::string>& items) { return fmt::format("[{}]", fmt::join(items, ",")); }

std::string object(const Fields& fields) {
  std::string json;
  for (const auto& [key, value] : fields)
    json.append(json.empty() ? "{\"" : ",\"").append(key).append("\":").append(value);
  json += '}';
  return json;
}

/// Null if it has no value at all.
std::string column(std::size_t count, int decimals, const Value& value) {
  std::string json;
  bool is_empty = true;
  for (std::size_t index = 0; index < count; ++index) {
    const std::string item = number(value(index), decimals);
    is_empty = is_empty && item == "null";
    json.append(index == 0 ? "[" : ",").append(item);
  }
  return is_empty ? "null" : json + ']';
}

std::string base64(const std::string& bytes) {
  constexpr std::string_view kDigits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string digits;
  for (std::size_t at = 0; at < bytes.size(); at += 3) {
    const std::size_t count = std::min<std::size_t>(3, bytes.size() - at);
    std::uint32_t bits = 0;
    for (std::size_t i = 0; i < 3; ++i)
      bits = bits << 8 | (i < count ? static_cast<std::uint8_t>(bytes[at + i]) : 0);
    for (std::size_t i = 0; i < 4; ++i) digits += i <= count ? kDigits[bits >> (18 - 6 * i) & 63] : '=';
  }
  return digits;
}

class PageData {
 public:
  explicit PageData(const Report& report)
      : report_(report), points_(report.points), start_ns_(points_.empty() ? 0 : points_.front().time_ns) {}

  // Field by field, so that no second copy of the whole is ever held.
  void append_to(std::string& html) const {
    const DriveType drive = report_.rig.drive.type;
    html += is_holonomic(drive) || drive == DriveType::free ? "{\"strafes\":true" : "{\"strafes\":false";
    const auto add = [&](const char* key, const std::string& value) {
      html += fmt::format(",\"{}\":", key);
      html += value;
    };
    add("t", by_point(3, [&](std::size_t i) { return since_start_s(points_[i].time_ns); }));
    add("estimate", estimate());
    add("wheels", object(poses([](const TracePoint& point) { return point.wheels; })));
    add("truth", truth());
    add("snapshotT",
        by_snapshot(3, [&](std::size_t i) { return since_start_s(report_.snapshots[i].time_ns); }));
    add("sensors", sensors());
    add("learnt", learnt());
    add("frames", frames());
    html += '}';
  }

 private:
  double since_start_s(std::int64_t time_ns) const { return seconds_between(start_ns_, time_ns); }
  std::string by_point(int decimals, const Value& value) const {
    return column(points_.size(), decimals, value);
  }
  std::string by_snapshot(int decimals, const Value& value) const {
    return column(report_.snapshots.size(), decimals, value);
  }

  /// The two points between which a rate at `index` is taken.
  template <class Point>
  static std::pair<const Point&, const Point&> step_to(const std::vector<Point>& points, std::size_t index) {
    index = std::min(std::max<std::size_t>(index, 1), points.size() - 1);
    return {points[index == 0 ? 0 : index - 1], points[index]};
  }

  std::string share_of_time(double TracePoint::*total) const {
    return by_point(2, [&](std::size_t index) {
      const auto [before, after] = step_to(points_, index);
      return (after.*total - before.*total) / seconds_between(before.time_ns, after.time_ns);
    });
  }

  Fields poses(const std::function<std::optional<Waypoint>(const TracePoint&)>& pick) const {
    const auto part = [&](double Waypoint::*member, int decimals) {
      return by_point(decimals, [&](std::size_t index) {
        const std::optional<Waypoint> pose = pick(points_[index]);
        return pose ? *pose.*member : NAN;
      });
    };
    return {
        {"x", part(&Waypoint::x_m, 4)}, {"y", part(&Waypoint::y_m, 4)}, {"yaw", part(&Waypoint::yaw_rad, 5)}};
  }

  template <class Point>
  void add_twist(Fields& fields, const std::vector<Point>& points) const {
    for (std::size_t way = 0; way < kDirections.size(); ++way) {
      fields.emplace_back(kDirections[way], by_point(3, [&](std::size_t index) {
                            const TwistTotals& before = step_to(points, index).first.twist;
                            const TwistTotals& after = step_to(points, index).second.twist;
                            return (after.amounts[way] - before.amounts[way]) /
                                   (after.measured_s[way] - before.measured_s[way]);
                          }));
    }
  }

  std::string estimate() const {
    Fields fields = poses([](const TracePoint& point) { return point.estimate; });
    add_twist(fields, points_);
    const auto sigma = [&](double TracePoint::*variance) {
      return by_point(-3, [&](std::size_t i) { return std::sqrt(std::max(points_[i].*variance, 0.0)); });
    };
    const auto correlation = [&](std::size_t i) {
      const double product = points_[i].var_x_m2 * points_[i].var_y_m2;
      return product > 0 ? points_[i].cov_xy_m2 / std::sqrt(product) : 0;
    };
    fields.insert(fields.end(), {{"sigmaX", sigma(&TracePoint::var_x_m2)},
                                 {"sigmaY", sigma(&TracePoint::var_y_m2)},
                                 {"sigmaYaw", sigma(&TracePoint::var_yaw_rad2)},
                                 {"correlation", by_point(3, correlation)},
                                 {"slip", share_of_time(&TracePoint::slip_integral_s)},
                                 {"slipping", share_of_time(&TracePoint::slipping_s)},
                                 {"degraded", share_of_time(&TracePoint::degraded_s)},
                                 {"lost", share_of_time(&TracePoint::lost_s)}});
    return object(fields);
  }

  Vector3 true_twist(std::size_t index) const {
    const auto is_near = [&](std::size_t other) {
      return std::abs(seconds_between(points_[other].time_ns, points_[index].time_ns)) < kTruthSmoothingS;
    };
    std::size_t first = index == 0 ? 0 : index - 1;
    std::size_t last = index;
    while (first > 0 && last + 1 < points_.size() && is_near(first)) {
      --first;
      ++last;
    }
    const std::optional<Waypoint>& a = points_[first].truth;
    const std::optional<Waypoint>& b = points_[last].truth;
    if (!a || !b) return {NAN, NAN, NAN};
    const double span_s = seconds_between(a->time_ns, b->time_ns);
    const double turn_rad = std::remainder(b->yaw_rad - a->yaw_rad, 2 * M_PI);
    const double along = std::cos(a->yaw_rad + turn_rad / 2) / span_s;
    const double across = std::sin(a->yaw_rad + turn_rad / 2) / span_s;
    const double x_m = b->x_m - a->x_m;
    const double y_m = b->y_m - a->y_m;
    return {x_m * along + y_m * across, y_m * along - x_m * across, turn_rad / span_s};
  }

  std::string truth() const {
    Fields fields = poses([](const TracePoint& point) { return point.truth; });
    for (std::size_t way = 0; way < kDirections.size(); ++way)
      fields.emplace_back(kDirections[way], by_point(3, [&](std::size_t i) { return true_twist(i)[way]; }));
    return object(fields);
  }

  std::string sensors() const {
    std::vector<std::string> items;
    for (std::size_t sensor = 0; sensor < report_.rig.sensors.size(); ++sensor) {
      const auto counted = [&](std::int64_t Snapshot::Counts::*count) {
        return by_snapshot(0, [&](std::size_t i) {
          return static_cast<double>(report_.snapshots[i].sensors.at(sensor).*count -
                                     (i == 0 ? 0 : report_.snapshots[i - 1].sensors.at(sensor).*count));
        });
      };
      Fields fields{{"name", text(report_.rig.sensors[sensor].name)},
                    {"isWheels", report_.rig.sensors[sensor].type == SensorType::wheels ? "true" : "false"},
                    {"period", number(report_.streams.at(sensor).period_s, -3)},
                    {"used", counted(&Snapshot::Counts::used)},
                    {"dropped", counted(&Snapshot::Counts::dropped)}};
      add_twist(fields, report_.sensor_points.at(sensor).items());
      items.push_back(object(fields));
    }
    return list(items);
  }

  std::string learnt() const {
    std::vector<std::string> items;
    for (std::size_t index = 0; index < report_.learnt_names.size(); ++index) {
      const auto part = [&](double LearntValue::*member, int digits) {
        return by_snapshot(-digits, [&](std::size_t i) {
          const std::vector<LearntValue>& values = report_.snapshots[i].learnt;
          return index < values.size() ? values[index].*member : NAN;
        });
      };
      items.push_back(object({{"name", text(report_.learnt_names[index])},
                              {"value", part(&LearntValue::value, 5)},
                              {"sigma", part(&LearntValue::sigma, 3)}}));
    }
    return list(items);
  }

  std::string frames() const {
    std::vector<std::string> items;
    for (const SampleFrame* frame : report_.frames) {
      std::vector<std::string> matches;
      matches.reserve(frame->matches.size());
      for (const FrameMatch& match : frame->matches) {
        matches.push_back(
            list({number(match.key_x_px, 1), number(match.key_y_px, 1), number(match.now_x_px, 1),
                  number(match.now_y_px, 1), match.agreed ? "1" : "0"}));
      }
      items.push_back(object({{"sensor", std::to_string(frame->sensor)},
                              {"t", number(since_start_s(frame->time_ns), 3)},
                              {"width", std::to_string(frame->width)},
                              {"height", std::to_string(frame->height)},
                              {"matchCount", std::to_string(frame->match_count)},
                              {"agreedCount", std::to_string(frame->agreed_count)},
                              {"matches", list(matches)},
                              {"jpeg", '"' + base64(frame->jpeg) + '"'}}));
    }
    return list(items);
  }

  const Report& report_;
  const std::vector<TracePoint>& points_;
  std::int64_t start_ns_;
};

}  // namespace

void append_page_data(const Report& report, std::string& html) { PageData(report).append_to(html); }

}  // namespace treadlight
