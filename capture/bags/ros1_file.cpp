// The bag format 2.0 of ROS 1: records of a header and data, with messages and connections inside chunks.

#include <algorithm>

#include "capture/bags/bag_file.h"
#include "capture/bags/bag_limits.h"
#include "capture/bags/bytes.h"
#include "capture/bags/decompress.h"
#include "capture/bags/input_file.h"

namespace treadlight {
namespace {

enum Op : std::uint8_t { kMessage = 2, kBagHeader = 3, kChunk = 5, kConnection = 7 };

constexpr std::uint32_t kMaxHeaderBytes = 1 << 16;

// A header is a run of counted "name=value" fields.
std::string_view field(std::string_view header, std::string_view name) {
  for (ByteReader fields(header); !fields.rest().empty();) {
    const std::string_view text = fields.take_counted();
    if (text.size() > name.size() && text[name.size()] == '=' && text.substr(0, name.size()) == name)
      return text.substr(name.size() + 1);
  }
  return {};
}

template <typename Number>
Number number_field(std::string_view header, std::string_view name) {
  return ByteReader(field(header, name)).take<Number>();
}

class Ros1File : public BagFile {
 public:
  Ros1File(const std::string& path, const std::string& name) : BagFile(name), file_(path) {
    if (read_header(offset_) && op() == kBagHeader)
      index_offset_ = number_field<std::uint64_t>(header_, "index_pos");
  }

  bool read_index() override {
    std::uint64_t offset = kRos1Magic.size();
    if (!has_index() || !read_header(offset)) return false;
    const auto count = number_field<std::uint32_t>(header_, "conn_count");
    for (offset = index_offset_; read_header(offset) && op() == kConnection;
         offset = data_offset_ + data_bytes_) {
      if (data_bytes_ > file_.size() - data_offset_) return false;
      add_connection(header_, read_data());
    }
    return topics().size() == count;
  }

  bool next(Message& message) override {
    while (true) {
      while (!chunk_.rest().empty()) {
        const std::string_view header = chunk_.take_counted();
        const std::string_view data = chunk_.take_counted();
        if (chunk_.failed()) {
          if (chunk_is_whole_) note_damage(offset_, "a chunk ends within a message");
        } else if (take(header, data, message)) {
          return true;
        }
      }
      if (offset_ >= file_.size() || !read_header(offset_)) return end();
      offset_ = data_offset_ + data_bytes_;
      if (op() == kChunk) open_chunk();
      if (offset_ > file_.size()) continue;
      if ((op() == kMessage || op() == kConnection) && take(header_, read_data(), message)) return true;
    }
  }

  double fraction_read() const override {
    return std::min(1.0, static_cast<double>(offset_) / static_cast<double>(file_.size()));
  }

 private:
  bool has_index() const { return index_offset_ > kRos1Magic.size() && index_offset_ <= file_.size(); }
  std::uint8_t op() const { return number_field<std::uint8_t>(header_, "op"); }

  bool read_header(std::uint64_t offset) {
    const auto header_bytes = ByteReader(file_.read(offset, 4)).take<std::uint32_t>();
    if (header_bytes == 0 || header_bytes > kMaxHeaderBytes) return false;
    ByteReader record(file_.read(offset + 4, header_bytes + 4));
    header_ = record.take(header_bytes);
    data_bytes_ = record.take<std::uint32_t>();
    data_offset_ = offset + 8 + header_bytes;
    return !record.failed();
  }

  std::string_view read_data() {
    require_within_limit(data_offset_, std::min(data_bytes_, file_.size() - data_offset_));
    return file_.read(data_offset_, data_bytes_);
  }

  void open_chunk() {
    const std::string_view codec_name = field(header_, "compression");
    const auto codec = codec_named(codec_name);
    if (!codec) fail_codec(codec_name);
    if (*codec == Codec::none) {
      offset_ = data_offset_;  // its records are read like those outside
      return;
    }
    std::uint64_t size = number_field<std::uint32_t>(header_, "size");
    require_within_limit(data_offset_, size);
    if (data_bytes_ == 0) {
      // A recorder that was killed has not gone back to fill in the sizes of its last chunk.
      data_bytes_ = std::min(file_.size() - data_offset_, kMaxRecordBytes);
      size = kMaxRecordBytes;
      offset_ = file_.size() + 1;
    }
    chunk_ = ByteReader(decompress(*codec, read_data(), size, unpacked_));
    chunk_is_whole_ = chunk_.rest().size() == size;
    if (!chunk_is_whole_ && offset_ <= file_.size()) {
      note_damage(offset_, "a chunk does not decompress");
      chunk_ = ByteReader({});
    }
  }

  void add_connection(std::string_view header, std::string_view data) {
    add_topic(number_field<std::uint32_t>(header, "conn"), {std::string(field(header, "topic")),
                                                            std::string(field(data, "type")),
                                                            "ros1",
                                                            std::string(field(data, "message_definition")),
                                                            {}});
  }

  // True for a message.
  bool take(std::string_view header, std::string_view data, Message& message) {
    const auto kind = number_field<std::uint8_t>(header, "op");
    if (kind == kConnection) add_connection(header, data);
    if (kind != kMessage) return false;
    ByteReader time(field(header, "time"));
    message.bag_time_ns = std::int64_t{time.take<std::uint32_t>()} * 1'000'000'000;
    message.bag_time_ns += time.take<std::uint32_t>();
    message.bytes = data;
    return set_topic(number_field<std::uint32_t>(header, "conn"), offset_, message);
  }

  bool end() {
    if (offset_ < file_.size() && has_index() && offset_ < index_offset_)
      note_early_end("is damaged at byte " + std::to_string(offset_));
    if (offset_ != file_.size() || index_offset_ > file_.size()) note_early_end("was cut short");
    if (!has_index()) note_early_end("has no index, so its recorder did not close it");
    return false;
  }

  InputFile file_;
  std::uint64_t offset_ = kRos1Magic.size();  ///< of the next record outside a compressed chunk
  std::uint64_t index_offset_ = 0;
  std::string header_;
  std::uint64_t data_offset_ = 0;
  std::uint64_t data_bytes_ = 0;
  std::string unpacked_;
  ByteReader chunk_{{}};
  bool chunk_is_whole_ = false;
};

}  // namespace

std::unique_ptr<BagFile> open_ros1_file(const std::string& path, const std::string& name) {
  return std::make_unique<Ros1File>(path, name);
}

}  // namespace treadlight
