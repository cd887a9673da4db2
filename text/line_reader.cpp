#include "text/line_reader.h"

#include <fmt/format.h>

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <string_view>
#include <system_error>
#include <utility>

#include "text/words.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

constexpr std::size_t kBlockBytes = std::size_t{1} << 16;
constexpr std::size_t kMaxSmallTextBytes = std::size_t{1} << 20;

void append_utf8(char32_t code, std::string& text) {
  if (code < 0x80) {
    text += static_cast<char>(code);
    return;
  }
  int tail = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  text += static_cast<char>(0xFF80U >> tail | code >> 6 * tail);
  while (tail-- > 0) text += static_cast<char>(0x80U | (code >> 6 * tail & 0x3FU));
}

bool looks_binary(std::string_view start) {
  const auto control = [](unsigned char byte) { return byte < '\t' || (byte > '\r' && byte < ' '); };
  return std::count_if(start.begin(), start.end(), control) > 1;
}

}  // namespace

LineReader::LineReader(std::string path) : path_(std::move(path)) {
  std::error_code error;
  if (std::filesystem::is_directory(path_, error)) throw Error(path_ + ": is a folder; give a file");
  file_.open(path_, std::ios::binary);
  if (!file_) {
    throw Error(fmt::format("{}: cannot be read ({}); check the path and its permissions", path_,
                            std::generic_category().message(errno)));
  }
  file_bytes_ = std::filesystem::file_size(path_, error);
  read_block();
  detect_encoding();
  transcode_block();
  if (looks_binary(std::string_view(block_).substr(0, 16))) {
    throw Error(path_ + ": is not a text file; unpack it, or save it as UTF-8 text");
  }
}

bool LineReader::read_block() {
  block_.resize(kBlockBytes);
  file_.read(block_.data(), kBlockBytes);
  if (file_.bad()) throw Error(path_ + ": reading failed part way; check the disk");
  block_.resize(static_cast<std::size_t>(file_.gcount()));
  bytes_read_ += block_.size();
  position_ = 0;
  return !block_.empty();
}

void LineReader::detect_encoding() {
  const auto zero = [&](std::size_t i) { return i < block_.size() && block_[i] == '\0'; };
  if (starts_with(block_, "\xEF\xBB\xBF")) {
    block_.erase(0, 3);
  } else if (starts_with(block_, "\xFF\xFE") || starts_with(block_, "\xFE\xFF")) {
    encoding_ = block_[0] == '\xFF' ? Encoding::utf16_little : Encoding::utf16_big;
    block_.erase(0, 2);
  } else if (zero(0) != zero(1) && zero(0) == zero(2) && zero(1) == zero(3)) {
    encoding_ = zero(1) ? Encoding::utf16_little : Encoding::utf16_big;
  }
}

void LineReader::transcode_block() {
  if (encoding_ == Encoding::utf8) return;
  const std::string units = std::exchange(block_, {});
  const std::size_t high = encoding_ == Encoding::utf16_little ? 1 : 0;
  for (std::size_t i = 0; i + 1 < units.size(); i += 2) {
    const char32_t unit =
        static_cast<unsigned char>(units[i + high]) << 8 | static_cast<unsigned char>(units[i + 1 - high]);
    const char32_t first = std::exchange(high_surrogate_, 0);
    if (unit >> 10 == 0xD800 >> 10) {
      high_surrogate_ = unit;
    } else if (unit >> 10 == 0xDC00 >> 10) {
      append_utf8(first == 0 ? 0xFFFD : 0x10000 + ((first & 0x3FF) << 10 | (unit & 0x3FF)), block_);
    } else {
      append_utf8(unit, block_);
    }
  }
}

bool LineReader::refill() {
  while (position_ == block_.size()) {
    if (!read_block()) return false;
    transcode_block();
  }
  return true;
}

bool LineReader::next(std::string& line) {
  line.clear();
  if (refill() && std::exchange(after_carriage_return_, false) && block_[position_] == '\n') ++position_;
  if (!refill()) return false;
  ++line_number_;
  do {
    const char* const begin = block_.data() + position_;
    const char* const end = block_.data() + block_.size();
    const char* const stop = std::find_if(begin, end, [](char c) { return c == '\n' || c == '\r'; });
    line.append(begin, std::min<std::size_t>(stop - begin, kMaxLineBytes - line.size()));
    position_ += stop - begin;
    if (stop != end) {
      after_carriage_return_ = *stop == '\r';
      ++position_;
      break;
    }
  } while (refill());
  return true;
}

double LineReader::fraction_read() const {
  if (file_bytes_ == 0) return 1;
  const std::uintmax_t unread = block_.size() - position_;
  return static_cast<double>(bytes_read_ - std::min(bytes_read_, unread)) / static_cast<double>(file_bytes_);
}

std::string read_small_text(const std::string& path) {
  LineReader lines(path);
  std::string text;
  for (std::string line; lines.next(line);) {
    text.append(line).push_back('\n');
    if (text.size() > kMaxSmallTextBytes || line.size() == LineReader::kMaxLineBytes) {
      throw Error(path + ": is too large for a file of settings; check that it is the right file");
    }
  }
  return text;
}

}  // namespace treadlight
