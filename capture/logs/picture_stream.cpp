#include <fmt/format.h>

#include <filesystem>

#include "capture/logs/camera_times.h"
#include "capture/logs/folder_stream.h"
#include "pictures/read_picture.h"
#include "text/words.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

// Names that are closer than this are frame numbers or clock readings, not nanoseconds.
constexpr std::int64_t kMinFramePeriodNs = 100'000;

class PictureStream : public FolderStream {
 public:
  PictureStream(SortedFolder files, std::unique_ptr<FrameTimes> times, int name_exponent, bool depth)
      : FolderStream(std::move(files), std::move(times), name_exponent), depth_(depth) {}

  bool next(Entry& entry) override {
    entry.sample.reading = ImageView{};
    return next_file(entry);
  }

  std::optional<ImageView> load(Entry& entry, Pixels& pixels) override {
    const auto fault =
        depth_ ? reader_.read(entry.place, pixels.depth) : reader_.read(entry.place, pixels.grey);
    if (!fault) return depth_ ? pixels.depth.view() : pixels.grey.view();
    skip(kDamagedFrame, entry.place, *fault);
    return std::nullopt;
  }

  bool load_packed(Entry& /*entry*/, Frame& frame) override {
    if (depth_) return false;
    frame.finisher = &reader_;
    frame.packed.reset();
    return true;
  }

 private:
  bool depth_;
  PictureReader reader_;
};

// Natural order would put 1.05 after 1.1.
bool earlier_name(std::string_view a, std::string_view b) {
  const auto a_ns = time_in_name(a, 9);
  const auto b_ns = time_in_name(b, 9);
  return a_ns == b_ns ? natural_less(a, b) : a_ns < b_ns;
}

bool has_fraction(const std::string& name) {
  const std::size_t point = name.rfind('.', name.rfind('.') - 1);
  return point != std::string::npos && point > 0 && is_digit(name[point - 1]) && is_digit(name[point + 1]);
}

SortedFolder list_pictures(const std::string& folder, const StreamRequest& request) {
  SortedFolder files(folder, has_picture_extension, natural_less);
  const std::filesystem::path data = std::filesystem::path(folder) / "data";  // KITTI's raw layout
  std::error_code ignored;
  if (files.count() == 0 && is_directory(data, ignored))
    files = SortedFolder(data.string(), has_picture_extension, natural_less);
  if (files.count() == 0) {
    throw Error(fmt::format("{}: has no PNG, JPEG, PGM or PPM pictures; set {}.source to their folder",
                            folder, request.key()));
  }
  return files;
}

// Whole numbers are nanoseconds unless the rig names a smaller unit than seconds. Fractions are seconds.
int exponent_of_names(SortedFolder files, const StreamRequest& request) {
  int exponent = time_unit_exponent(request.sensor.source);
  const std::string& first = files.first();
  if (exponent == 9 && !has_fraction(first)) exponent = 0;
  // A few names are tried, since a stray picture may be among them.
  std::optional<std::int64_t> previous_ns;
  int good_steps = 0;
  int steps = -1;
  for (auto name = files.next(); name && steps < 8; name = files.next(), ++steps) {
    const auto time_ns = time_in_name(*name, exponent);
    if (time_ns && previous_ns && *time_ns - *previous_ns >= kMinFramePeriodNs) ++good_steps;
    previous_ns = time_ns;
  }
  if (2 * good_steps < steps) {
    throw Error(fmt::format(
        "{0}: names such as {1} are not times in nanoseconds; set {2}.fps, or {2}.times to a file of "
        "times",
        files.path(), in_quotes(first), request.key()));
  }
  return exponent;
}

}  // namespace

std::unique_ptr<Stream> open_picture_stream(const std::string& folder, const StreamRequest& request) {
  SortedFolder files = list_pictures(folder, request);
  auto times = open_camera_times(folder, request);
  if (!times && has_fraction(files.first()))
    files = SortedFolder(files.path(), has_picture_extension, earlier_name);
  const int name_exponent = times ? 0 : exponent_of_names(files, request);
  return std::make_unique<PictureStream>(std::move(files), std::move(times), name_exponent,
                                         request.wants_depth());
}

}  // namespace treadlight
