#pragma once

#include <cstddef>
#include <initializer_list>
#include <string>
#include <utility>
#include <vector>

#include "host/rig/setting.h"
#include "treadlight/vectors.h"

namespace treadlight {

using Words = std::vector<std::string>;

// Each of these throws Error, with the setting's place, for a value of another kind.
const std::string& as_text(const Setting& setting);
double as_number(const Setting& setting);
std::vector<double> as_numbers(const Setting& setting);

/// The position of the setting's word in `words`.
std::size_t as_word(const Setting& setting, const Words& words);

template <typename Value>
using Choices = std::initializer_list<std::pair<const char*, Value>>;

template <typename Value>
Value as_choice(const Setting& setting, Choices<Value> choices) {
  Words words;
  for (const auto& choice : choices) words.emplace_back(choice.first);
  return choices.begin()[as_word(setting, words)].second;
}

/// Typed access to a map of settings. `read` leaves its target alone where the key is absent or empty.
class Section {
 public:
  /// Throws Error unless `setting` is a map, or empty.
  explicit Section(const Setting& setting);

  /// Throws Error for any key that is not among `known`.
  void allow(const Words& known) const;

  const Setting* find(const std::string& key) const;

  /// Throws Error, with `example` as the value to add, if the key is absent.
  const Setting& need(const std::string& key, const std::string& example) const;

  void read(const std::string& key, std::string& target) const;
  void read(const std::string& key, double& target) const;
  void read(const std::string& key, int& target) const;
  void read(const std::string& key, Vector3& target) const;

  /// For a value of which zero stands for "not given", so that a file cannot give zero.
  void read_positive(const std::string& key, double& target) const;

  template <typename Value>
  void read(const std::string& key, Value& target, Choices<Value> choices) const {
    if (const Setting* setting = find(key)) target = as_choice(*setting, choices);
  }

 private:
  const Setting& setting_;
};

}  // namespace treadlight
