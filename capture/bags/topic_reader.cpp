#include "capture/bags/topic_reader.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "capture/bags/bag.h"
#include "text/words.h"

namespace treadlight {
namespace {

constexpr std::uint64_t kMaxWaitingBytes = std::uint64_t{40} << 20;

std::uint64_t cost_of(const HeldMessage& message) { return message.bytes.size() + 2 * sizeof message; }

}  // namespace

class BagPass {
 public:
  BagPass(const std::string& path, std::shared_ptr<std::set<std::string>> warnings)
      : bag_(path), warnings_(std::move(warnings)) {}

  const Bag& bag() const { return bag_; }
  bool has_begun() const { return has_begun_; }
  void join(TopicReader& reader) { readers_.push_back(&reader); }
  void leave(TopicReader& reader) { readers_.erase(std::find(readers_.begin(), readers_.end(), &reader)); }

  // Until a message waits for `asker`, or the bag ends.
  void read_for(TopicReader& asker) {
    has_begun_ = true;
    for (Message message; asker.waiting_.empty();) {
      if (!bag_.next(message)) {
        for (const std::string& warning : bag_.warnings()) warnings_->insert(warning);
        return;
      }
      std::uint64_t waiting_bytes = 0;
      for (TopicReader* reader : readers_) {
        const bool is_theirs =
            message.topic->name == reader->topic_.name && message.topic->type == reader->topic_.type;
        if (is_theirs && reader->met_++ >= reader->given_) {
          reader->waiting_.push_back({message.bag_time_ns, std::string(message.bytes)});
          reader->waiting_bytes_ += cost_of(reader->waiting_.back());
        }
        if (reader != &asker) waiting_bytes += reader->waiting_bytes_;
      }
      if (waiting_bytes > kMaxWaitingBytes) split_off_the_fullest(asker);
    }
  }

 private:
  // Together, since the cameras of one robot keep pace with each other.
  void split_off_the_fullest(const TopicReader& asker) {
    std::uint64_t most_bytes = 0;
    for (const TopicReader* reader : readers_) {
      if (reader != &asker) most_bytes = std::max(most_bytes, reader->waiting_bytes_);
    }
    const auto other = std::make_shared<BagPass>(bag_.path(), warnings_);
    for (TopicReader* reader : std::vector(readers_)) {
      if (reader == &asker || reader->waiting_bytes_ < most_bytes / 16) continue;
      leave(*reader);
      other->join(*reader);
      reader->pass_ = other;
      reader->waiting_.clear();
      reader->waiting_bytes_ = 0;
      reader->met_ = 0;
    }
  }

  Bag bag_;
  std::shared_ptr<std::set<std::string>> warnings_;
  std::vector<TopicReader*> readers_;
  bool has_begun_ = false;
};

std::shared_ptr<BagPass> SharedPasses::pass_over(const std::string& path) {
  std::shared_ptr<BagPass> pass = passes_[path].lock();
  if (!pass || pass->has_begun()) passes_[path] = pass = std::make_shared<BagPass>(path, warnings_);
  return pass;
}

TopicReader::TopicReader(const std::string& path, Topic topic, SharedPasses& passes)
    : topic_(std::move(topic)), pass_(passes.pass_over(path)) {
  pass_->join(*this);
}

TopicReader::~TopicReader() { pass_->leave(*this); }

bool TopicReader::next(HeldMessage& message) {
  pass_->read_for(*this);
  if (waiting_.empty()) return false;
  waiting_bytes_ -= cost_of(waiting_.front());
  message = std::move(waiting_.front());
  waiting_.pop_front();
  ++given_;
  return true;
}

std::string TopicReader::name() const { return pass_->bag().path() + ", " + printable(topic_.name); }

std::string TopicReader::place() const { return name() + ", message " + std::to_string(given_); }

double TopicReader::fraction_read() const { return pass_->bag().fraction_read(); }

}  // namespace treadlight
