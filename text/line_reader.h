#pragma once

#include <cstddef>
#include <cstdint>
#include <fstream>
#include <string>

namespace treadlight {

/// The lines of a text file as UTF-8, in constant memory. It takes UTF-8 and UTF-16, with or without a
/// byte-order mark, and LF, CRLF or CR line ends. Bytes of a legacy code page pass through as they are.
class LineReader {
 public:
  /// The rest of a longer line is left out.
  static constexpr std::size_t kMaxLineBytes = std::size_t{1} << 18;

  /// Throws Error if the file cannot be read or is not text.
  explicit LineReader(std::string path);

  /// False at the end of the file. Throws Error if the disk fails.
  bool next(std::string& line);

  const std::string& path() const { return path_; }
  std::int64_t line_number() const { return line_number_; }  ///< of the last line given, from 1
  double fraction_read() const;

 private:
  enum class Encoding { utf8, utf16_little, utf16_big };

  bool read_block();
  void detect_encoding();
  void transcode_block();
  bool refill();

  std::string path_;
  std::ifstream file_;
  std::uintmax_t file_bytes_ = 0;
  std::uintmax_t bytes_read_ = 0;
  Encoding encoding_ = Encoding::utf8;
  std::string block_;
  std::size_t position_ = 0;
  char32_t high_surrogate_ = 0;
  bool after_carriage_return_ = false;
  std::int64_t line_number_ = 0;
};

/// A whole small file, with LF line ends. Throws Error, also for one of more than a megabyte.
std::string read_small_text(const std::string& path);

}  // namespace treadlight
