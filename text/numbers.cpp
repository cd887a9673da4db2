#include "text/numbers.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "text/words.h"

namespace treadlight {
namespace {

template <typename Number>
std::optional<Number> parse_whole_text(std::string_view text) {
  Number value = 0;
  const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || stop != text.data() + text.size()) return std::nullopt;
  return value;
}

}  // namespace

std::optional<double> parse_number(std::string_view text) {
  if (const auto value = parse_whole_text<double>(text)) return value;
  constexpr std::string_view kTypesetMinus = "\xE2\x88\x92";
  std::string plain(text);
  if (starts_with(plain, kTypesetMinus)) plain.replace(0, kTypesetMinus.size(), "-");
  if (starts_with(plain, "+") && !starts_with(plain, "+-")) plain.erase(0, 1);
  const std::size_t comma = plain.find(',');
  if (comma != std::string::npos && is_digit(plain[comma + 1])) plain[comma] = '.';
  return parse_whole_text<double>(plain);
}

std::optional<std::int64_t> parse_count(std::string_view text) {
  if (text.empty() || !is_digit(text[0])) return std::nullopt;
  return parse_whole_text<std::int64_t>(text);
}

bool may_be_thousands(std::string_view text, char mark) {
  if (text.size() < 5 || text[text.size() - 4] != mark) return false;
  if (!is_digit(text[0])) text.remove_prefix(1);
  return text.size() >= 5 && text.size() <= 7 && text[0] != '0' &&
         static_cast<std::size_t>(std::count_if(text.begin(), text.end(), is_digit)) == text.size() - 1;
}

void append_fixed(std::int64_t scaled, int decimals, std::string& text) {
  const auto bits = static_cast<std::uint64_t>(scaled);
  const fmt::format_int digits(scaled < 0 ? 0 - bits : bits);
  const auto length = static_cast<int>(digits.size());
  const int whole = std::max(length - decimals, 0);
  if (scaled < 0) text += '-';
  text.append(digits.data(), whole).append(whole == 0 ? "0." : ".");
  text.append(std::max(decimals - length, 0), '0').append(digits.data() + whole, length - whole);
}

void append_rounded(double value, int decimals, std::string& text) {
  double scale = 1;
  for (int i = 0; i < decimals; ++i) scale *= 10;
  if (std::abs(value * scale) < 1e18) {
    append_fixed(std::llround(value * scale), decimals, text);
  } else {
    text += fmt::format("{}", value);
  }
}

}  // namespace treadlight
