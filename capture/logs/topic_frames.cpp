#include <fmt/format.h>

#include "capture/logs/stream.h"
#include "capture/logs/topic_records.h"
#include "capture/messages/image_message.h"
#include "text/words.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

class TopicFrames : public Stream {
 public:
  TopicFrames(std::unique_ptr<TopicRecords> records, bool is_depth)
      : Stream(records->source_name()),
        records_(std::move(records)),
        images_(is_depth),
        is_compressed_(!records_->decoder().schema().root().find("encoding")) {
    records_->select_time();
  }

  bool next(Entry& entry) override {
    while (records_->next(record_)) {
      entry.place = records_->place();
      if (!record_.fault.empty()) {
        skip(kDamagedFrame, entry.place, record_.fault);
        continue;
      }
      entry.sample.time_ns = record_.time_ns;
      entry.sample.reading = ImageView{};
      entry.pixels.message = records_->take_message();
      return true;
    }
    return false;
  }

  std::optional<ImageView> load(Entry& entry, Pixels& pixels) override {
    pixels.message = std::move(entry.pixels.message);
    ImageView view;
    const auto fault =
        images_.read(records_->decoder().decode(pixels.message), pixels.grey, pixels.depth, view);
    if (!fault) return view;
    skip(kDamagedFrame, entry.place, *fault);
    return std::nullopt;
  }

  bool load_packed(Entry& entry, Frame& frame) override {
    if (!is_compressed_ || images_.is_depth()) return false;
    frame.pixels.message = std::move(entry.pixels.message);
    frame.finisher = &images_.pictures();
    frame.packed = records_->decoder().decode(frame.pixels.message)["data"].bytes();
    return true;
  }

  double fraction_read() const override { return records_->fraction_read(); }

 private:
  std::unique_ptr<TopicRecords> records_;
  ImageMessageReader images_;
  bool is_compressed_;
  Record record_;
};

}  // namespace

std::unique_ptr<Stream> open_topic_frames(std::unique_ptr<TopicRecords> records,
                                          const StreamRequest& request) {
  const MessageType& type = records->decoder().schema().root();
  if (!type.find("data") || (!type.find("encoding") && !type.find("format"))) {
    throw Error(fmt::format("{}: is a {}; set {}.source to a topic of Image or CompressedImage",
                            records->source_name(), printable(type.name), request.key()));
  }
  return std::make_unique<TopicFrames>(std::move(records), request.wants_depth());
}

}  // namespace treadlight
