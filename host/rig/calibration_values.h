#pragma once

#include <initializer_list>
#include <map>
#include <string>
#include <vector>

namespace treadlight {

struct CalibrationValue {
  std::string place;  ///< "file:line"
  std::string text;
  /// Of a matrix or a list, however it is nested. NaN stands for a word that is not a number.
  std::vector<double> numbers;

  /// Throws Error unless `good` and all numbers are finite. `what` is what it should have been.
  void require(bool good, const std::string& what) const;
};

/// The keys of a calibration file, be it YAML, JSON, OpenCV's XML or KITTI's rows of numbers. A key is in
/// lower case and without "_", "-" and blanks, and one within another is "outer.inner".
class CalibrationValues {
 public:
  /// Throws Error.
  explicit CalibrationValues(const std::string& path);

  /// The first of these that the file has, or null.
  const CalibrationValue* find(std::initializer_list<std::string> keys) const;

  /// Throws Error if the file lacks it.
  const CalibrationValue& need(const std::string& key) const;
  double number(const std::string& key) const;

  /// In lower case. Empty if the file has none of them.
  std::string word(std::initializer_list<std::string> keys) const;

  const std::string& path() const { return path_; }

 private:
  std::string path_;
  std::map<std::string, CalibrationValue> values_;
};

}  // namespace treadlight
