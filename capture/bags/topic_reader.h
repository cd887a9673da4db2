#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <memory>
#include <set>
#include <string>

#include "capture/bags/bag_file.h"

namespace treadlight {

class BagPass;

/// Lets the readers of a bag's topics share one pass over it, so that each chunk is decompressed once.
class SharedPasses {
 public:
  /// A pass that has not begun.
  std::shared_ptr<BagPass> pass_over(const std::string& path);

  /// Of the passes that have ended.
  const std::set<std::string>& warnings() const { return *warnings_; }
  void warn(const std::string& warning) { warnings_->insert(warning); }

 private:
  std::map<std::string, std::weak_ptr<BagPass>> passes_;
  std::shared_ptr<std::set<std::string>> warnings_ = std::make_shared<std::set<std::string>>();
};

struct HeldMessage {
  std::int64_t bag_time_ns = 0;
  std::string bytes;
};

/// One topic's messages, from a bag or as they are published.
class MessageSource {
 public:
  virtual ~MessageSource() = default;

  /// False if there is none, for now or for good.
  virtual bool next(HeldMessage& message) = 0;

  virtual const Topic& topic() const = 0;
  virtual std::string name() const = 0;
  virtual std::string place() const = 0;  ///< of the last message given
  virtual double fraction_read() const = 0;
};

/// The messages of one topic that have its type. Those that a shared pass comes by wait here. If too many do,
/// as they will beside a topic that has fallen silent, this reader goes on with a pass of its own.
class TopicReader : public MessageSource {
 public:
  /// This and next() throw Error.
  TopicReader(const std::string& path, Topic topic, SharedPasses& passes);
  ~TopicReader() override;
  TopicReader(const TopicReader&) = delete;
  TopicReader& operator=(const TopicReader&) = delete;

  bool next(HeldMessage& message) override;
  const Topic& topic() const override { return topic_; }
  std::string name() const override;  ///< "file, topic"
  std::string place() const override;
  double fraction_read() const override;

 private:
  friend class BagPass;

  Topic topic_;
  std::shared_ptr<BagPass> pass_;
  std::deque<HeldMessage> waiting_;
  std::uint64_t waiting_bytes_ = 0;
  std::int64_t given_ = 0;
  std::int64_t met_ = 0;  ///< in the present pass
};

}  // namespace treadlight
