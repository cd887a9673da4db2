#include "tools/inspect/survey.h"

#include <algorithm>
#include <filesystem>

#include "capture/bags/bag.h"
#include "capture/bags/topic_reader.h"
#include "capture/logs/sorted_folder.h"
#include "capture/logs/stream.h"
#include "capture/logs/usual_fields.h"
#include "pictures/read_picture.h"
#include "text/line_reader.h"
#include "text/words.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

namespace fs = std::filesystem;

constexpr int kMaxDepth = 3;
constexpr int kMaxEntries = 500;

bool has_extension(const fs::path& path, const std::vector<std::string>& extensions) {
  return has_any({lower_case(path.extension().string())}, extensions);
}

bool is_video(const fs::path& path) {
  return has_extension(path, {".mp4", ".avi", ".mkv", ".mov", ".webm", ".mjpeg", ".h264"});
}

bool may_be_calibration(const fs::path& path) {
  const bool is_named = lower_case(path.filename().string()).find("calib") != std::string::npos;
  return has_extension(path, {".yaml", ".yml", ".xml"}) ||
         (is_named && has_extension(path, {".txt", ".json"}));
}

// All but pictures, of which there may be millions.
SortedFolder entries_of(const fs::path& folder) {
  return {folder.string(), [](const std::string& name) { return !has_picture_extension(name); },
          natural_less};
}

std::vector<fs::path> folders_in(const fs::path& folder) {
  std::vector<fs::path> folders;
  std::error_code error;
  for (fs::directory_iterator item(folder, error); !error && item != fs::directory_iterator();
       item.increment(error)) {
    std::error_code ignored;
    if (item->is_directory(ignored) && item->path().filename().string()[0] != '.')
      folders.push_back(item->path());
  }
  std::sort(folders.begin(), folders.end());
  return folders;
}

std::int64_t count_pictures(const fs::path& folder) {
  std::error_code ignored;
  return fs::is_directory(folder, ignored)
             ? SortedFolder(folder.string(), has_picture_extension, natural_less).count()
             : 0;
}

class FolderSurvey {
 public:
  explicit FolderSurvey(Survey& survey) : survey_(survey) {}

  void add_folder(const fs::path& folder, int depth) {
    std::error_code ignored;
    const bool has_data = count_pictures(folder / "data") > 0;  // as in KITTI and EuRoC
    const bool is_oxts = !has_data && fs::exists(folder / "timestamps.txt", ignored) &&
                         fs::is_directory(folder / "data", ignored);
    if (is_oxts) return add_stream(folder, "oxts", SensorType::imu);
    if (has_data || count_pictures(folder) > 1) add_stream(folder, "pictures", SensorType::camera);
    add_side_files(folder);
    if (has_data) return;
    SortedFolder files = entries_of(folder);
    for (auto name = files.next(); name && entries_ < kMaxEntries; name = files.next())
      add_file(folder / *name);
    for (const fs::path& inner : folders_in(folder)) {
      if (depth < kMaxDepth && ++entries_ < kMaxEntries) add_folder(inner, depth + 1);
    }
    if (depth == 0 && entries_ >= kMaxEntries)
      survey_.warnings.push_back(survey_.log +
                                 ": has too many files to look at them all; give one drive's folder");
  }

  void add_file(const fs::path& file) {
    ++entries_;
    std::error_code ignored;
    if (!fs::is_regular_file(file, ignored)) return;
    if (is_video(file)) return add_stream(file, "video", SensorType::camera);
    if (file != survey_.log &&
        (may_be_calibration(file) || !has_extension(file, {".csv", ".tsv", ".txt", ".tum", ".dat"})))
      return;
    if (auto table = survey_table(file.string(), name_of(file))) {
      table->source.path = source_of(file);
      survey_.streams.push_back(std::move(*table));
    }
  }

  // Calibrations and URDFs.
  void add_side_files(const fs::path& folder) {
    try {
      SortedFolder files = entries_of(folder);
      while (const auto name = files.next()) {
        const fs::path file = folder / *name;
        if (may_be_calibration(file) && survey_.side_files.size() < kMaxEntries)
          survey_.side_files.push_back(file.string());
        if (has_extension(file, {".urdf"}))
          survey_.frames.add_urdf(read_small_text(file.string()), file.string());
      }
    } catch (const Error& error) {
      survey_.warnings.emplace_back(error.what());
    }
  }

 private:
  std::string source_of(const fs::path& path) const {
    return path == survey_.log ? "" : path.lexically_relative(survey_.log).string();
  }

  std::string name_of(const fs::path& path) const {
    return path != survey_.log ? source_of(path) : path.has_filename() ? path.filename().string() : ".";
  }

  // Through the same reader as a run, which throws if the frames have no times.
  void read_stream(SensorType type, double fps, LogStream& stream) const {
    Rig rig;
    Sensor& sensor = rig.sensors.emplace_back();
    sensor.name = "NAME";
    sensor.type = type;
    sensor.source = stream.source;
    sensor.camera.times = stream.times_file;
    sensor.camera.fps = fps;
    SharedPasses passes;
    const std::unique_ptr<Stream> samples = open_stream({survey_.log, rig, sensor}, passes);
    Pixels pixels;
    for (Entry entry; samples->next(entry); ++stream.count) {
      if (fps == 0) stream.clock.tick(entry.sample.time_ns);
      if (type != SensorType::camera || stream.width > 0) continue;
      const ImageView frame = samples->load(entry, pixels).value_or(ImageView{});
      stream.width = frame.width;
      stream.height = frame.height;
    }
  }

  // Such as "times.txt" within a folder of pictures, or "front.csv" and "front_times.txt" beside "front.mp4".
  std::optional<LogStream> find_times(const fs::path& path) const {
    const std::string stem = fs::path(path).replace_extension().string();
    const std::string beside = (path.parent_path() / "").string();
    for (const std::string& start :
         {(path / "times").string(), (path / "timestamps").string(), stem + "_times", stem + "_timestamps",
          stem, beside + "times", beside + "timestamps"}) {
      for (const char* extension : {".txt", ".csv"}) {
        std::error_code ignored;
        const fs::path file = start + extension;
        if (!fs::is_regular_file(file, ignored)) continue;
        auto table = survey_table(file.string(), fs::proximate(file, base(), ignored).string());
        if (table && table->offers.empty() && table->clock.count() > 0) return table;
      }
    }
    return std::nullopt;
  }

  fs::path base() const {
    return is_video(survey_.log) ? fs::absolute(survey_.log).parent_path() : fs::path(survey_.log);
  }

  void add_stream(const fs::path& path, const char* type_name, SensorType type) {
    LogStream plain;
    plain.name = name_of(path);
    plain.type = type_name;
    plain.source.path = source_of(path);
    plain.offers = {{type}};
    // The likeliest first. Pictures without any times are still counted.
    std::vector<std::pair<LogStream, double>> tries = {{plain, 0}, {plain, 1}};
    if (const auto times = type == SensorType::camera ? find_times(path) : std::nullopt) {
      LogStream& timed = tries.emplace(tries.begin(), plain, 0)->first;
      timed.times_file = times->name;
      timed.source.seconds_per_time_unit = times->source.seconds_per_time_unit;
      if (times->source.seconds_per_time_unit != 1) timed.time_guess = times->time_guess;
      if (times->source.columns.count("t") != 0 && times->source.columns.at("t") != "1")
        timed.source.columns = times->source.columns;
    }
    std::string fault;
    for (auto& [stream, fps] : tries) {
      try {
        read_stream(type, fps, stream);
        if (stream.count == 0) continue;
        survey_.streams.push_back(std::move(stream));
        return;
      } catch (const Error& error) {
        fault = error.what();
      }
    }
    if (!fault.empty()) survey_.warnings.push_back(fault);
  }

  Survey& survey_;
  int entries_ = 0;
};

}  // namespace

Survey survey_log(const std::string& log) {
  std::error_code ignored;
  if (!fs::exists(log, ignored)) throw Error(log + ": no such file or folder; check the log's path");
  Survey survey;
  survey.log = log;
  FolderSurvey files(survey);
  const bool is_folder = fs::is_directory(log, ignored);
  if (is_folder) files.add_folder(log, 0);
  // KITTI's raw layout keeps the calibrations of a day beside its drives.
  const bool is_kitti_raw =
      fs::exists(fs::path(log) / "oxts", ignored) || fs::exists(fs::path(log) / "image_00", ignored);
  if (!is_folder || is_kitti_raw) files.add_side_files(fs::canonical(log, ignored).parent_path());
  if (is_bag(log)) {
    add_bag(log, survey);
  } else if (!is_folder) {
    files.add_file(log);
  }
  if (survey.streams.empty()) {
    throw Error(
        (survey.warnings.empty() ? log + ": holds no bag, table, pictures or video" : survey.warnings[0]) +
        "; give a bag, or the folder of one drive");
  }
  std::sort(survey.streams.begin(), survey.streams.end(),
            [](const LogStream& a, const LogStream& b) { return natural_less(a.name, b.name); });
  return survey;
}

}  // namespace treadlight
