#include "host/rig/calibration_file.h"

#include <fmt/format.h>

#include <cmath>
#include <map>
#include <sstream>
#include <vector>

#include "pictures/raster.h"
#include "text/line_reader.h"
#include "text/numbers.h"
#include "text/words.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

struct Row {
  int line = 0;
  std::vector<double> numbers;  ///< NaN for a word that is not a number
};

// Rows by their labels. Copies of calib.txt without labels are about, so bare rows become P0, P1 and so on.
std::map<std::string, Row> read_rows(const std::string& path) {
  std::map<std::string, Row> rows;
  std::istringstream text(read_small_text(path));
  int line_number = 0;
  int bare_rows = 0;
  for (std::string line; std::getline(text, line);) {
    Row row{++line_number, {}};
    const std::size_t colon = line.find(':');
    std::istringstream words(colon == std::string::npos ? line : line.substr(colon + 1));
    for (std::string word; words >> word;) row.numbers.push_back(parse_number(trimmed(word)).value_or(NAN));
    if (colon != std::string::npos) {
      rows[lower_case(trimmed(std::string_view(line).substr(0, colon)))] = row;
    } else if (!row.numbers.empty() && std::isfinite(row.numbers[0])) {
      rows[fmt::format("p{}", bare_rows++)] = row;
    }
  }
  return rows;
}

std::int64_t camera_number(const std::string& source) {
  const std::string_view prefix = "image_";
  const std::size_t at = source.rfind(prefix);
  if (at == std::string::npos) return 0;
  const std::string rest = source.substr(at + prefix.size());
  return parse_count(rest.substr(0, rest.find_first_of("/\\"))).value_or(0);
}

void require(bool good, const std::string& path, const Row& row, const char* what) {
  for (const double number : row.numbers) good = good && std::isfinite(number);
  if (!good) throw Error(fmt::format("{}:{}: this is not {}; restore the file", path, row.line, what));
}

}  // namespace

Intrinsics read_calibration_file(const std::string& path, const std::string& source) {
  const std::map<std::string, Row> rows = read_rows(path);
  const std::int64_t camera = camera_number(source);
  auto projection = rows.find(fmt::format("p_rect_{:02}", camera));
  if (projection == rows.end()) projection = rows.find(fmt::format("p{}", camera));
  if (projection == rows.end()) {
    throw Error(
        fmt::format("{0}: has no row P{1} or P_rect_{1:02}, and this version does not support calibration "
                    "files other than KITTI's; give the camera's intrinsics in the rig",
                    path, camera));
  }
  const std::vector<double>& p = projection->second.numbers;
  require(p.size() == 12 && p[0] > 0 && p[5] > 0, path, projection->second,
          "a projection matrix of 12 numbers");
  Intrinsics intrinsics;
  intrinsics.fx = p[0];
  intrinsics.cx = p[2];
  intrinsics.fy = p[5];
  intrinsics.cy = p[6];
  if (const auto size = rows.find(fmt::format("s_rect_{:02}", camera)); size != rows.end()) {
    const std::vector<double>& s = size->second.numbers;
    const auto is_side = [](double side) { return side >= 1 && side <= kMaxPictureSide; };
    require(s.size() == 2 && is_side(s[0]) && is_side(s[1]), path, size->second, "a width and a height");
    intrinsics.width = static_cast<int>(s[0]);
    intrinsics.height = static_cast<int>(s[1]);
  }
  return intrinsics;
}

}  // namespace treadlight
