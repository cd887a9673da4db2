#include "capture/bags/mcap_writer.h"

#include <unistd.h>
#include <zstd.h>

#include <algorithm>
#include <cstring>
#include <stdexcept>
#include <utility>

#include "capture/bags/bytes.h"

namespace treadlight {
namespace {

constexpr std::size_t kChunkBytes = 1 << 20;
constexpr std::size_t kHeldIndexBytes = 1 << 15;

struct Counted {
  std::string_view bytes;
};

void append(Counted text, std::string& bytes) { append_counted(text.bytes, bytes); }

template <typename Number>
void append(Number value, std::string& bytes) {
  append_number(value, bytes);
}

// The start of a record whose content is `parts` and then `more_bytes` that the caller adds.
template <typename... Parts>
void append_start(McapOp op, std::uint64_t more_bytes, std::string& bytes, Parts... parts) {
  append_number(op, bytes);
  const std::size_t length_at = bytes.size();
  append_number(std::uint64_t{0}, bytes);
  (append(parts, bytes), ...);
  const std::uint64_t length = bytes.size() - length_at - sizeof length + more_bytes;
  std::memcpy(&bytes[length_at], &length, sizeof length);
}

template <typename... Parts>
std::string record(McapOp op, Parts... parts) {
  std::string bytes;
  append_start(op, 0, bytes, parts...);
  return bytes;
}

}  // namespace

McapWriter::McapWriter(Sink sink, bool compressed) : sink_(std::move(sink)), compressed_(compressed) {
  emit(kMcapMagic);
  emit(record(McapOp::header, Counted{"ros2"}, Counted{"treadlight"}));
}

void McapWriter::emit(std::string_view bytes) {
  sink_(bytes);
  offset_ += bytes.size();
}

std::uint16_t McapWriter::add_channel(const Topic& topic) {
  const auto [schema, is_new] = schema_ids_.emplace(topic.type, schema_ids_.size() + 1);
  if (is_new) {
    const std::string bytes = record(McapOp::schema, schema->second, Counted{topic.type}, Counted{"ros2msg"},
                                     Counted{topic.definition});
    emit(bytes);
    schemas_ += bytes;
  }
  std::string metadata;
  for (const auto& [key, value] : topic.metadata) {
    append_counted(key, metadata);
    append_counted(value, metadata);
  }
  const auto channel = static_cast<std::uint16_t>(message_counts_.size() + 1);
  const std::string bytes = record(McapOp::channel, channel, schema->second, Counted{topic.name},
                                   Counted{"cdr"}, Counted{metadata});
  emit(bytes);
  channels_ += bytes;
  message_counts_[channel] = 0;
  return channel;
}

void McapWriter::add_message(std::uint16_t channel, std::int64_t time_ns, std::string_view bytes) {
  const std::uint64_t stored_ns = std::max<std::int64_t>(time_ns, 0);
  for (Span* span : {&file_span_, &chunk_span_})
    *span = {std::min(span->first_ns, stored_ns), std::max(span->last_ns, stored_ns)};
  append_number(stored_ns, message_indexes_[channel]);
  append_number(std::uint64_t{chunk_.size()}, message_indexes_[channel]);
  const auto sequence = static_cast<std::uint32_t>(message_counts_[channel]++);
  append_start(McapOp::message, bytes.size(), chunk_, channel, sequence, stored_ns, stored_ns);
  chunk_ += bytes;
}

bool McapWriter::chunk_is_full() const { return chunk_.size() >= kChunkBytes; }

void McapWriter::end_chunk() {
  if (chunk_.empty()) return;
  std::string_view stored = chunk_;
  Counted codec{""};
  if (compressed_) {
    packed_.resize(ZSTD_compressBound(chunk_.size()));
    const std::size_t size = ZSTD_compress(packed_.data(), packed_.size(), chunk_.data(), chunk_.size(), 1);
    if (ZSTD_isError(size) == 0) {
      stored = {packed_.data(), size};
      codec = {"zstd"};
    }
  }
  const auto [first_ns, last_ns] = std::exchange(chunk_span_, {});
  const std::uint64_t size = chunk_.size();
  const std::uint64_t stored_size = stored.size();
  const std::uint64_t start = offset_;
  std::string bytes;
  append_start(McapOp::chunk, stored_size, bytes, first_ns, last_ns, size, mcap_checksum(chunk_), codec,
               stored_size);
  emit(bytes);
  emit(stored);
  const std::uint64_t end = offset_;

  bytes.clear();
  std::string index_offsets;
  for (const auto& [channel, entries] : message_indexes_) {
    append_number(channel, index_offsets);
    append_number(std::uint64_t{end + bytes.size()}, index_offsets);
    bytes += record(McapOp::message_index, channel, Counted{entries});
  }
  emit(bytes);
  keep_chunk_index(record(McapOp::chunk_index, first_ns, last_ns, start, end - start, Counted{index_offsets},
                          offset_ - end, codec, stored_size, size));
  chunk_.clear();
  message_indexes_.clear();
}

// They stay in memory if no temporary file can be had.
void McapWriter::keep_chunk_index(const std::string& record) {
  ++chunk_count_;
  chunk_indexes_ += record;
  if (chunk_indexes_.size() < kHeldIndexBytes) return;
  if (!older_indexes_) older_indexes_.reset(std::tmpfile());
  if (!older_indexes_) return;
  const ssize_t written = pwrite(fileno(older_indexes_.get()), chunk_indexes_.data(), chunk_indexes_.size(),
                                 static_cast<off_t>(older_bytes_));
  if (written <= 0) return;
  older_bytes_ += written;
  chunk_indexes_.erase(0, written);
}

void McapWriter::emit_chunk_indexes() {
  std::string block(kHeldIndexBytes, '\0');
  for (std::uint64_t at = 0; at < older_bytes_;) {
    const ssize_t got =
        pread(fileno(older_indexes_.get()), block.data(), block.size(), static_cast<off_t>(at));
    if (got <= 0) throw std::runtime_error("an MCAP file's index was lost in the folder for temporary files");
    emit(std::string_view(block).substr(0, got));
    at += got;
  }
  emit(chunk_indexes_);
}

void McapWriter::finish() {
  end_chunk();
  emit(record(McapOp::data_end, std::uint32_t{0}));
  const std::uint64_t summary_start = offset_;
  std::string groups;
  const auto emit_group = [&](McapOp op, const auto& emit_records) {
    const std::uint64_t start = offset_;
    emit_records();
    if (offset_ > start) groups += record(McapOp::summary_offset, op, start, offset_ - start);
  };
  std::string counts;
  std::uint64_t total = 0;
  for (const auto& [channel, count] : message_counts_) {
    append_number(channel, counts);
    append_number(count, counts);
    total += count;
  }
  const std::uint32_t none = 0;  // attachments, metadata records, and the summary's checksum
  emit_group(McapOp::schema, [&] { emit(schemas_); });
  emit_group(McapOp::channel, [&] { emit(channels_); });
  emit_group(McapOp::statistics, [&] {
    emit(record(McapOp::statistics, total, static_cast<std::uint16_t>(schema_ids_.size()),
                static_cast<std::uint32_t>(message_counts_.size()), none, none, chunk_count_,
                std::min(file_span_.first_ns, file_span_.last_ns), file_span_.last_ns, Counted{counts}));
  });
  emit_group(McapOp::chunk_index, [&] { emit_chunk_indexes(); });
  const std::uint64_t groups_start = offset_;
  emit(groups);
  emit(record(McapOp::footer, summary_start, groups_start, none));
  emit(kMcapMagic);
}

}  // namespace treadlight
