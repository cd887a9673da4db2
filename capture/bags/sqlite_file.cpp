// The SQLite storage of ROS 2: the tables topics, messages and, since Iron, message_definitions.

#include <fmt/format.h>
#include <sqlite3.h>

#include <algorithm>
#include <filesystem>

#include "capture/bags/bag_file.h"
#include "capture/bags/bag_limits.h"
#include "capture/bags/bytes.h"
#include "capture/bags/input_file.h"
#include "text/timestamps.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

using Statement = std::unique_ptr<sqlite3_stmt, decltype(&sqlite3_finalize)>;

// Opening a database in write-ahead mode leaves files beside it, unless it is declared immutable. That would
// ignore the log of a recorder that was killed, so it is only for a database without one.
std::string read_only_uri(const std::string& path) {
  std::error_code error;
  std::string uri = "file://";
  for (const unsigned char c : std::filesystem::absolute(path, error).string())
    uri += c == '/' ? "/" : fmt::format("%{:02X}", c);
  const bool has_log = std::filesystem::file_size(path + "-wal", error) > 0 && !error;
  return uri + (has_log ? "?mode=ro" : "?immutable=1");
}

std::string_view column_bytes(const Statement& row, int column) {
  const auto* bytes = static_cast<const char*>(sqlite3_column_blob(row.get(), column));
  return {bytes, static_cast<std::size_t>(sqlite3_column_bytes(row.get(), column))};
}

// For a query whose first column is rowid. Rows that do not ascend come from a damaged tree of pages, which
// may lead to the same ones over and over.
int step_past(const Statement& query, std::int64_t& row) {
  const int status = query ? sqlite3_step(query.get()) : SQLITE_DONE;
  if (status != SQLITE_ROW) return status;
  const std::int64_t next = sqlite3_column_int64(query.get(), 0);
  if (next <= row) return SQLITE_CORRUPT;
  row = next;
  return status;
}

// The header has the page size, of which 1 stands for 65536, and the number of pages.
bool is_cut_short(const std::string& path) {
  InputFile file(path);
  const std::uint64_t page_bytes = __builtin_bswap16(ByteReader(file.read(16, 2)).take<std::uint16_t>());
  const std::uint64_t pages = __builtin_bswap32(ByteReader(file.read(28, 4)).take<std::uint32_t>());
  return pages * (page_bytes == 1 ? 65536 : page_bytes) > file.size();
}

// SQLite fills a page that the file has only a part of with zeros, which would pass for data.
struct WholePageReads : sqlite3_io_methods {
  void install(sqlite3* database) {
    sqlite3_file* file = nullptr;
    sqlite3_file_control(database, "main", SQLITE_FCNTL_FILE_POINTER, static_cast<void*>(&file));
    if (file == nullptr || file->pMethods == nullptr) return;
    static_cast<sqlite3_io_methods&>(*this) = *file->pMethods;
    usual_read = std::exchange(xRead, read);
    file->pMethods = this;
  }

  static int read(sqlite3_file* file, void* bytes, int count, sqlite3_int64 offset) {
    const int status =
        static_cast<const WholePageReads*>(file->pMethods)->usual_read(file, bytes, count, offset);
    return status == SQLITE_IOERR_SHORT_READ ? SQLITE_IOERR_READ : status;
  }

  decltype(xRead) usual_read = nullptr;
};

class SqliteFile : public BagFile {
 public:
  SqliteFile(const std::string& path, const std::string& name)
      : BagFile(name), is_cut_short_(is_cut_short(path)) {
    sqlite3* database = nullptr;
    const int status = sqlite3_open_v2(read_only_uri(path).c_str(), &database,
                                       SQLITE_OPEN_READONLY | SQLITE_OPEN_URI, nullptr);
    database_.reset(database);
    if (status != SQLITE_OK) fail();
    if (is_cut_short_) whole_pages_.install(database);
    sqlite3_db_config(database, SQLITE_DBCONFIG_ENABLE_VIEW, 0, nullptr);  // a view can run without end
    sqlite3_limit(database, SQLITE_LIMIT_LENGTH, static_cast<int>(kMaxRecordBytes));
    // With this, SQLite reads a file that is shorter than its header says. The file stays read-only.
    sqlite3_exec(database, "PRAGMA writable_schema = ON", nullptr, nullptr, nullptr);
    read_topics();
    step_past(prepare("SELECT rowid FROM messages ORDER BY rowid DESC"), last_row_);
    messages_ = prepare("SELECT rowid, topic_id, timestamp, data FROM messages ORDER BY rowid");
    if (!messages_) fail();
  }

  bool read_index() override { return true; }

  bool next(Message& message) override {
    while (messages_) {
      const int status = step_past(messages_, row_);
      if (status != SQLITE_ROW) {
        end(status);
        break;
      }
      const auto topic = topics().find(sqlite3_column_int64(messages_.get(), 1));
      if (topic == topics().end()) continue;
      message.topic = topic->second;
      message.bag_time_ns =
          std::clamp<std::int64_t>(sqlite3_column_int64(messages_.get(), 2), -kMaxTimeNs, kMaxTimeNs);
      message.bytes = column_bytes(messages_, 3);
      return true;
    }
    return false;
  }

  double fraction_read() const override {
    return last_row_ > 0 ? std::clamp(static_cast<double>(row_) / static_cast<double>(last_row_), 0.0, 1.0)
                         : 0;
  }

 private:
  [[noreturn]] void fail() const {
    throw Error(fmt::format("{}: is not a ROS 2 bag that can be read ({}); give the bag's folder, whole",
                            path(), sqlite3_errmsg(database_.get())));
  }

  Statement prepare(const char* query) const {
    sqlite3_stmt* statement = nullptr;
    sqlite3_prepare_v2(database_.get(), query, -1, &statement, nullptr);
    return {statement, sqlite3_finalize};
  }

  void read_topics() {
    std::map<std::string, std::string> definitions;
    const Statement types =
        prepare("SELECT rowid, topic_type, encoding, encoded_message_definition FROM message_definitions");
    for (std::int64_t row = -1; step_past(types, row) == SQLITE_ROW;) {
      if (column_bytes(types, 2) == "ros2msg")
        definitions.emplace(column_bytes(types, 1), column_bytes(types, 3));
    }
    const Statement rows = prepare("SELECT rowid, id, name, type, serialization_format FROM topics");
    if (!rows) fail();
    for (std::int64_t row = -1; step_past(rows, row) == SQLITE_ROW;) {
      const std::string type(column_bytes(rows, 3));
      add_topic(sqlite3_column_int64(rows.get(), 1), {std::string(column_bytes(rows, 2)),
                                                      type,
                                                      std::string(column_bytes(rows, 4)),
                                                      definitions[type],
                                                      {}});
    }
  }

  void end(int status) {
    messages_.reset();
    if (status == SQLITE_TOOBIG) {
      throw Error(fmt::format("{}: the message after row {} is over the limit of {} MB; filter out its topic",
                              path(), row_, kMaxRecordBytes >> 20));
    }
    if (is_cut_short_) note_early_end("was cut short");
    if (status != SQLITE_DONE) note_early_end(fmt::format("is damaged after row {}", row_));
  }

  bool is_cut_short_;
  WholePageReads whole_pages_{};
  std::unique_ptr<sqlite3, decltype(&sqlite3_close)> database_{nullptr, sqlite3_close};
  Statement messages_{nullptr, sqlite3_finalize};
  std::int64_t row_ = -1;
  std::int64_t last_row_ = 0;
};

}  // namespace

std::unique_ptr<BagFile> open_sqlite_file(const std::string& path, const std::string& name) {
  return std::make_unique<SqliteFile>(path, name);
}

}  // namespace treadlight
