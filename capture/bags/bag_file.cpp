#include "capture/bags/bag_file.h"

#include <fmt/format.h>

#include "capture/bags/bag_limits.h"
#include "text/words.h"
#include "treadlight/error.h"

namespace treadlight {

std::vector<std::string> BagFile::warnings() const {
  std::vector<std::string> warnings;
  if (damage_count_ == 1) warnings.push_back(first_damage_ + "; its messages are lost");
  if (damage_count_ > 1) {
    warnings.push_back(fmt::format("{}, the first of {} damaged parts; their messages are lost",
                                   first_damage_, damage_count_));
  }
  if (!early_end_.empty()) warnings.push_back(early_end_);
  return warnings;
}

void BagFile::add_topic(std::int64_t number, Topic topic) {
  if (topics_.count(number) != 0) return;
  topic_bytes_ += topic.name.size() + topic.type.size() + topic.definition.size();
  if (topics_.size() == kMaxTopics || topic_bytes_ > kMaxRecordBytes) {
    throw Error(
        fmt::format("{}: is over the limit of {} topics and {} MB of their definitions; filter the bag",
                    path_, kMaxTopics, kMaxRecordBytes >> 20));
  }
  topics_[number] = std::make_shared<const Topic>(std::move(topic));
}

bool BagFile::set_topic(std::int64_t number, std::uint64_t offset, Message& message) {
  const auto found = topics_.find(number);
  if (found == topics_.end()) {
    note_damage(offset, "a message is of no known topic");
    return false;
  }
  message.topic = found->second;
  return true;
}

void BagFile::note_damage(std::uint64_t offset, const std::string& fault) {
  if (damage_count_++ == 0) first_damage_ = fmt::format("{}, before byte {}: {}", path_, offset, fault);
}

void BagFile::note_early_end(const std::string& fault) {
  if (early_end_.empty()) early_end_ = path_ + ": " + fault + "; it was read up to its last whole message";
}

void BagFile::require_within_limit(std::uint64_t offset, std::uint64_t record_bytes) const {
  if (record_bytes <= kMaxRecordBytes) return;
  throw Error(
      fmt::format("{}, byte {}: a message or chunk of {} MB is over the limit of {} MB; filter out its "
                  "topic, or rewrite the "
                  "bag with smaller chunks",
                  path_, offset, record_bytes >> 20, kMaxRecordBytes >> 20));
}

void BagFile::fail_codec(std::string_view name) const {
  throw Error(fmt::format("{}: is compressed with {}; rewrite it with none, bz2, lz4 or zstd", path_,
                          in_quotes(name)));
}

}  // namespace treadlight
