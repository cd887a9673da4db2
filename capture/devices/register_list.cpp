#include "capture/devices/register_list.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "capture/devices/line_format.h"
#include "text/line_reader.h"
#include "text/numbers.h"
#include "text/words.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

constexpr std::int64_t kLongestWaitMs = 1000;

std::optional<std::uint8_t> parse_byte(std::string_view text, unsigned top) {
  if (starts_with(text, "0x")) text.remove_prefix(2);
  unsigned value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value, 16);
  if (error != std::errc() || end != text.data() + text.size() || value > top) return std::nullopt;
  return value;
}

std::optional<RegisterStep> parse_step(const Cells& cells) {
  if (cells.size() != 2) return std::nullopt;
  if (cells[0] == "wait") {
    const std::int64_t wait_ms = parse_count(cells[1]).value_or(-1);
    if (wait_ms < 0 || wait_ms > kLongestWaitMs) return std::nullopt;
    return RegisterStep{std::nullopt, 0, static_cast<int>(wait_ms)};
  }
  const std::optional<std::uint8_t> address = parse_byte(cells[0], 0x7F);
  const std::optional<std::uint8_t> value = parse_byte(cells[1], 0xFF);
  if (!address || !value) return std::nullopt;
  return RegisterStep{address, *value, 0};
}

}  // namespace

std::vector<RegisterStep> read_register_list(const std::string& path) {
  std::vector<RegisterStep> steps;
  LineReader lines(path);
  Cells cells;
  for (std::string line; lines.next(line);) {
    const std::string text = lower_case(line.substr(0, std::min(line.find('#'), line.find("//"))));
    split_line(text, cells);
    if (cells.empty() || cells == Cells{"format", "1"}) continue;
    const std::optional<RegisterStep> step = parse_step(cells);
    if (!step) {
      throw Error(
          fmt::format("{}:{}: {} is no step of format 1; give a register up to 7F and its value, as in \"7F "
                      "00\", or a pause "
                      "of up to {} ms, as in \"wait 10\"",
                      printable(path), lines.line_number(), in_quotes(line), kLongestWaitMs));
    }
    steps.push_back(*step);
  }
  if (steps.empty()) throw Error(printable(path) + ": has no registers; give one a line, as in \"7F 00\"");
  return steps;
}

}  // namespace treadlight
