#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "host/rig/column_names.h"
#include "treadlight/rig.h"

namespace treadlight {

/// One row of a table or one message of a topic, in our terms.
struct Record {
  std::int64_t time_ns = 0;
  std::vector<std::optional<double>> values;  ///< in the order of selection; nothing for an empty cell
  std::string fault;                          ///< empty for a good row
};

/// Who reads, and what the rig says about it.
struct ColumnRequest {
  LogSource source;
  std::string owner;               ///< the rig key that messages point to
  ColumnNames names;               ///< the columns that it may have
  std::optional<SensorType> type;  ///< nothing for the truth
  DriveType drive = DriveType::free;
  WheelQuantity wheel_reading = WheelQuantity::position;
};

ColumnRequest columns_of_sensor(const Sensor& sensor, const Drive& drive);
ColumnRequest columns_of_truth(const LogSource& source);

/// Reads the columns that a rig's `columns` and `time_unit` describe.
class Records {
 public:
  explicit Records(ColumnRequest request) : request_(std::move(request)) {}
  virtual ~Records() = default;

  /// Whether the rig maps this name of ours, or the source has it and the rig does not leave it out.
  bool has(const std::string& name) const;
  bool is_mapped(const std::string& name) const;
  bool is_left_out(const std::string& name) const;

  /// Gives a name that the rig does not map the column that a format has for it.
  void assume(const std::string& name, const std::string& theirs) { assumed_[name] = theirs; }

  /// Both throw Error for a column that is not there.
  virtual void select_time() = 0;
  virtual void select(const ColumnNames& names) = 0;

  /// False at the end. Records in which every selected value is empty belong to other sensors, and are passed
  /// over.
  virtual bool next(Record& record) = 0;

  virtual std::string source_name() const = 0;
  virtual std::string place() const = 0;  ///< of the last record
  virtual double fraction_read() const = 0;

 protected:
  virtual bool has_column(const std::string& theirs) const = 0;

  const ColumnRequest& request() const { return request_; }
  std::string key_of(const std::string& name) const { return request_.owner + ".columns." + name; }

  /// Without its sign.
  std::string their_name(const std::string& name) const;
  double sign_of(const std::string& name) const;

  /// Throws Error for a column that is needed, and that the rig leaves out.
  void require_not_left_out(const std::string& name) const;

 private:
  ColumnRequest request_;
  std::map<std::string, std::string> assumed_;
};

/// The power of ten of the source's time unit in nanoseconds.
int time_unit_exponent(const LogSource& source);

}  // namespace treadlight
