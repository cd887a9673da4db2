#include "host/rig/section.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "text/numbers.h"
#include "text/words.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

bool contains(const Words& words, const std::string& word) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

[[noreturn]] void fail_kind(const Setting& setting, const std::string& wanted) {
  const std::string found = setting.kind == Setting::Kind::text   ? in_quotes(setting.text)
                            : setting.kind == Setting::Kind::list ? "a list"
                            : setting.kind == Setting::Kind::map  ? "a map of keys"
                                                                  : "empty";
  setting.fail(fmt::format("is {}; give {}", found, wanted));
}

}  // namespace

const std::string& as_text(const Setting& setting) {
  if (setting.kind != Setting::Kind::text) fail_kind(setting, "one word or name");
  return setting.text;
}

double as_number(const Setting& setting) {
  // A comma separates values in YAML, so here it is no decimal mark.
  if (setting.text.find(',') != std::string::npos)
    fail_kind(setting, "a number with a decimal point, not a comma");
  const auto value = parse_number(setting.text);
  if (!value || !std::isfinite(*value)) fail_kind(setting, "a finite number, without a unit");
  return *value;
}

std::vector<double> as_numbers(const Setting& setting) {
  if (setting.kind != Setting::Kind::list) fail_kind(setting, "a list of numbers in square brackets");
  std::vector<double> values(setting.children.size());
  std::transform(setting.children.begin(), setting.children.end(), values.begin(), as_number);
  return values;
}

std::size_t as_word(const Setting& setting, const Words& words) {
  if (setting.kind != Setting::Kind::text) fail_kind(setting, listed(words));
  const std::string word = lower_case(setting.text);
  if (!contains(words, word)) {
    setting.fail(fmt::format("cannot be {}; {}", in_quotes(setting.text), suggestion(word, words)));
  }
  return std::find(words.begin(), words.end(), word) - words.begin();
}

Section::Section(const Setting& setting) : setting_(setting) {
  if (setting.kind != Setting::Kind::map && setting.kind != Setting::Kind::empty) {
    fail_kind(setting, "keys with values, as in {key: value}");
  }
}

void Section::allow(const Words& known) const {
  for (const Setting& child : setting_.children) {
    if (contains(known, child.key)) continue;
    // Within braces, "0,5" is the value 0 and then a key.
    const bool after_decimal_comma = child.kind == Setting::Kind::empty && parse_count(child.key);
    const std::string cure = after_decimal_comma ? "write numbers with a decimal point, not a comma"
                             : child.key.find(':') != std::string::npos ? "put a space after the colon"
                                                                        : suggestion(child.key, known);
    Setting here;
    here.place = child.place;
    here.name = setting_.name;
    here.fail(fmt::format("has no key {}; {}", in_quotes(child.key), cure));
  }
}

const Setting* Section::find(const std::string& key) const {
  const Setting* child = setting_.find(key);
  return child == nullptr || child->kind == Setting::Kind::empty ? nullptr : child;
}

const Setting& Section::need(const std::string& key, const std::string& example) const {
  const Setting* child = find(key);
  if (child == nullptr) setting_.fail(fmt::format("lacks \"{0}\"; add it, as in {0}: {1}", key, example));
  return *child;
}

void Section::read(const std::string& key, std::string& target) const {
  if (const Setting* child = find(key)) target = as_text(*child);
}

void Section::read(const std::string& key, double& target) const {
  if (const Setting* child = find(key)) target = as_number(*child);
}

void Section::read_positive(const std::string& key, double& target) const {
  read(key, target);
  const Setting* child = find(key);
  if (child != nullptr && target == 0)
    child->fail("is 0, which cannot be; give a positive number, or remove it");
}

void Section::read(const std::string& key, int& target) const {
  const Setting* child = find(key);
  if (child == nullptr) return;
  const double value = as_number(*child);
  if (value != std::floor(value) || std::abs(value) > std::numeric_limits<int>::max()) {
    fail_kind(*child, "a whole number");
  }
  target = static_cast<int>(value);
}

void Section::read(const std::string& key, Vector3& target) const {
  const Setting* child = find(key);
  if (child == nullptr) return;
  const std::vector<double> values = as_numbers(*child);
  if (values.size() != target.size()) {
    child->fail(
        fmt::format("has {} numbers; give three, with decimal points, as in [0.2, 0, 0.5]", values.size()));
  }
  std::copy(values.begin(), values.end(), target.begin());
}

}  // namespace treadlight
