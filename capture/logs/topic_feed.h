#pragma once

#include <memory>
#include <set>
#include <string>

#include "capture/logs/stream.h"
#include "capture/logs/topic_records.h"

namespace treadlight {

/// Makes a sensor's samples from its topic's messages as they are published, by the rules that hold for a
/// bag.
class TopicFeed {
 public:
  /// The rig must outlive this. Throws Error for a type that cannot be decoded.
  TopicFeed(const Rig& rig, std::size_t sensor, Topic topic);

  /// Null for a message that is damaged or has nothing for this sensor. The sample lasts until the next call.
  /// Throws Error if the topic does not have what the rig names.
  const Sample* read(HeldMessage message);

  /// The damaged messages so far.
  SkippedByReason skipped() const { return stream_ ? stream_->skipped() : SkippedByReason(); }

 private:
  class Source;

  void open_stream();

  const Rig& rig_;
  std::size_t sensor_;
  Topic topic_;
  MessageDecoder decoder_;
  std::set<std::string> joints_;
  std::int64_t count_ = 0;
  std::optional<HeldMessage> waiting_;
  std::unique_ptr<Stream> stream_;
  Entry entry_;
  Pixels pixels_;
};

}  // namespace treadlight
