#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace treadlight {

/// The number that is all of `text`, with a decimal point or comma. "nan" and "inf" are numbers.
std::optional<double> parse_number(std::string_view text);

/// The whole number, in digits alone, that is all of `text`.
std::optional<std::int64_t> parse_count(std::string_view text);

/// Whether `text` is like "12,345" for the mark ',', which may be a fraction or twelve thousand.
bool may_be_thousands(std::string_view text, char mark);

/// Appends `scaled` / 10^decimals, exactly and with all its decimals, of which there are 1 to 18.
void append_fixed(std::int64_t scaled, int decimals, std::string& text);

/// Appends `value`, rounded to `decimals`. Several times as fast as a general formatter.
void append_rounded(double value, int decimals, std::string& text);

}  // namespace treadlight
