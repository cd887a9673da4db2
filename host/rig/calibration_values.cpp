#include "host/rig/calibration_values.h"

#include <fmt/format.h>
#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <cmath>
#include <sstream>

#include "text/line_reader.h"
#include "text/numbers.h"
#include "text/words.h"
#include "text/xml.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

using Values = std::map<std::string, CalibrationValue>;

// YAML's aliases can make a short file stand for an endless one.
constexpr int kMaxDepth = 16;
constexpr std::size_t kMaxBytesRead = std::size_t{1} << 23;
constexpr std::size_t kMaxKeyBytes = 100;

std::string plain_key(std::string_view key) {
  std::string plain = lower_case(trimmed(key).substr(0, kMaxKeyBytes));
  plain.erase(
      std::remove_if(plain.begin(), plain.end(), [](char c) { return c == '_' || c == '-' || c == ' '; }),
      plain.end());
  return plain;
}

std::vector<double> numbers_in(const std::string& text) {
  std::vector<double> numbers;
  std::istringstream words(text);
  for (std::string word; words >> word;) numbers.push_back(parse_number(trimmed(word)).value_or(NAN));
  return numbers;
}

// Copies of KITTI's calib.txt without labels are about, so bare rows become P0, P1 and so on.
Values read_rows(const std::string& text, const std::string& path) {
  Values rows;
  std::istringstream lines(text);
  int line_number = 0;
  int bare_rows = 0;
  for (std::string line; std::getline(lines, line);) {
    const std::size_t colon = line.find(':');
    const CalibrationValue row{
        fmt::format("{}:{}", path, ++line_number), {}, numbers_in(line.substr(colon + 1))};
    if (row.numbers.empty() || !std::isfinite(row.numbers[0])) continue;
    rows[colon == std::string::npos ? fmt::format("p{}", bare_rows++) : plain_key(line.substr(0, colon))] =
        row;
  }
  return rows;
}

bool is_kitti(const Values& rows) {
  return std::any_of(rows.begin(), rows.end(), [](const auto& row) {
    const std::vector<double>& numbers = row.second.numbers;
    const bool is_row = numbers.size() > 1 && std::isfinite(numbers[1]);
    return is_row && (starts_with(row.first, "prect") || (row.first.size() == 2 && row.first[0] == 'p'));
  });
}

void add_element(const XmlElement& parent, const std::string& prefix, const std::string& path,
                 Values& values) {
  for (const XmlElement& element : parent.children) {
    const std::string key = prefix + plain_key(element.name);
    values[key] = {fmt::format("{}:{}", path, element.line), std::string(trimmed(element.text)),
                   numbers_in(element.text + " " + element.child("data").text)};
    if (prefix.empty()) add_element(element, key + ".", path, values);
  }
}

class YamlFlattener {
 public:
  YamlFlattener(const std::string& path, Values& values) : path_(path), values_(values) {}

  void read(std::string text) {
    // OpenCV's first line, "%YAML:1.0", is not YAML. Nor are the non-breaking spaces of text from a web page.
    if (const std::size_t at = text.find("%YAML"); at != std::string::npos) text[at] = '#';
    for (std::size_t at = 0; (at = text.find("\xC2\xA0", at)) != std::string::npos;) text.replace(at, 2, " ");
    try {
      add_map(YAML::Load(text), "", 0);
    } catch (const YAML::Exception& error) {
      throw Error(fmt::format("{}:{}: not valid YAML ({}); check brackets and quotes, and indent with spaces",
                              path_, error.mark.line + 1, printable(error.msg)));
    }
  }

 private:
  void count(const YAML::Node& node, std::size_t key_bytes, int depth) {
    bytes_read_ += 16 + key_bytes + (node.IsScalar() ? node.Scalar().size() : 0);
    if (depth > kMaxDepth || bytes_read_ > kMaxBytesRead)
      throw Error(path_ +
                  ": far more values or levels than a calibration has; check that it is the right file");
  }

  void add_numbers(const YAML::Node& node, int depth, std::vector<double>& numbers) {
    count(node, 0, depth);
    if (node.IsScalar()) numbers.push_back(parse_number(trimmed(node.Scalar())).value_or(NAN));
    if (node.IsSequence()) {
      for (const YAML::Node& item : node) add_numbers(item, depth + 1, numbers);
    }
  }

  void add_map(const YAML::Node& node, const std::string& prefix, int depth) {
    if (!node.IsMap()) return;
    for (const auto& item : node) {
      const std::string key = prefix + plain_key(item.first.Scalar());
      count(item.second, key.size() + path_.size(), depth);
      const std::string place = fmt::format("{}:{}", path_, item.first.Mark().line + 1);
      const auto [slot, is_new] =
          values_.emplace(key, CalibrationValue{place, std::string(trimmed(item.second.Scalar())), {}});
      if (!is_new)
        throw Error(fmt::format("{}: {} is given twice; remove one", place, in_quotes(item.first.Scalar())));
      add_numbers(item.second, depth, slot->second.numbers);
      add_map(item.second, key + ".", depth + 1);
      if (const auto data = values_.find(key + ".data"); data != values_.end())
        slot->second.numbers = data->second.numbers;
    }
  }

  const std::string& path_;
  Values& values_;
  std::size_t bytes_read_ = 0;
};

}  // namespace

void CalibrationValue::require(bool good, const std::string& what) const {
  for (const double number : numbers) good = good && std::isfinite(number);
  if (!good) throw Error(fmt::format("{}: this is not {}; restore the file", place, what));
}

CalibrationValues::CalibrationValues(const std::string& path) : path_(path) {
  const std::string text = read_small_text(path);
  if (text.empty()) throw Error(path + ": is empty; restore the file");
  if (const std::size_t first = text.find_first_not_of(" \t\n");
      first != std::string::npos && text[first] == '<') {
    add_element(parse_xml(text, path), "", path, values_);
    return;
  }
  values_ = read_rows(text, path);
  if (text.find('[') == std::string::npos && is_kitti(values_)) return;  // else a row may be a line of a list
  values_.clear();
  YamlFlattener(path, values_).read(text);
}

const CalibrationValue* CalibrationValues::find(std::initializer_list<std::string> keys) const {
  for (const std::string& key : keys) {
    if (const auto found = values_.find(plain_key(key)); found != values_.end()) return &found->second;
  }
  return nullptr;
}

const CalibrationValue& CalibrationValues::need(const std::string& key) const {
  const CalibrationValue* value = find({key});
  if (value == nullptr) throw Error(fmt::format("{}: has no {}; restore the file", path_, key));
  return *value;
}

double CalibrationValues::number(const std::string& key) const {
  const CalibrationValue& value = need(key);
  value.require(value.numbers.size() == 1, "a number");
  return value.numbers[0];
}

std::string CalibrationValues::word(std::initializer_list<std::string> keys) const {
  const CalibrationValue* value = find(keys);
  return value == nullptr ? "" : lower_case(value->text);
}

}  // namespace treadlight
