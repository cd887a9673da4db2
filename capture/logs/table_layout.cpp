#include "capture/logs/table_layout.h"

#include <algorithm>
#include <set>

#include "text/numbers.h"
#include "text/timestamps.h"
#include "text/words.h"

namespace treadlight {
namespace {

using Cells = std::vector<std::string_view>;

bool is_numeric(std::string_view cell) { return parse_number(cell) || parse_time_ns(cell, 0); }

std::size_t count_numeric(const Cells& cells) {
  return std::count_if(cells.begin(), cells.end(), is_numeric);
}

std::size_t count_filled(const Cells& cells) {
  return cells.size() - std::count(cells.begin(), cells.end(), std::string_view());
}

std::size_t median(std::vector<std::size_t> values) {
  std::sort(values.begin(), values.end());
  return values.empty() ? 0 : values[values.size() / 2];
}

std::string_view without_comment_sign(std::string_view line) {
  line = trimmed(line);
  if (starts_with(line, "//")) line.remove_prefix(2);
  line.remove_prefix(std::min(line.find_first_not_of("#%"), line.size()));
  return line;
}

// A comment has no cells.
std::vector<Cells> split_lines(const std::vector<std::string>& lines, char separator) {
  std::vector<Cells> rows(lines.size());
  for (std::size_t i = 0; i < lines.size(); ++i) {
    if (!is_comment(lines[i])) split_cells(lines[i], separator, rows[i]);
  }
  return rows;
}

// The one that yields most numbers. The comma comes last, since it also splits "1,5;2,5" into two numbers.
char detect_separator(const std::vector<std::string>& lines) {
  char best = ',';
  std::size_t best_count = 0;
  for (const char separator : {'\t', ';', '|', ' ', ','}) {
    std::size_t count = 0;
    for (const Cells& row : split_lines(lines, separator)) count += count_numeric(row);
    if (count > best_count) {
      best = separator;
      best_count = count;
    }
  }
  return best;
}

char detect_decimal_mark(const std::vector<Cells>& rows, char separator) {
  // A cell such as "1.234" only breaks a tie.
  const auto evidence = [&](char mark) {
    std::pair<int, int> sure_and_unsure;
    for (const Cells& row : rows) {
      for (const std::string_view cell : row) {
        if (cell.find(mark) == std::string_view::npos || !parse_number(cell)) continue;
        ++(may_be_thousands(cell, mark) ? sure_and_unsure.second : sure_and_unsure.first);
      }
    }
    return sure_and_unsure;
  };
  const auto commas = evidence(',');
  const auto points = evidence('.');
  if (separator == ';') return commas >= points ? ',' : '.';
  return commas.first > points.first ? ',' : '.';
}

std::size_t find_first_row(const std::vector<Cells>& rows) {
  std::vector<std::size_t> counts;
  for (const Cells& row : rows) {
    if (const std::size_t count = count_numeric(row); count > 0) counts.push_back(count);
  }
  const std::size_t typical = std::max<std::size_t>(median(counts), 1);
  const auto is_data = [&](const Cells& row) {
    const std::size_t count = count_numeric(row);
    return count >= typical || (2 * count > count_filled(row) && 2 * count >= typical);
  };
  return std::find_if(rows.begin(), rows.end(), is_data) - rows.begin();
}

// What stands just above the first good row and is mostly digits is no title, but a damaged row.
std::size_t include_damaged_rows(const std::vector<std::string>& lines, std::size_t first_row) {
  const auto is_mostly_digits = [](const std::string& line) {
    return !is_comment(line) &&
           2 * static_cast<std::size_t>(std::count_if(line.begin(), line.end(), is_digit)) >= line.size();
  };
  while (first_row > 0 && is_mostly_digits(lines[first_row - 1])) --first_row;
  return first_row;
}

// Below a header, rows of words that are as wide as it hold units or types.
std::size_t skip_unit_rows(const std::vector<Cells>& rows, std::size_t row, std::size_t header_width) {
  const auto is_unit_row = [&](const Cells& cells) {
    return count_numeric(cells) == 0 &&
           (count_filled(cells) == 0 || (cells.size() == header_width && header_width > 1));
  };
  while (row < rows.size() && is_unit_row(rows[row])) ++row;
  return row;
}

Cells header_cells(std::string_view line, char separator) {
  Cells cells;
  // "# t x y" has a sign too many, while "%time,x" may be how the rig spells it.
  split_cells(separator == ' ' ? without_comment_sign(line) : line, separator, cells);
  return cells;
}

bool is_exporters_time(std::string_view cell) {
  return lower_case(cell) == kRostopicTime || lower_case(cell) == kPlotJugglerTime ||
         header_key(cell) == "timestamp[ns]";
}

std::optional<std::size_t> find_named_header(const std::vector<std::string>& lines, char separator,
                                             const std::vector<std::string>& expected_headers) {
  std::set<std::string> expected;
  for (const std::string& header : expected_headers) expected.insert(header_key(header));
  std::optional<std::size_t> best;
  std::size_t best_score = 0;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    std::set<std::string> found;
    const Cells cells = header_cells(lines[i], separator);
    if (std::any_of(cells.begin(), cells.end(), is_exporters_time)) return i;
    if (2 * count_numeric(cells) > count_filled(cells)) continue;  // a row of data with a label
    for (const std::string_view cell : cells) {
      if (!is_numeric(cell) && expected.count(header_key(cell)) != 0) found.insert(header_key(cell));
    }
    const std::size_t score = found.empty() ? 0 : 2 * found.size() + (is_comment(lines[i]) ? 0 : 1);
    if (score > best_score) {
      best = i;
      best_score = score;
    }
  }
  return best;
}

void measure_width(const std::vector<Cells>& rows, TableLayout& layout) {
  std::vector<std::size_t> widths;
  std::vector<std::size_t> filled_widths;
  for (const Cells& row : rows) {
    if (count_numeric(row) == 0) continue;
    widths.push_back(row.size());
    filled_widths.push_back(filled_width(row));
  }
  layout.filled_width = median(filled_widths);
  layout.width = median(widths);
  const std::size_t odd = widths.size() - std::count(widths.begin(), widths.end(), layout.width);
  layout.ragged = odd > 2 + widths.size() / 20;
}

}  // namespace

TableLayout detect_layout(const std::vector<std::string>& lines,
                          const std::vector<std::string>& expected_headers) {
  TableLayout layout;
  layout.separator = detect_separator(lines);
  std::vector<Cells> rows = split_lines(lines, layout.separator);
  if (const auto named = find_named_header(lines, layout.separator, expected_headers)) {
    const Cells header = header_cells(lines[*named], layout.separator);
    layout.header.assign(header.begin(), header.end());
    layout.first_row = skip_unit_rows(rows, *named + 1, header.size());
  } else {
    layout.first_row = include_damaged_rows(lines, find_first_row(rows));
  }
  rows.erase(rows.begin(), rows.begin() + layout.first_row);
  layout.decimal_mark = detect_decimal_mark(rows, layout.separator);
  measure_width(rows, layout);
  if (layout.header.empty() && layout.first_row > 0) {
    const Cells above = header_cells(lines[layout.first_row - 1], layout.separator);
    if (2 * count_filled(above) > layout.filled_width) layout.header.assign(above.begin(), above.end());
  }
  return layout;
}

void split_cells(std::string_view line, char separator, std::vector<std::string_view>& cells) {
  cells.clear();
  const auto is_blank = [&](char c) { return c == ' ' || (c == '\t' && separator != '\t'); };
  const auto separates = [&](char c) { return c == separator || (separator == ' ' && c == '\t'); };
  if (separator == ' ') line = trimmed(line);
  for (std::size_t at = 0; at <= line.size(); ++at) {
    while (at < line.size() && is_blank(line[at])) ++at;
    const std::size_t start = at;
    for (bool quoted = false; at < line.size() && (quoted || !separates(line[at])); ++at) {
      if (line[at] == '"' && line[start] == '"') quoted = !quoted;
    }
    std::string_view cell = trimmed(line.substr(start, at - start));
    if (cell.size() >= 2 && cell.front() == cell.back() && (cell.front() == '"' || cell.front() == '\'')) {
      cell = trimmed(cell.substr(1, cell.size() - 2));
    }
    cells.push_back(cell);
  }
}

std::size_t filled_width(const std::vector<std::string_view>& cells) {
  std::size_t width = cells.size();
  while (width > 0 && cells[width - 1].empty()) --width;
  return width;
}

bool is_comment(std::string_view line) { return without_comment_sign(line).size() != trimmed(line).size(); }

std::string header_key(std::string_view header) {
  std::string key = lower_case(trimmed(without_comment_sign(header)));
  key.erase(std::remove_if(key.begin(), key.end(), [](char c) { return c == ' ' || c == '_' || c == '-'; }),
            key.end());
  return key;
}

}  // namespace treadlight
