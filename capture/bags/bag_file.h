#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace treadlight {

struct Topic {
  std::string name;
  std::string type;        ///< as the bag spells it
  std::string encoding;    ///< of its messages: "ros1", "cdr", or one that we cannot decode
  std::string definition;  ///< of its type, in the language of .msg files; empty if the bag has none
  std::map<std::string, std::string> metadata;  ///< of an MCAP channel
};

struct Message {
  std::shared_ptr<const Topic> topic;
  std::int64_t bag_time_ns = 0;  ///< when the recorder got it
  std::string_view bytes;        ///< last until the next message
};

/// One file of a bag, read once from front to back.
class BagFile {
 public:
  explicit BagFile(std::string path) : path_(std::move(path)) {}
  virtual ~BagFile() = default;

  /// False at the end. What is damaged is passed over and noted. Throws Error past a limit.
  virtual bool next(Message& message) = 0;

  /// Makes topics() complete without reading any message. False if the file has no index that allows it.
  virtual bool read_index() = 0;

  virtual double fraction_read() const = 0;

  /// Those met so far, by the file's own numbers. A name may come more than once.
  const std::map<std::int64_t, std::shared_ptr<const Topic>>& topics() const { return topics_; }

  /// The first damage met so far and the file's bad end, each with its place.
  std::vector<std::string> warnings() const;

 protected:
  const std::string& path() const { return path_; }

  /// The first topic of each number stays.
  void add_topic(std::int64_t number, Topic topic);

  /// False, with the damage noted, for a topic that was never declared.
  bool set_topic(std::int64_t number, std::uint64_t offset, Message& message);

  void note_damage(std::uint64_t offset, const std::string& fault);
  void note_early_end(const std::string& fault);

  /// Throws Error for a record that is too large.
  void require_within_limit(std::uint64_t offset, std::uint64_t record_bytes) const;
  [[noreturn]] void fail_codec(std::string_view name) const;

 private:
  std::string path_;
  std::map<std::int64_t, std::shared_ptr<const Topic>> topics_;
  std::uint64_t topic_bytes_ = 0;
  std::string first_damage_;
  std::int64_t damage_count_ = 0;
  std::string early_end_;
};

constexpr std::string_view kRos1Magic = "#ROSBAG V2.0\n";
constexpr std::string_view kMcapMagic = "\x89MCAP0\r\n";

// Each reads the file at `path`, which may be a temporary copy of the one called `name`. They throw Error.
std::unique_ptr<BagFile> open_ros1_file(const std::string& path, const std::string& name);
std::unique_ptr<BagFile> open_mcap_file(const std::string& path, const std::string& name);
std::unique_ptr<BagFile> open_sqlite_file(const std::string& path, const std::string& name);

}  // namespace treadlight
