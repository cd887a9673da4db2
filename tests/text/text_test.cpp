#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>

#include "tests/error_text.h"
#include "tests/scratch_folder.h"
#include "text/line_reader.h"
#include "text/numbers.h"
#include "text/timestamps.h"
#include "text/words.h"

namespace treadlight {
namespace {

using ::testing::HasSubstr;
using Lines = std::vector<std::string>;

Lines lines_of(const std::string& bytes) {
  const ScratchFolder folder;
  LineReader reader(folder.write("file", bytes));
  Lines lines;
  for (std::string line; reader.next(line);) lines.push_back(line);
  return lines;
}

std::string utf16(const std::u16string& text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(big_endian ? unit >> 8 : unit);
    bytes += static_cast<char>(big_endian ? unit : unit >> 8);
  }
  return bytes;
}

TEST(LineReader, EveryLineEndGivesTheSameLines) {
  for (const char* text : {"a\n\nb\n", "a\r\n\r\nb\r\n", "a\r\rb\r", "a\n\r\nb", "\xEF\xBB\xBF\x61\n\nb"}) {
    EXPECT_EQ(lines_of(text), (Lines{"a", "", "b"})) << printable(text);
  }
}

TEST(LineReader, Utf16BecomesUtf8WithOrWithoutItsMark) {
  for (const bool big_endian : {false, true}) {
    for (const std::u16string mark : {u"", u"\uFEFF"}) {
      EXPECT_EQ(lines_of(utf16(mark + u"t,\u00B5s\r\n\u20AC\U0001F916\r\n", big_endian)),
                (Lines{"t,\u00B5s", "\u20AC\U0001F916"}));
    }
  }
}

TEST(LineReader, LineEndsAndLettersMayStraddleBlocks) {
  for (int padding = 0; padding < 5; ++padding) {
    std::u16string text = u"\uFEFF" + std::u16string(padding, u'x');
    for (int i = 0; i < 8000; ++i) text += u"\r\na\U0001F916";
    const Lines lines = lines_of(utf16(text, false));
    ASSERT_EQ(lines.size(), 8001U);
    EXPECT_EQ(std::count(lines.begin(), lines.end(), "a\U0001F916"), 8000);
  }
}

TEST(LineReader, AnEndlessLineIsCutAndTheNextOneIsWhole) {
  const Lines lines = lines_of(std::string(3 * LineReader::kMaxLineBytes, 'x') + "\nnext\n");
  EXPECT_EQ(lines, (Lines{std::string(LineReader::kMaxLineBytes, 'x'), "next"}));
}

TEST(LineReader, ACompressedFileIsNotTakenForText) {
  EXPECT_THAT(
      error_text([] { lines_of(std::string("\x1F\x8B\x08\x08\x00\x00\x00\x00\x00\x03imu.csv", 17)); }),
      HasSubstr("is not a text file"));
}

TEST(Numbers, TakeSignsExponentsAndDecimalCommas) {
  EXPECT_EQ(parse_number("+1.5"), 1.5);
  EXPECT_EQ(parse_number("-1,5E+2"), -150);
  EXPECT_EQ(parse_number("\u22120.25"), -0.25);
  EXPECT_EQ(parse_number(".5"), 0.5);
  EXPECT_TRUE(std::isnan(parse_number("NaN").value_or(0)));
  for (const char* text : {"", "-", "1.5m", "1,", "1,234.5", "1 000", "+-1", "0x10", "1e999"}) {
    EXPECT_FALSE(parse_number(text)) << text;
  }
}

TEST(Numbers, OnlyThreeDigitsAfterAShortWholePartMayBeThousands) {
  for (const char* text : {"1,234", "-12,345", "999,000"}) EXPECT_TRUE(may_be_thousands(text, ',')) << text;
  for (const char* text : {"0,234", "1,23", "1,2345", "1234,567", "1.234", "1,2e3"}) {
    EXPECT_FALSE(may_be_thousands(text, ',')) << text;
  }
}

TEST(Numbers, AreWrittenWithFixedDecimals) {
  for (const auto& [value, expected] :
       {std::pair(1.5, "1.500"), std::pair(-0.0126, "-0.013"), std::pair(-1e-9, "0.000"),
        std::pair(0.9996, "1.000"), std::pair(-120.0, "-120.000"), std::pair(1e30, "1e+30")}) {
    std::string text;
    append_rounded(value, 3, text);
    EXPECT_EQ(text, expected);
  }
}

TEST(Timestamps, KeepEveryNanosecondThatADoubleWouldLose) {
  EXPECT_EQ(parse_time_ns("1726834270.644646921", 9), 1726834270644646921);
  EXPECT_EQ(parse_time_ns("1726834270644646921", 0), 1726834270644646921);
  EXPECT_EQ(parse_time_ns("1726834270644,646921", 6), 1726834270644646921);
  EXPECT_EQ(parse_time_ns("1.726834270644646921e+18", 0), 1726834270644646921);
  EXPECT_EQ(format_time(1726834270644646921), "1726834270.644646921");
  EXPECT_EQ(format_time(-5), "-0.000000005");
}

TEST(Timestamps, RoundToTheNearestNanosecond) {
  EXPECT_EQ(parse_time_ns("1.037359e-01", 9), 103735900);
  EXPECT_EQ(parse_time_ns("-0.0499999999999", 9), -50000000);
  EXPECT_EQ(parse_time_ns("5e-10", 9), 1);
  EXPECT_EQ(parse_time_ns("5e-11", 9), 0);
}

// The expected values are from `date -u +%s`.
TEST(Timestamps, DatesAreUtcUnlessTheyHaveAnOffset) {
  EXPECT_EQ(parse_time_ns("2011-09-26 13:04:32.351950336", 9), 1317042272351950336);
  EXPECT_EQ(parse_time_ns("2011-09-26T13:04:32Z", 9), 1317042272000000000);
  EXPECT_EQ(parse_time_ns("2011-09-26T15:34:32+02:30", 9), 1317042272000000000);
  EXPECT_EQ(parse_time_ns("00:01:02.5", 9), 62500000000);
}

TEST(Timestamps, RefuseWhatIsNoTime) {
  for (const char* text : {"", ".", "nan", "1e", "1.5s", "1e30", "1726834270644646921", "2011-02-30 00:00:00",
                           "01/02/2024 10:00:00", "2011-09-26 13:04", "2011-09-26 13:04:32 PM"}) {
    EXPECT_FALSE(parse_time_ns(text, 9)) << text;
  }
}

TEST(Words, NaturalOrderComparesNumbersByValue) {
  const Lines ordered = {"007", "7",          "10",          "99999999999999999999999",
                         "a",   "frame9.png", "Frame10.png", "frame10b"};
  for (std::size_t i = 0; i < ordered.size(); ++i) {
    for (std::size_t j = 0; j < ordered.size(); ++j) {
      EXPECT_EQ(natural_less(ordered[i], ordered[j]), i < j) << ordered[i] << " " << ordered[j];
    }
  }
}

TEST(Words, TheNearestWordMayLackItsUnitOrHaveASlip) {
  const Lines known = {"type", "track_m", "wheel_radius_m", "wheelbase_m", "wheels"};
  EXPECT_EQ(nearest_word("track", known), "track_m");
  EXPECT_EQ(nearest_word("wheel_radius", known), "wheel_radius_m");
  EXPECT_EQ(nearest_word("wheel_base_m", known), "wheelbase_m");
  EXPECT_EQ(nearest_word("Tpye", known), "type");
}

TEST(Words, QuotedTextStaysOnOneLine) { EXPECT_EQ(in_quotes("a\nb\x1B[2J"), "\"a\\x0ab\\x1b[2J\""); }

}  // namespace
}  // namespace treadlight
