#include "text/timestamps.h"

#include <algorithm>
#include <cmath>
#include <ctime>

#include "text/numbers.h"
#include "text/words.h"

namespace treadlight {
namespace {

constexpr std::int64_t kNsPerSecond = 1'000'000'000;
constexpr std::int64_t kMaxExponent = 400;

// Takes one character from the front, if it is among `choices`.
bool take(std::string_view& text, std::string_view choices) {
  if (text.empty() || choices.find(text[0]) == std::string_view::npos) return false;
  text.remove_prefix(1);
  return true;
}

// Takes a sign from the front, if there is one.
int take_sign(std::string_view& text) {
  if (take(text, "-")) return -1;
  take(text, "+");
  return 1;
}

std::string_view take_digits(std::string_view& text, std::size_t most = std::string_view::npos) {
  const std::size_t count = std::find_if_not(text.begin(), text.end(), is_digit) - text.begin();
  const std::string_view digits = text.substr(0, std::min(count, most));
  text.remove_prefix(digits.size());
  return digits;
}

bool take_field(std::string_view& text, std::size_t digits, int low, int high, int& field) {
  field = static_cast<int>(parse_count(take_digits(text, digits)).value_or(-1));
  return field >= low && field <= high;
}

// The digits of `whole` and then `fraction`, with the decimal point moved `shift` places to the right.
std::optional<std::int64_t> shifted(std::string_view whole, std::string_view fraction, std::int64_t shift) {
  const auto digit = [&](std::size_t i) {
    if (i < whole.size()) return whole[i] - '0';
    return i - whole.size() < fraction.size() ? fraction[i - whole.size()] - '0' : 0;
  };
  const std::int64_t kept = static_cast<std::int64_t>(whole.size()) + shift;
  std::int64_t value = 0;
  for (std::int64_t i = 0; i < kept; ++i) {
    if (value >= kMaxTimeNs / 10) return std::nullopt;
    value = value * 10 + digit(i);
  }
  return value + (kept >= 0 && digit(kept) >= 5 ? 1 : 0);
}

std::optional<std::int64_t> parse_decimal(std::string_view text, int unit_exponent) {
  const int sign = take_sign(text);
  const std::string_view whole = take_digits(text);
  const std::string_view fraction = take(text, ".,") ? take_digits(text) : std::string_view();
  if (whole.empty() && fraction.empty()) return std::nullopt;
  std::int64_t exponent = 0;
  if (take(text, "eE")) {
    const int exponent_sign = take_sign(text);
    const auto size = parse_count(take_digits(text));
    if (!size) return std::nullopt;
    exponent = exponent_sign * std::min(*size, kMaxExponent);
  }
  const auto value = shifted(whole, fraction, exponent + unit_exponent);
  if (!value || !text.empty()) return std::nullopt;
  return sign * *value;
}

std::optional<std::int64_t> take_date_s(std::string_view& text) {
  int year = 0;
  int month = 0;
  int day = 0;
  if (!(take_field(text, 4, 1900, 2111, year) && take(text, "-/") && take_field(text, 2, 1, 12, month) &&
        take(text, "-/") && take_field(text, 2, 1, 31, day) && take(text, " T"))) {
    return std::nullopt;
  }
  std::tm date{};
  date.tm_year = year - 1900;
  date.tm_mon = month - 1;
  date.tm_mday = day;
  const std::int64_t seconds = timegm(&date);
  if (date.tm_mday != day) return std::nullopt;  // the month is shorter
  return seconds;
}

std::optional<std::int64_t> parse_zone_s(std::string_view text) {
  if (text.empty() || text == "Z") return 0;
  if (text[0] != '+' && text[0] != '-') return std::nullopt;
  const int sign = take_sign(text);
  int hours = 0;
  int minutes = 0;
  if (!take_field(text, 2, 0, 14, hours)) return std::nullopt;
  take(text, ":");
  if (!text.empty() && (!take_field(text, 2, 0, 59, minutes) || !text.empty())) return std::nullopt;
  return sign * (hours * 3600 + minutes * 60);
}

std::optional<std::int64_t> parse_calendar(std::string_view text) {
  const auto date_s = text.find(':') > 2 ? take_date_s(text) : 0;
  int hours = 0;
  int minutes = 0;
  int seconds = 0;
  if (!(date_s && take_field(text, 2, 0, 23, hours) && take(text, ":") &&
        take_field(text, 2, 0, 59, minutes) && take(text, ":") && take_field(text, 2, 0, 60, seconds))) {
    return std::nullopt;
  }
  const auto fraction_ns = shifted({}, take(text, ".,") ? take_digits(text) : std::string_view(), 9);
  const auto zone_s = parse_zone_s(text);
  if (!zone_s || !fraction_ns) return std::nullopt;
  return (*date_s + hours * 3600 + minutes * 60 + seconds - *zone_s) * kNsPerSecond + *fraction_ns;
}

}  // namespace

std::optional<std::int64_t> parse_time_ns(std::string_view text, int unit_exponent) {
  return text.find(':') == std::string_view::npos ? parse_decimal(text, unit_exponent) : parse_calendar(text);
}

std::int64_t add_seconds(std::int64_t time_ns, double seconds) {
  constexpr auto kLimitNs = static_cast<double>(kMaxTimeNs);
  const std::int64_t added_ns = std::llround(std::clamp(seconds * 1e9, -kLimitNs, kLimitNs));
  return std::clamp(std::clamp(time_ns, -kMaxTimeNs, kMaxTimeNs) + added_ns, -kMaxTimeNs, kMaxTimeNs);
}

std::string format_time(std::int64_t time_ns) {
  std::string text;
  append_fixed(time_ns, 9, text);
  return text;
}

}  // namespace treadlight
