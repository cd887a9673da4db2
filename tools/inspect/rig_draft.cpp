#include "tools/inspect/rig_draft.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <filesystem>

#include "capture/logs/topic_records.h"
#include "capture/logs/usual_fields.h"
#include "text/words.h"

namespace treadlight {
namespace {

constexpr std::size_t kCommentColumn = 44;
constexpr std::size_t kMaxUnusedLines = 40;

constexpr const char* kPreface =
    "# A first rig, written by treadlight init. docs/rig.md explains the keys.\n"
    "# Check each line marked GUESS. Then treadlight check finds what is still wrong, and treadlight "
    "calibrate\n"
    "# refines the numbers. The body frame has x forward, y left and z up, and its origin is on the ground.\n"
    "format: 1\n";

// Only ASCII is kept, since YAML takes some other characters for line ends and refuses stray bytes.
std::string as_comment(const std::string& text) {
  std::string comment = "# " + printable(text);
  std::replace_if(
      comment.begin(), comment.end(), [](unsigned char c) { return c > '~'; }, '?');
  return comment;
}

const char* time_unit_name(double unit_s) { return unit_s > 1e-4 ? "ms" : unit_s > 1e-7 ? "us" : "ns"; }

}  // namespace

void DraftBlock::set(const std::string& key, const std::string& value, const std::string& origin) {
  lines_.push_back({key, value, origin, false});
}

void DraftBlock::guess(const std::string& key, const std::string& value, const std::string& advice) {
  lines_.push_back({key, value, advice, !advice.empty()});
}

void DraftBlock::set_source(const LogStream& stream, const std::map<std::string, std::string>& columns) {
  const double period_s = stream.clock.period_s();
  const std::string facts = fmt::format("{}, {} samples", stream.type, stream.count);
  set("source", yaml_text(stream.source.path.empty() && stream.type == "pictures" ? "." : stream.source.path),
      period_s > 0 ? fmt::format("{} at {:.3g} Hz", facts, 1 / period_s) : facts);
  if (lines_.back().value == yaml_text("")) lines_.pop_back();  // the log itself
  if (!stream.times_file.empty()) set("times", yaml_text(stream.times_file));
  std::map<std::string, std::string> all = columns;
  all.insert(stream.source.columns.begin(), stream.source.columns.end());
  std::string text;
  for (const auto& [ours, theirs] : all)
    text += fmt::format("{}{}: {}", text.empty() ? "" : ", ", ours, yaml_text(theirs));
  const bool is_in_seconds = stream.source.seconds_per_time_unit == 1;
  if (!all.empty()) guess("columns", "{" + text + "}", is_in_seconds ? stream.time_guess : "");
  if (!is_in_seconds)
    guess("time_unit", time_unit_name(stream.source.seconds_per_time_unit), stream.time_guess);
}

void DraftBlock::write(const std::string& indent, const std::string& prefix, GuessedRig& rig) const {
  const std::string start = is_used() ? indent : indent + "# ";
  if (!is_used()) rig.text += indent + as_comment("Left out: " + reason_left_out_) + "\n";
  rig.text += start + name_ + ":\n";
  for (const Line& line : lines_) {
    std::string text = fmt::format("{}  {}: {}", start, line.key, line.value);
    if (!line.comment.empty()) {
      text.resize(std::max(text.size() + 2, kCommentColumn), ' ');
      text += as_comment((line.is_guess ? "GUESS: " : "") + line.comment);
    }
    rig.text += text + "\n";
    if (line.is_guess && is_used())
      rig.guesses.push_back(printable(
          fmt::format("{}{}.{} is guessed as {}: {}", prefix, name_, line.key, line.value, line.comment)));
  }
}

RigDraft::RigDraft(const Survey& its_survey) : survey(its_survey), base_frame(survey.frames.base_frame()) {}

std::vector<Candidate> RigDraft::candidates(std::optional<SensorType> type) const {
  std::vector<Candidate> found;
  for (const LogStream& stream : survey.streams) {
    for (const Offer& offer : stream.offers) {
      if (offer.type == type && stream.count > 1) found.push_back({&stream, offer});
    }
  }
  // Counts within a tenth of each other are those of twins, whose names then decide.
  const auto size_class = [](const Candidate& candidate) {
    return std::lround(5 * std::log(static_cast<double>(candidate.stream->count)));
  };
  std::stable_sort(found.begin(), found.end(),
                   [&](const Candidate& a, const Candidate& b) { return size_class(a) > size_class(b); });
  return found;
}

std::map<std::string, std::string> RigDraft::columns_of(const Candidate& candidate) const {
  std::map<std::string, std::string> columns = candidate.offer.columns;
  if (uses_bag_time && candidate.stream->stamp_lead_s != 0) columns["t"] = kBagTime;
  return columns;
}

DraftBlock& RigDraft::add_sensor(const std::string& name, const std::string& type,
                                 const Candidate& candidate) {
  std::string free_name = name;
  const auto has_it = [&](const DraftBlock& sensor) { return sensor.name() == free_name; };
  for (int number = 2; std::any_of(sensors.begin(), sensors.end(), has_it); ++number)
    free_name = name + std::to_string(number);
  DraftBlock& sensor = sensors.emplace_back(free_name);
  sensor.set("type", type);
  sensor.set_source(*candidate.stream, columns_of(candidate));
  if (!start_ns && candidate.stream->clock.count() > 0) start_ns = candidate.stream->clock.first_ns();
  mentioned.insert(candidate.stream->name);
  mentioned.insert(candidate.stream->times_file);
  return sensor;
}

std::optional<Transform> RigDraft::body_from(const std::string& frame) const {
  const auto base_from_frame = survey.frames.find(base_frame.empty() ? "base_link" : base_frame, frame);
  if (!base_from_frame) return std::nullopt;
  return body_from_base * *base_from_frame;
}

GuessedRig RigDraft::text() const {
  GuessedRig rig{kPreface, {}};
  if (uses_bag_time) {
    rig.guesses.emplace_back(
        "the sensors' stamps are on different clocks, so the times at which the bag got them are used");
    rig.text += as_comment("GUESS: " + rig.guesses.back()) + "\n";
  }
  drive.write("", "", rig);
  rig.text += "sensors:\n";
  for (const bool used : {true, false}) {
    for (const DraftBlock& sensor : sensors) {
      if (sensor.is_used() == used) sensor.write("  ", "sensors.", rig);
    }
  }
  if (truth) truth->write("", "", rig);
  std::size_t lines = 0;
  for (const LogStream& stream : survey.streams) {
    if (mentioned.count(stream.name) != 0 || stream.count == 0) continue;
    if (lines++ == 0) rig.text += "\n# Also in the log:\n";
    if (lines <= kMaxUnusedLines)
      rig.text += as_comment(fmt::format("  {} ({})", stream.name, stream.type)) + "\n";
  }
  if (lines > kMaxUnusedLines) rig.text += "#   and more, which treadlight info lists\n";
  return rig;
}

bool is_named_as_truth(const std::string& name) {
  return has_any(words_of(name),
                 {"truth", "groundtruth", "gt", "mocap", "vicon", "optitrack", "vrpn", "qualisys"});
}

std::vector<std::string> files_nearest_first(const Survey& survey, const LogStream& stream) {
  namespace fs = std::filesystem;
  const auto is_beside = [&](const std::string& file, const LogStream& owner) {
    const fs::path folder = fs::path(file).parent_path();
    const fs::path own = fs::path(survey.log) / owner.source.path;
    return !owner.source.path.empty() &&
           (folder == own || (own.filename() == "data.csv" && folder == own.parent_path()));
  };
  std::vector<std::string> files;
  for (const std::string& file : survey.side_files) {
    const auto owns_it = [&](const LogStream& other) { return is_beside(file, other); };
    if (owns_it(stream)) {
      files.insert(files.begin(), file);
    } else if (std::none_of(survey.streams.begin(), survey.streams.end(), owns_it)) {
      files.push_back(file);
    }
  }
  return files;
}

std::string yaml_text(const std::string& text) {
  const auto is_plain = [](unsigned char c) {
    return std::isalnum(c) != 0 || c == '_' || c == '/' || c == '.';
  };
  if (!text.empty() && lower_case(text) != "null" && std::all_of(text.begin(), text.end(), is_plain))
    return text;
  std::string quoted = "\"";
  for (const char c : text) quoted += (c == '"' || c == '\\' ? "\\" : "") + printable({&c, 1});
  return quoted + '"';
}

std::string yaml_number(double value) { return fmt::format("{:.9g}", value + 0.0); }

std::string yaml_list(const std::vector<double>& values) {
  std::string text;
  for (const double value : values) text += (text.empty() ? "" : ", ") + yaml_number(value);
  return "[" + text + "]";
}

std::string yaml_mount(const Transform& body_from_sensor) {
  const auto rounded = [](const Vector3& v, double steps) {
    return yaml_list({std::round(v[0] * steps) / steps, std::round(v[1] * steps) / steps,
                      std::round(v[2] * steps) / steps});
  };
  return fmt::format("{{xyz_m: {}, rpy_deg: {}}}", rounded(body_from_sensor.translation_m, 1e4),
                     rounded(rpy_deg_of(body_from_sensor.rotation), 100));
}

}  // namespace treadlight
