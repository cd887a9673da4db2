#include "capture/logs/topic_records.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "capture/logs/usual_fields.h"
#include "text/words.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

// In a pass of its own, so that the shared one has not begun when other sensors join it.
std::set<std::string> joints_in(const std::string& bag, const Topic& topic) {
  MessageDecoder decoder(read_schema(topic, bag + ", " + printable(topic.name) + ":"));
  std::set<std::string> joints;
  if (!has_joints(decoder.schema())) return joints;
  SharedPasses own;
  TopicReader reader(bag, topic, own);
  HeldMessage message;
  for (int i = 0; i < kJointMessages && reader.next(message); ++i)
    gather_joints(decoder.decode(message.bytes), joints);
  return joints;
}

}  // namespace

bool has_joints(const Schema& schema) {
  return schema.root().find("name") && FieldPath::parse(schema, "position.0");
}

void gather_joints(const Value& message, std::set<std::string>& joints) {
  const Value names = message["name"];
  for (std::size_t i = 0; i < names.size(); ++i) joints.emplace(names.item(i).bytes());
}

TopicRecords::TopicRecords(const std::string& bag, const Topic& topic, ColumnRequest columns,
                           SharedPasses& passes)
    : TopicRecords(std::make_unique<TopicReader>(bag, topic, passes), std::move(columns),
                   joints_in(bag, topic)) {}

TopicRecords::TopicRecords(std::unique_ptr<MessageSource> source, ColumnRequest columns,
                           const std::set<std::string>& joints)
    : Records(std::move(columns)),
      reader_(std::move(source)),
      decoder_(read_schema(reader_->topic(), reader_->name() + ":")),
      joints_(joints.begin(), joints.end()) {
  assume_usual_columns();
}

void TopicRecords::assume_usual_columns() {
  for (const auto& [name, joint] : match_joints(joints_)) assume(name, joint);
  for (const std::string& name : request().names) {
    for (const std::string& path : usual_fields(name, request())) {
      if (!has(name) && has_column(path)) assume(name, path);
    }
  }
  assume("t", parse("header.stamp") ? "header.stamp" : parse("stamp") ? "stamp" : kBagTime);
}

bool TopicRecords::is_joint(const std::string& name) const {
  return std::binary_search(joints_.begin(), joints_.end(), name);
}

std::optional<FieldPath> TopicRecords::parse(const std::string& path) const {
  return FieldPath::parse(decoder_.schema(), path);
}

bool TopicRecords::has_column(const std::string& theirs) const { return is_joint(theirs) || parse(theirs); }

FieldPath TopicRecords::locate(const std::string& name) const {
  require_not_left_out(name);
  const std::string theirs = their_name(name);
  const auto path = parse(is_joint(theirs) ? joint_field(theirs, name, request()) : theirs);
  if (path && (name == "t" || !path->is_time())) return *path;
  const std::vector<std::string> known = joints_.empty() ? example_paths(decoder_.schema()) : joints_;
  const std::string type = printable(reader_->topic().type);
  if (known.empty()) {
    throw Error(fmt::format("{}: is a {}, which has no numbers; set {}.source to another topic",
                            source_name(), type, request().owner));
  }
  throw Error(fmt::format("{}: is a {}, which has no {} {} (the nearest is {}); set {} to one of {}",
                          source_name(), type, joints_.empty() ? "number" : "joint", in_quotes(theirs),
                          in_quotes(nearest_word(theirs, known)), key_of(name), listed(known)));
}

void TopicRecords::select_time() {
  if (their_name("t") != kBagTime) time_ = locate("t");
  if (is_mapped("nsec")) nanoseconds_ = locate("nsec");
}

void TopicRecords::select(const ColumnNames& names) {
  for (const std::string& name : names) {
    const std::string theirs = their_name(name);
    columns_.push_back({locate(name), sign_of(name),
                        parse(theirs.substr(0, theirs.rfind('.')) + "_covariance.0"), theirs == "range"});
  }
}

std::optional<double> TopicRecords::read_value(const Column& column, const Value& message) {
  const std::optional<double> value = column.path.follow(message).number();
  if (!value || (column.variance && column.variance->follow(message).number() == -1)) return std::nullopt;
  if (column.is_range) {
    const double least_m = message["min_range"].number_or(0);
    const double most_m = message["max_range"].number_or(0);
    if (least_m < most_m && (*value < least_m || *value > most_m))
      return INFINITY;  // ROS's own word for no echo
  }
  return column.sign * *value;
}

std::string TopicRecords::read_time(const Value& message, std::int64_t& time_ns) const {
  time_ns = message_.bag_time_ns;
  if (!time_) return {};
  const auto stamp_ns = time_->follow(message).time_ns(time_unit_exponent(request().source));
  const auto extra_ns = nanoseconds_ ? nanoseconds_->follow(message).time_ns(0) : 0;
  if (!stamp_ns || !extra_ns || *extra_ns < 0 || *extra_ns >= 1'000'000'000) {
    return fmt::format("its time is missing or too large; if it is in ms, us or ns, set {}.time_unit",
                       request().owner);
  }
  // Many drivers leave the header's stamp unset.
  if (*stamp_ns != 0 || is_mapped("t")) time_ns = *stamp_ns + *extra_ns;
  return {};
}

bool TopicRecords::next(Record& record) {
  while (reader_->next(message_)) {
    const Value message = decoder_.decode(message_.bytes);
    record.values.clear();
    for (const Column& column : columns_) record.values.push_back(read_value(column, message));
    record.fault = message ? read_time(message, record.time_ns) : "the message does not fit its type";
    const auto is_filled = [](const std::optional<double>& value) { return value.has_value(); };
    if (!message || columns_.empty() || std::any_of(record.values.begin(), record.values.end(), is_filled))
      return true;
  }
  return false;
}

}  // namespace treadlight
