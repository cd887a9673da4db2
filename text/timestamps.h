#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace treadlight {

/// Times lie within this of zero (until the year 2112), so that the difference of any two fits 64 bits.
constexpr std::int64_t kMaxTimeNs = 4'500'000'000'000'000'000;

/// A decimal number of units of 10^unit_exponent ns (9 for seconds), converted without floating point and
/// rounded to the nanosecond. Also a date, "2011-09-26 13:04:32.351950336", which is UTC unless it has an
/// ISO 8601 offset, and a time of day, "13:04:32.35".
std::optional<std::int64_t> parse_time_ns(std::string_view text, int unit_exponent);

/// `time_ns` plus `seconds`, kept within the limit.
std::int64_t add_seconds(std::int64_t time_ns, double seconds);

/// Seconds, with nine decimals.
std::string format_time(std::int64_t time_ns);

}  // namespace treadlight
