#include <algorithm>

#include "capture/bags/bag_file.h"
#include "capture/bags/bag_limits.h"
#include "capture/bags/bytes.h"
#include "capture/bags/decompress.h"
#include "capture/bags/input_file.h"
#include "capture/bags/mcap_records.h"
#include "text/timestamps.h"

namespace treadlight {
namespace {

constexpr std::size_t kMaxMetadataKeys = 256;

class McapFile : public BagFile {
 public:
  McapFile(const std::string& path, const std::string& name) : BagFile(name), file_(path) {}

  bool read_index() override {
    const std::uint64_t tail_bytes = kMcapFooterBytes + kMcapMagic.size();
    if (file_.size() < tail_bytes) return false;
    ByteReader footer(file_.read(file_.size() - tail_bytes, tail_bytes));
    footer.take(kMcapPrefixBytes);
    std::uint64_t offset = footer.take<std::uint64_t>();
    footer.take(12);
    if (offset == 0 || footer.rest() != kMcapMagic) return false;
    Message ignored;
    for (Record record; (record = record_at(offset)).is_whole && record.op != McapOp::footer;) {
      if (record.op == McapOp::schema || record.op == McapOp::channel) take(record.op, read(record), ignored);
      offset = record.offset + record.size;
    }
    return !topics().empty();
  }

  bool next(Message& message) override {
    while (true) {
      while (!chunk_.rest().empty()) {
        const auto op = chunk_.take<McapOp>();
        const std::string_view content = chunk_.take(chunk_.take<std::uint64_t>());
        if (chunk_.failed()) {
          if (!ended_) note_damage(offset_, "a chunk ends within a message");
        } else if (take(op, content, message)) {
          return true;
        }
      }
      if (ended_) return false;
      const Record record = record_at(offset_);
      offset_ = record.offset + record.size;
      ended_ = !record.is_whole || record.op == McapOp::footer || record.op == McapOp::data_end;
      if (!record.is_whole) {
        note_early_end(offset_ < file_.size() ? "is damaged at byte " + std::to_string(record.offset)
                                              : "was cut short");
      }
      if (record.op == McapOp::chunk) open_chunk(record);
      const bool is_wanted = record.op >= McapOp::schema && record.op <= McapOp::message;
      if (!ended_ && is_wanted && take(record.op, read(record), message)) return true;
    }
  }

  double fraction_read() const override {
    return std::min(1.0, static_cast<double>(offset_) / static_cast<double>(file_.size()));
  }

 private:
  struct Record {
    McapOp op = McapOp::none;
    std::uint64_t offset = 0;  ///< of its content
    std::uint64_t size = 0;    ///< of what the file has of that
    bool is_whole = false;
  };

  struct Schema {
    std::string name;
    std::string definition;
  };

  Record record_at(std::uint64_t offset) {
    ByteReader prefix(file_.read(offset, kMcapPrefixBytes));
    const auto op = prefix.take<McapOp>();
    const auto size = prefix.take<std::uint64_t>();
    if (prefix.failed()) return {McapOp::none, file_.size(), 0, false};
    offset += kMcapPrefixBytes;
    if (op == McapOp::none) return {op, offset, 0, false};
    return {op, offset, std::min(size, file_.size() - offset), size <= file_.size() - offset};
  }

  std::string_view read(const Record& record) {
    if (record.is_whole) require_within_limit(record.offset, record.size);
    return file_.read(record.offset, std::min(record.size, kMaxRecordBytes));
  }

  void open_chunk(const Record& record) {
    ByteReader content(read(record));
    content.take(16);  // the times of its first and last message
    const auto size = content.take<std::uint64_t>();
    const auto checksum = content.take<std::uint32_t>();
    const std::string_view codec_name = content.take_counted();
    const auto packed_size = content.take<std::uint64_t>();
    if (content.failed()) {
      if (record.is_whole) note_damage(offset_, "a chunk's header is damaged");
      return;
    }
    const auto codec = codec_named(codec_name);
    if (!codec) fail_codec(codec_name);
    require_within_limit(record.offset, size);
    const std::string_view records =
        decompress(*codec, content.rest().substr(0, packed_size), size, unpacked_);
    if (record.is_whole &&
        (records.size() != size || (checksum != 0 && mcap_checksum(records) != checksum))) {
      note_damage(offset_,
                  records.size() != size ? "a chunk does not decompress" : "a chunk fails its checksum");
      if (!std::exchange(has_tried_index_, true)) read_index();  // the chunk may have declared topics
      return;
    }
    chunk_ = ByteReader(records);
  }

  void add_schema(ByteReader content) {
    const auto id = content.take<std::uint16_t>();
    const std::string_view name = content.take_counted();
    const std::string_view language = content.take_counted();
    const std::string_view text = content.take_counted();
    if (content.failed() || schemas_.count(id) != 0) return;
    schema_bytes_ += name.size() + text.size();
    require_within_limit(offset_, schema_bytes_);
    schemas_[id] = {std::string(name),
                    std::string(language == "ros1msg" || language == "ros2msg" ? text : "")};
  }

  void add_channel(ByteReader content) {
    const auto id = content.take<std::uint16_t>();
    if (topics().count(id) != 0) return;
    Topic topic;
    if (const auto schema = schemas_.find(content.take<std::uint16_t>()); schema != schemas_.end()) {
      topic.type = schema->second.name;
      topic.definition = schema->second.definition;
    }
    topic.name = content.take_counted();
    topic.encoding = content.take_counted();
    ByteReader pairs(content.take_counted());
    for (std::size_t i = 0; i < kMaxMetadataKeys && !pairs.rest().empty(); ++i) {
      std::string& value = topic.metadata[std::string(pairs.take_counted())];
      value = pairs.take_counted();
    }
    if (!content.failed()) add_topic(id, std::move(topic));
  }

  // True for a message.
  bool take(McapOp op, std::string_view bytes, Message& message) {
    ByteReader content(bytes);
    if (op == McapOp::schema) add_schema(content);
    if (op == McapOp::channel) add_channel(content);
    if (op != McapOp::message) return false;
    const auto channel = content.take<std::uint16_t>();
    content.take<std::uint32_t>();  // its number in the channel
    message.bag_time_ns =
        static_cast<std::int64_t>(std::min<std::uint64_t>(content.take<std::uint64_t>(), kMaxTimeNs));
    content.take<std::uint64_t>();  // when it was published
    message.bytes = content.rest();
    return set_topic(channel, offset_, message);
  }

  InputFile file_;
  std::uint64_t offset_ = kMcapMagic.size();  ///< of the next record outside a chunk
  bool ended_ = false;
  bool has_tried_index_ = false;
  std::map<std::uint16_t, Schema> schemas_;
  std::uint64_t schema_bytes_ = 0;
  std::string unpacked_;
  ByteReader chunk_{{}};
};

}  // namespace

std::unique_ptr<BagFile> open_mcap_file(const std::string& path, const std::string& name) {
  return std::make_unique<McapFile>(path, name);
}

}  // namespace treadlight
