#pragma once

#include <cstdint>
#include <cstdio>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <string_view>

#include "capture/bags/bag_file.h"
#include "capture/bags/mcap_records.h"

namespace treadlight {

/// Writes an indexed MCAP file of ROS 2 messages from front to back, in memory that does not grow.
class McapWriter {
 public:
  using Sink = std::function<void(std::string_view)>;

  /// With `compressed`, chunks are packed with zstd.
  McapWriter(Sink sink, bool compressed);

  /// Gives the channel's number. The topic's encoding is taken to be CDR.
  std::uint16_t add_channel(const Topic& topic);

  /// A time below zero is stored as zero.
  void add_message(std::uint16_t channel, std::int64_t time_ns, std::string_view bytes);

  bool chunk_is_full() const;

  /// Gives the sink all messages so far.
  void end_chunk();
  void finish();

 private:
  void emit(std::string_view bytes);
  void keep_chunk_index(const std::string& record);
  void emit_chunk_indexes();

  Sink sink_;
  bool compressed_;
  std::uint64_t offset_ = 0;
  std::map<std::string, std::uint16_t> schema_ids_;
  std::string schemas_;  ///< their records, to repeat in the summary
  std::string channels_;
  std::map<std::uint16_t, std::uint64_t> message_counts_;

  struct Span {
    std::uint64_t first_ns = UINT64_MAX;
    std::uint64_t last_ns = 0;
  };
  Span file_span_;
  Span chunk_span_;
  std::string chunk_;
  std::string packed_;
  std::map<std::uint16_t, std::string> message_indexes_;  ///< of the open chunk
  std::uint32_t chunk_count_ = 0;

  struct Closer {
    void operator()(std::FILE* file) const { std::fclose(file); }
  };
  std::string chunk_indexes_;
  std::unique_ptr<std::FILE, Closer> older_indexes_;  ///< a temporary file
  std::uint64_t older_bytes_ = 0;
};

}  // namespace treadlight
