#pragma once

#include <cstddef>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "capture/bags/bag_file.h"

namespace treadlight {

/// Whether `path` is a bag's file, a folder of such files, or the metadata.yaml in that folder.
bool is_bag(const std::string& path);

/// Whether two names are one topic's. A leading slash does not count.
bool same_topic(std::string_view a, std::string_view b);

/// The messages of a ROS 1 bag, a ROS 2 bag or an MCAP file, in the order in which they were stored. A
/// folder's files are read one after the other, in the natural order of their names.
class Bag {
 public:
  /// This and next() throw Error.
  explicit Bag(const std::string& path);

  /// False at the end.
  bool next(Message& message);

  const std::string& path() const { return path_; }
  double fraction_read() const;

  /// About the damage met so far.
  std::vector<std::string> warnings() const;

  /// Those that the files read so far declare, with or without messages.
  const std::map<std::string, Topic>& topics_of_read_files() const { return topics_; }

  /// Each topic once, by name. Only a file without an index has to be read for it. The search stops as soon
  /// as it has found `wanted`. Throws Error.
  static std::vector<Topic> topics(const std::string& path, const std::string& wanted = {});

  /// Those that an MCAP file declares before its first message; none for any other file. Throws Error.
  static std::vector<Topic> first_topics(const std::string& path);

 private:
  void close_file();
  bool open_next_file();

  std::string path_;
  std::vector<std::string> files_;
  std::size_t opened_ = 0;
  std::unique_ptr<BagFile> file_;
  std::vector<std::string> warnings_;
  std::map<std::string, Topic> topics_;
  std::string unpacked_;
};

}  // namespace treadlight
