#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace treadlight {

/// The time's header in the tables of `rostopic echo -p` and of PlotJuggler.
constexpr std::string_view kRostopicTime = "%time";
constexpr std::string_view kPlotJugglerTime = "__time";

/// How a table was saved, as judged from its first lines.
struct TableLayout {
  char separator = ',';  ///< a space stands for any run of spaces and tabs
  char decimal_mark = '.';
  std::vector<std::string> header;  ///< empty if there is none
  std::size_t first_row = 0;        ///< among the lines; past title, header and units
  std::size_t width = 0;            ///< the cells in a typical row
  std::size_t filled_width = 0;     ///< the same, without empty cells at its end
  bool ragged = false;              ///< rows of other widths are common, so they are no sign of damage
};

/// `lines` are not blank. The header is the line with most of `expected_headers`, or else the last one before
/// the numbers.
TableLayout detect_layout(const std::vector<std::string>& lines,
                          const std::vector<std::string>& expected_headers);

/// Cells without their quotes and blanks. They point into `line`.
void split_cells(std::string_view line, char separator, std::vector<std::string_view>& cells);

/// The number of cells up to the last that is not empty.
std::size_t filled_width(const std::vector<std::string_view>& cells);

bool is_comment(std::string_view line);

/// A header in the form in which two are compared: case, blanks, "_" and a comment sign do not count.
std::string header_key(std::string_view header);

}  // namespace treadlight
