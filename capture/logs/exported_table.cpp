#include "capture/logs/exported_table.h"

#include <algorithm>

#include "text/words.h"

namespace treadlight {
namespace {

// No message that we read keeps a value deeper.
constexpr int kMaxPathWords = 4;

}  // namespace

ExportedTable::ExportedTable(const Table& table, std::vector<std::string> chosen_headers)
    : chosen_headers_(std::move(chosen_headers)) {
  const std::vector<std::string>& header = table.layout().header;
  const auto marked_time = [&](std::string_view mark, int unit_exponent) {
    for (std::size_t i = 0; i < header.size(); ++i) {
      if (lower_case(header[i]) == mark) time_ = {i, unit_exponent};
    }
    return time_.has_value();
  };
  if (marked_time(kRostopicTime, 0)) {
    add_rostopic_fields(table);
  } else if (marked_time(kPlotJugglerTime, 9)) {
    add_plotjuggler_fields(header);
  } else {
    add_plain_fields(header);
  }
}

// "field.twist.linear.x"; "field.position2", which is of the joint that "field.name2" names.
void ExportedTable::add_rostopic_fields(const Table& table) {
  const std::vector<std::string>& header = table.layout().header;
  std::vector<std::string> row = table.first_row();
  row.resize(header.size());
  std::map<std::string, std::string> joint_by_number;
  for (std::size_t i = 0; i < header.size(); ++i) {
    const std::string path = lower_case(header[i].substr(header[i].find('.') + 1));
    const std::size_t digits = path.find_last_not_of("0123456789") + 1;
    const std::string array = path.substr(0, digits);
    fields_.emplace(path, i);
    if (digits < path.size()) fields_.emplace(array + "." + path.substr(digits), i);
    if (digits < path.size() && array == "name") joint_by_number[path.substr(digits)] = row[i];
    if (path == "header.stamp" && row[i] != "0") time_ = {i, 0};
  }
  for (const auto& [number, joint] : joint_by_number) {
    joints_.push_back(joint);
    for (const std::string array : {"position.", "velocity.", "effort."}) {
      for (const std::size_t column : find(array + number))
        fields_.emplace(array + lower_case(joint), column);
    }
  }
}

// "/odom/twist/twist/linear/x", in which nothing marks the topic's end; "/joint_states/left_wheel/position".
void ExportedTable::add_plotjuggler_fields(const std::vector<std::string>& header) {
  const auto is_chosen = [&](const std::string& topic) {
    return std::any_of(chosen_headers_.begin(), chosen_headers_.end(),
                       [&](const std::string& chosen) { return starts_with(lower_case(chosen), topic); });
  };
  const bool takes_any = !is_chosen("/");
  for (std::size_t i = 0; i < header.size(); ++i) {
    std::string topic = lower_case(header[i]);
    std::string path;
    for (int words = 1; words <= kMaxPathWords && topic.find('/') != std::string::npos; ++words) {
      const std::string word = topic.substr(topic.rfind('/') + 1);
      topic.erase(topic.rfind('/'));
      const bool counts = takes_any || (!topic.empty() && is_chosen(topic + "/"));
      if (counts && (path == "position" || path == "velocity")) {
        fields_.emplace(std::string(path).append(".").append(word), i);
        if (std::find(joints_.begin(), joints_.end(), word) == joints_.end()) joints_.push_back(word);
      }
      path.insert(0, path.empty() ? word : word + ".");
      if (counts) fields_.emplace(path, i);
    }
  }
}

// "#timestamp [ns]", "w_RS_S_x [rad s^-1]". Only the time's unit is read, so of the other headers with a unit
// only EuRoC's count, whose units are known.
void ExportedTable::add_plain_fields(const std::vector<std::string>& header) {
  const std::map<std::string, int> exponents = {{"s", 9}, {"ms", 6}, {"us", 3}, {"ns", 0}};
  std::optional<std::size_t> timestamp;
  bool is_euroc = false;
  for (std::size_t i = 0; i < header.size(); ++i) {
    const std::size_t open = std::min(header[i].find_first_of("[("), header[i].size());
    const std::string name = lower_case(trimmed(header[i].substr(0, open)));
    const std::string key = header_key(name);
    if (key == "timestamp") timestamp = i;
    if (open == header[i].size()) {
      if (name != "data") fields_.emplace(name, i);
      continue;
    }
    if (name.find("_rs_") == 1) {
      fields_.emplace(name, i);
      is_euroc = true;
    }
    const auto unit = exponents.find(header_key(header[i].substr(open + 1, header[i].size() - open - 2)));
    if (!time_ && unit != exponents.end() && (key == "t" || key == "time" || key == "timestamp"))
      time_ = {i, unit->second};
  }
  if (!time_ && is_euroc && timestamp) time_ = {*timestamp, 0};  // its truth's header has no unit
}

std::vector<std::size_t> ExportedTable::find(const std::string& path) const {
  std::vector<std::size_t> columns;
  const auto [first, last] = fields_.equal_range(lower_case(path));
  for (auto field = first; field != last; ++field) columns.push_back(field->second);
  return columns;
}

}  // namespace treadlight
