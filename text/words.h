#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace treadlight {

inline bool starts_with(std::string_view text, std::string_view start) {
  return text.substr(0, start.size()) == start;
}

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }

/// Without blanks at either end. Non-breaking spaces and stray byte-order marks count as blanks.
std::string_view trimmed(std::string_view text);

std::string lower_case(std::string_view text);

/// With control characters spelled out, so that a user's text stays one line and cannot steer a terminal.
std::string printable(std::string_view text);

/// Printable, cut to a readable length, and in double quotes.
std::string in_quotes(std::string_view text);

/// "a, b or c".
std::string listed(const std::vector<std::string>& words);

/// The one of `known`, which must not be empty, that takes the fewest edits to reach from `word`.
std::string nearest_word(std::string_view word, const std::vector<std::string>& known);

/// The cure for a word that is not among `known`: the nearest one, and all of them if even that is far.
std::string suggestion(std::string_view word, const std::vector<std::string>& known);

/// Orders runs of digits by value, so that "frame9" comes before "frame10". A strict total order.
bool natural_less(std::string_view a, std::string_view b);

}  // namespace treadlight
