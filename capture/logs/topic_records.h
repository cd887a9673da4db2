#pragma once

#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "capture/bags/topic_reader.h"
#include "capture/logs/records.h"
#include "capture/messages/field_path.h"

namespace treadlight {

/// As the column `t`, the time at which the bag's recorder got a message.
constexpr const char* kBagTime = "bag_time";

/// Several nodes may publish their own joints on one topic, so names are gathered from this many messages.
constexpr int kJointMessages = 50;

/// Whether a topic's messages name joints, as JointState does.
bool has_joints(const Schema& schema);
void gather_joints(const Value& message, std::set<std::string>& joints);

/// The messages of a topic. A column is named by its field's path, and a wheel also by its joint.
class TopicRecords : public Records {
 public:
  /// Throws Error.
  TopicRecords(const std::string& bag, const Topic& topic, ColumnRequest columns, SharedPasses& passes);
  TopicRecords(std::unique_ptr<MessageSource> source, ColumnRequest columns,
               const std::set<std::string>& joints);

  void select_time() override;
  void select(const ColumnNames& names) override;
  bool next(Record& record) override;
  std::string source_name() const override { return reader_->name(); }
  std::string place() const override { return reader_->place(); }
  double fraction_read() const override { return reader_->fraction_read(); }

  MessageDecoder& decoder() { return decoder_; }

  /// Takes away the bytes of the last record's message.
  std::string take_message() { return std::move(message_.bytes); }

 private:
  struct Column {
    FieldPath path;
    double sign = 1;
    std::optional<FieldPath> variance;  ///< which is -1 if the sensor lacks this value
    bool is_range = false;
  };

  void assume_usual_columns();
  bool has_column(const std::string& theirs) const override;
  bool is_joint(const std::string& name) const;
  std::optional<FieldPath> parse(const std::string& path) const;
  FieldPath locate(const std::string& name) const;
  static std::optional<double> read_value(const Column& column, const Value& message);
  std::string read_time(const Value& message, std::int64_t& time_ns) const;

  std::unique_ptr<MessageSource> reader_;
  MessageDecoder decoder_;
  std::vector<std::string> joints_;
  std::optional<FieldPath> time_;
  std::optional<FieldPath> nanoseconds_;
  std::vector<Column> columns_;
  HeldMessage message_;
};

}  // namespace treadlight
