#include "capture/bags/bag.h"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <map>
#include <sstream>

#include "capture/bags/bag_limits.h"
#include "capture/bags/decompress.h"
#include "capture/bags/input_file.h"
#include "text/line_reader.h"
#include "text/words.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kSqliteMagic = "SQLite format 3";
constexpr std::string_view kZstdMagic = "\x28\xB5\x2F\xFD";
constexpr const char* kMetadata = "metadata.yaml";

bool has_bag_name(fs::path path) {
  if (path.extension() == ".zstd" || path.extension() == ".active") path.replace_extension();
  const std::string extension = lower_case(path.extension().string());
  return (extension == ".bag" || extension == ".mcap" || extension == ".db3") &&
         path.filename().string()[0] != '.';
}

std::string first_bytes(const std::string& path) { return std::string(InputFile(path).read(0, 16)); }

// Null for a file of another kind.
auto* opener_for(const std::string& start) {
  return starts_with(start, kRos1Magic)     ? open_ros1_file
         : starts_with(start, kMcapMagic)   ? open_mcap_file
         : starts_with(start, kSqliteMagic) ? open_sqlite_file
                                            : nullptr;
}

std::unique_ptr<BagFile> open_file(const std::string& path) {
  const std::string start = first_bytes(path);
  if (const auto open = opener_for(start)) return open(path, path);
  if (starts_with(start, kZstdMagic)) {
    const UnpackedFile unpacked(path);  // an open file outlasts its name
    if (const auto open = opener_for(first_bytes(unpacked.path()))) return open(unpacked.path(), path);
  }
  if (starts_with(start, "#ROSBAG V1") || starts_with(start, "#ROSRECORD"))
    throw Error(path + ": is in a bag format older than 2.0; convert it with rosbag fix");
  throw Error(path + (start.empty() ? ": is empty" : ": is not a ROS bag or an MCAP file") +
              "; check that it was copied whole");
}

// The folder's listing is used and not metadata.yaml, which a recorder that was killed has not written.
std::vector<std::string> files_of(const std::string& path) {
  std::error_code error;
  const fs::path folder =
      fs::path(path).filename() == kMetadata ? fs::absolute(path, error).parent_path() : fs::path(path);
  if (!fs::is_directory(folder, error)) return {path};
  std::vector<std::string> files;
  for (fs::directory_iterator item(folder, error); !error && item != fs::directory_iterator();
       item.increment(error)) {
    fs::path unpacked = item->path();
    std::error_code ignored;
    const bool is_a_copy =
        unpacked.extension() == ".zstd" && fs::exists(unpacked.replace_extension(), ignored);
    if (has_bag_name(item->path()) && !is_a_copy && !item->is_directory(ignored))
      files.push_back(item->path().string());
  }
  std::sort(files.begin(), files.end(), natural_less);
  return files;
}

// "drive_3.mcap" is a part of "drive", and so is "drive_2024-01-31-13-04-32_3.bag", as rosbag names them.
std::string whole_name(const std::string& file) {
  const std::string name = fs::path(file).filename().string();
  std::string stem = name.substr(0, std::min({name.rfind(".bag"), name.rfind(".mcap"), name.rfind(".db3")}));
  const std::size_t mark = stem.find_last_not_of("0123456789");
  if (mark == std::string::npos || stem[mark] != '_') return stem;
  return stem.substr(0, stem.find_last_not_of("0123456789-_") + 1);
}

// The files that metadata.yaml lists as "- NAME" or "- path: NAME", and the folder lacks.
std::vector<std::string> missing_files(const fs::path& folder) {
  std::vector<std::string> missing;
  std::error_code ignored;
  if (!fs::is_regular_file(folder / kMetadata, ignored)) return missing;
  LineReader lines((folder / kMetadata).string());
  for (std::string line; lines.next(line) && missing.size() < 16;) {
    if (!starts_with(trimmed(line), "- ") || line.find(':') != std::string::npos) continue;
    const fs::path file = folder / fs::path(trimmed(trimmed(line).substr(2))).filename();
    if (has_bag_name(file) && !fs::exists(file, ignored) &&
        !fs::exists(fs::path(file).replace_extension(), ignored))
      missing.push_back(file.string() + ": is a part of the bag, but is missing; its messages are lost");
  }
  return missing;
}

}  // namespace

bool is_bag(const std::string& path) {
  std::error_code ignored;
  if (fs::is_directory(path, ignored) || fs::path(path).filename() == kMetadata)
    return !files_of(path).empty();
  return fs::is_regular_file(path, ignored) &&
         (has_bag_name(path) || opener_for(first_bytes(path)) != nullptr);
}

bool same_topic(std::string_view a, std::string_view b) {
  return a.substr(starts_with(a, "/") ? 1 : 0) == b.substr(starts_with(b, "/") ? 1 : 0);
}

Bag::Bag(const std::string& path) : path_(path), files_(files_of(path)) {
  if (files_.empty()) throw Error(path + ": has no .bag, .db3 or .mcap file; give the bag's own folder");
  for (const std::string& file : files_) {
    if (whole_name(file) == whole_name(files_[0])) continue;
    throw Error(fmt::format("{}: holds several bags, such as {} and {}; give one of them", path,
                            in_quotes(fs::path(files_[0]).filename().string()),
                            in_quotes(fs::path(file).filename().string())));
  }
  if (files_[0] != path) warnings_ = missing_files(fs::path(files_[0]).parent_path());
  file_ = open_file(files_[opened_++]);
}

void Bag::close_file() {
  if (!file_) return;
  warnings_ = warnings();
  for (const auto& [number, topic] : file_->topics()) topics_.emplace(topic->name, *topic);
  file_.reset();
}

// A later file that cannot be opened is what a recorder leaves when it is killed just after a split.
bool Bag::open_next_file() {
  close_file();
  while (!file_ && opened_ < files_.size()) {
    try {
      file_ = open_file(files_[opened_++]);
    } catch (const Error& error) {
      warnings_.emplace_back(error.what());
    }
  }
  return file_ != nullptr;
}

bool Bag::next(Message& message) {
  while (!file_ || !file_->next(message)) {
    if (!open_next_file()) return false;
  }
  // ROS 2 can compress each message by itself. No message in CDR starts like a zstd frame.
  if (starts_with(message.bytes, kZstdMagic) && message.topic->encoding == "cdr") {
    message.bytes = decompress(Codec::zstd, message.bytes, kMaxRecordBytes + 1, unpacked_);
    if (message.bytes.size() > kMaxRecordBytes) {
      throw Error(fmt::format("{}: a message on {} is over the limit of {} MB; filter out that topic", path_,
                              in_quotes(message.topic->name), kMaxRecordBytes >> 20));
    }
  }
  return true;
}

double Bag::fraction_read() const {
  return (static_cast<double>(opened_) - 1 + (file_ ? file_->fraction_read() : 1)) /
         static_cast<double>(files_.size());
}

std::vector<std::string> Bag::warnings() const {
  std::vector<std::string> warnings = warnings_;
  if (file_) {
    for (std::string& warning : file_->warnings()) warnings.push_back(std::move(warning));
  }
  return warnings;
}

std::vector<Topic> Bag::topics(const std::string& path, const std::string& wanted) {
  Bag bag(path);
  const auto is_wanted = [&](const std::string& name) { return !wanted.empty() && same_topic(name, wanted); };
  const auto has_wanted = [&] {
    return std::any_of(bag.topics_.begin(), bag.topics_.end(),
                       [&](const auto& topic) { return is_wanted(topic.first); });
  };
  do {
    if (!bag.file_->read_index()) {
      for (Message message; bag.file_->next(message) && !is_wanted(message.topic->name);) {
      }
    }
    bag.close_file();
  } while (!has_wanted() && bag.open_next_file());
  std::vector<Topic> topics;
  topics.reserve(bag.topics_.size());
  for (auto& [name, topic] : bag.topics_) topics.push_back(std::move(topic));
  return topics;
}

std::vector<Topic> Bag::first_topics(const std::string& path) {
  if (!starts_with(first_bytes(path), kMcapMagic)) return {};
  const std::unique_ptr<BagFile> file = open_file(path);
  Message ignored;
  file->next(ignored);
  std::vector<Topic> topics;
  for (const auto& [number, topic] : file->topics()) topics.push_back(*topic);
  return topics;
}

}  // namespace treadlight
