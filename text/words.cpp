#include "text/words.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <utility>

namespace treadlight {
namespace {

constexpr std::size_t kMaxQuotedBytes = 60;
constexpr std::size_t kMaxListedWords = 16;

char lower(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }

// Levenshtein's distance, without regard to case.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  a = a.substr(0, kMaxQuotedBytes);
  b = b.substr(0, kMaxQuotedBytes);
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replace = diagonal + (lower(letter) == lower(b[j - 1]) ? 0 : 1);
      diagonal = std::exchange(row[j], std::min({replace, row[j] + 1, row[j - 1] + 1}));
    }
  }
  return row.back();
}

// A name that only lacks its unit or has a word too many ("track" for "track_m") is as near as one slip.
std::size_t unlikeness(std::string_view a, std::string_view b) {
  if (a.size() > b.size()) std::swap(a, b);
  const bool contained = a.size() >= 3 && lower_case(b).find(lower_case(a)) != std::string::npos;
  const std::size_t edits = edit_distance(a, b);
  return contained ? std::min<std::size_t>(edits, 2) : edits;
}

std::string_view take_digits(std::string_view& text) {
  while (text.size() > 1 && text[0] == '0' && is_digit(text[1])) text.remove_prefix(1);
  const std::string_view digits =
      text.substr(0, std::find_if_not(text.begin(), text.end(), is_digit) - text.begin());
  text.remove_prefix(digits.size());
  return digits;
}

}  // namespace

std::string_view trimmed(std::string_view text) {
  const auto plain = [](char c) { return c > ' ' && c < '\x7F'; };
  for (std::size_t before = 0; before != text.size();) {
    if (text.empty() || (plain(text.front()) && plain(text.back()))) break;
    before = text.size();
    for (const std::string_view blank : {" ", "\t", "\x1A", "\xC2\xA0", "\xE2\x80\x8B", "\xEF\xBB\xBF"}) {
      if (starts_with(text, blank)) text.remove_prefix(blank.size());
      if (text.size() >= blank.size() && text.substr(text.size() - blank.size()) == blank) {
        text.remove_suffix(blank.size());
      }
    }
  }
  return text;
}

std::string lower_case(std::string_view text) {
  std::string result(text);
  std::transform(result.begin(), result.end(), result.begin(), lower);
  return result;
}

std::string printable(std::string_view text) {
  std::string result;
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    result += byte < ' ' || byte == 0x7F ? fmt::format("\\x{:02x}", byte) : std::string(1, c);
  }
  return result;
}

std::string in_quotes(std::string_view text) {
  if (text.size() <= kMaxQuotedBytes) return '"' + printable(text) + '"';
  std::size_t cut = kMaxQuotedBytes;
  while (cut > 0 && (static_cast<unsigned char>(text[cut]) & 0xC0U) == 0x80) --cut;  // not within a letter
  return '"' + printable(text.substr(0, cut)) + "...\"";
}

std::string listed(const std::vector<std::string>& words) {
  std::string text;
  for (std::size_t i = 0; i < words.size(); ++i) {
    if (i == kMaxListedWords) return text + ", ...";
    if (i > 0) text += i + 1 == words.size() ? " or " : ", ";
    text += printable(words[i].substr(0, kMaxQuotedBytes));
  }
  return text;
}

std::string nearest_word(std::string_view word, const std::vector<std::string>& known) {
  const auto rank = [&](const std::string& other) {
    return std::pair(unlikeness(word, other), edit_distance(word, other));
  };
  return *std::min_element(known.begin(), known.end(),
                           [&](const std::string& a, const std::string& b) { return rank(a) < rank(b); });
}

std::string suggestion(std::string_view word, const std::vector<std::string>& known) {
  if (known.empty()) return "remove it";
  const std::string nearest = nearest_word(word, known);
  if (unlikeness(word, nearest) <= 2) return fmt::format("did you mean {}?", in_quotes(nearest));
  return fmt::format("the nearest is {}; use {}", in_quotes(nearest), listed(known));
}

bool natural_less(std::string_view a, std::string_view b) {
  std::string_view left = a;
  std::string_view right = b;
  while (!left.empty() && !right.empty()) {
    if (is_digit(left[0]) && is_digit(right[0])) {
      const std::string_view x = take_digits(left);
      const std::string_view y = take_digits(right);
      if (x != y) return std::pair(x.size(), x) < std::pair(y.size(), y);
    } else {
      if (lower(left[0]) != lower(right[0])) return lower(left[0]) < lower(right[0]);
      left.remove_prefix(1);
      right.remove_prefix(1);
    }
  }
  return left.empty() && right.empty() ? a < b : left.empty();
}

}  // namespace treadlight
