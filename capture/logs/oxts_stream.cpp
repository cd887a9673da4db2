#include <filesystem>

#include "capture/logs/folder_stream.h"
#include "text/numbers.h"
#include "text/words.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

// A file is one row of 30 values. Only those along the unit's own axes are inputs: the rest is its INS
// solution.
constexpr std::size_t kValueCount = 30;
constexpr std::size_t kFirstAcceleration = 11;
constexpr std::size_t kFirstRate = 17;

bool is_text_name(const std::string& name) {
  return lower_case(std::filesystem::path(name).extension().string()) == ".txt";
}

std::optional<Vector3> three_from(const std::vector<std::string_view>& cells, std::size_t first) {
  const auto x = parse_number(cells[first]);
  const auto y = parse_number(cells[first + 1]);
  const auto z = parse_number(cells[first + 2]);
  if (!x || !y || !z) return std::nullopt;
  return Vector3{*x, *y, *z};
}

std::optional<ImuReading> read_oxts_file(const std::string& path) {
  try {
    Table table(path, {});
    if (!table.next_row() || table.cells().size() != kValueCount) return std::nullopt;
    const ImuReading reading{three_from(table.cells(), kFirstRate),
                             three_from(table.cells(), kFirstAcceleration)};
    if (reading.gyro && reading.accel) return reading;
    return std::nullopt;
  } catch (const Error&) {
    return std::nullopt;  // here one file is one sample, which must not end the run
  }
}

class OxtsStream : public FolderStream {
 public:
  using FolderStream::FolderStream;

  bool next(Entry& entry) override {
    while (next_file(entry)) {
      if (const auto reading = read_oxts_file(entry.place)) {
        entry.sample.reading = *reading;
        return true;
      }
      skip(kDamagedRow, entry.place, "not a row of 30 numbers");
    }
    return false;
  }
};

}  // namespace

std::unique_ptr<Stream> open_oxts_stream(const std::string& folder, const StreamRequest& request) {
  const std::filesystem::path root(folder);
  return std::make_unique<OxtsStream>(
      SortedFolder((root / "data").string(), is_text_name, natural_less),
      std::make_unique<FrameTimes>((root / "timestamps.txt").string(), request.sensor.source, request.key()));
}

}  // namespace treadlight
