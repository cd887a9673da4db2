#include <gmock/gmock.h>
#include <jpeglib.h>
#include <png.h>

#include <random>

#include "pictures/read_picture.h"
#include "pictures/write_picture.h"
#include "tests/error_text.h"
#include "tests/scratch_folder.h"

namespace treadlight {
namespace {

using ::testing::HasSubstr;
using Bytes = std::vector<std::uint8_t>;

// Red, green, blue and white, and 255 times BT.601's weights for them.
const Bytes kColours = {255, 0, 0, 0, 255, 0, 0, 0, 255, 255, 255, 255};
const Bytes kColoursAsGrey = {76, 150, 29, 255};

std::string png_file(int width, int height, int depth, int colour_type, Bytes rows,
                     int interlace = PNG_INTERLACE_NONE) {
  std::string file;
  png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, nullptr, nullptr, nullptr);
  png_infop info = png_create_info_struct(png);
  const auto append = [](png_structp writer, png_bytep data, std::size_t size) {
    static_cast<std::string*>(png_get_io_ptr(writer))->append(data, data + size);
  };
  png_set_write_fn(png, &file, append, [](png_structp) {});
  png_set_IHDR(png, info, width, height, depth, colour_type, interlace, 0, 0);
  if (colour_type == PNG_COLOR_TYPE_PALETTE) {
    png_set_PLTE(png, info, reinterpret_cast<png_const_colorp>(kColours.data()), 4);
    const png_byte transparent = 0;
    png_set_tRNS(png, info, &transparent, 1, nullptr);
  }
  png_write_info(png, info);
  std::vector<png_bytep> starts(height);
  for (int y = 0; y < height; ++y) starts[y] = rows.data() + y * rows.size() / height;
  png_write_image(png, starts.data());
  png_write_end(png, nullptr);
  png_destroy_write_struct(&png, &info);
  return file;
}

std::string jpeg_file(int width, int height, Bytes rgb) {
  jpeg_compress_struct jpeg{};
  jpeg_error_mgr errors{};
  jpeg.err = jpeg_std_error(&errors);
  jpeg_create_compress(&jpeg);
  unsigned char* data = nullptr;
  unsigned long size = 0;
  jpeg_mem_dest(&jpeg, &data, &size);
  jpeg.image_width = width;
  jpeg.image_height = height;
  jpeg.input_components = 3;
  jpeg.in_color_space = JCS_RGB;
  jpeg_set_defaults(&jpeg);
  jpeg_set_quality(&jpeg, 100, TRUE);
  jpeg_start_compress(&jpeg, TRUE);
  for (int y = 0; y < height; ++y) {
    JSAMPROW row = rgb.data() + 3 * y * width;
    jpeg_write_scanlines(&jpeg, &row, 1);
  }
  jpeg_finish_compress(&jpeg);
  jpeg_destroy_compress(&jpeg);
  std::string file(data, data + size);
  std::free(data);
  return file;
}

Bytes noise(int count) {
  std::mt19937 random(1);
  Bytes bytes(count);
  for (std::uint8_t& byte : bytes) byte = static_cast<std::uint8_t>(random());
  return bytes;
}

// From a buffer of the exact size, so that a sanitizer sees any overrun.
std::string fault_of(const std::string& file, GreyImage& picture, PictureReader& reader) {
  const Bytes bytes(file.begin(), file.end());
  return reader.decode(bytes.data(), bytes.size(), picture).value_or("");
}

std::string fault_of(const std::string& file) {
  GreyImage picture;
  PictureReader reader;
  return fault_of(file, picture, reader);
}

Bytes pixels_of(const std::string& file, PictureReader&& reader = PictureReader()) {
  GreyImage picture;
  EXPECT_EQ(fault_of(file, picture, reader), "");
  return picture.pixels;
}

std::vector<std::string> one_file_of_each_format() {
  const Bytes rgb = noise(3 * 16 * 9);
  return {png_file(16, 9, 8, PNG_COLOR_TYPE_RGB, rgb), jpeg_file(16, 9, rgb),
          "P6 16 9 255\n" + std::string(rgb.begin(), rgb.end()), "P2 2 2 1023 1 2 3 4"};
}

TEST(Png, EveryColourTypeGivesItsGrey) {
  EXPECT_EQ(pixels_of(png_file(2, 2, 8, PNG_COLOR_TYPE_RGB, kColours)), kColoursAsGrey);
  EXPECT_EQ(pixels_of(png_file(4, 1, 2, PNG_COLOR_TYPE_PALETTE, {0b00011011})), kColoursAsGrey);
  EXPECT_EQ(pixels_of(png_file(1, 1, 8, PNG_COLOR_TYPE_RGBA, {0, 255, 0, 9})), Bytes{150});
  EXPECT_EQ(pixels_of(png_file(2, 1, 8, PNG_COLOR_TYPE_GA, {10, 0, 20, 255})), (Bytes{10, 20}));
  EXPECT_EQ(pixels_of(png_file(3, 1, 1, PNG_COLOR_TYPE_GRAY, {0b10100000})), (Bytes{255, 0, 255}));
  EXPECT_EQ(pixels_of(png_file(1, 1, 16, PNG_COLOR_TYPE_RGB, {255, 255, 0, 0, 0, 0})), Bytes{76});
}

TEST(Png, AnInterlacedPictureIsWhole) {
  EXPECT_EQ(pixels_of(png_file(13, 11, 8, PNG_COLOR_TYPE_GRAY, noise(143), PNG_INTERLACE_ADAM7)), noise(143));
}

TEST(Png, SixteenBitsAreScaledByTheDepthSeenSoFar) {
  const std::string twelve_bits = png_file(2, 1, 16, PNG_COLOR_TYPE_GRAY, {0x0F, 0xFF, 0x08, 0x00});
  const std::string sixteen_bits = png_file(2, 1, 16, PNG_COLOR_TYPE_GRAY, {0xFF, 0xFF, 0x40, 0x40});
  EXPECT_EQ(pixels_of(twelve_bits), (Bytes{255, 128}));
  PictureReader reader;
  GreyImage picture;
  ASSERT_EQ(fault_of(sixteen_bits, picture, reader), "");
  EXPECT_EQ(picture.pixels, (Bytes{255, 64}));
  ASSERT_EQ(fault_of(twelve_bits, picture, reader), "");
  EXPECT_EQ(picture.pixels, (Bytes{16, 8})) << "a dark frame of the same camera stays dark";
}

TEST(Png, AFlippedBitIsDamage) {
  std::string file = png_file(16, 16, 8, PNG_COLOR_TYPE_GRAY, noise(256));
  file[file.size() / 2] ^= 1;
  EXPECT_THAT(fault_of(file), HasSubstr("damaged PNG"));
}

TEST(Jpeg, GivesTheLuma) {
  const Bytes pixels = pixels_of(jpeg_file(4, 1, kColours));
  ASSERT_EQ(pixels.size(), 4U);
  for (std::size_t i = 0; i < 4; ++i) EXPECT_NEAR(pixels[i], kColoursAsGrey[i], 1);
}

TEST(Pnm, TakesCommentsTextAndAnyMaximum) {
  EXPECT_EQ(pixels_of("P5\n# a comment\n2 1\n255\n\n "), (Bytes{'\n', ' '}));
  EXPECT_EQ(pixels_of("P2 3 1 10\n0 2 10\n"), (Bytes{0, 51, 255}));
  EXPECT_EQ(pixels_of("P5 2 1 1023\n\x03\xFF\x01\x01"), (Bytes{255, 64}));
  EXPECT_EQ(pixels_of("P6 2 2 255\n" + std::string(kColours.begin(), kColours.end())), kColoursAsGrey);
}

TEST(Pictures, AFileCutAnywhereInItsPixelsIsAFaultAndPrintsNothing) {
  testing::internal::CaptureStderr();
  for (const std::string& file : one_file_of_each_format()) {
    EXPECT_EQ(fault_of(file), "");
    const std::size_t trailer_bytes = file[1] == 'P' ? 12 : 0;  // a PNG's end chunk
    for (std::size_t size = 0; size + trailer_bytes < file.size(); ++size) {
      EXPECT_NE(fault_of(file.substr(0, size)), "") << size << " of " << file.size();
    }
  }
  EXPECT_EQ(testing::internal::GetCapturedStderr(), "");
}

TEST(Pictures, RandomDamageGivesAFaultOrAWholePicture) {
  std::mt19937 random(2);
  PictureReader reader;
  GreyImage picture;
  testing::internal::CaptureStderr();
  for (const std::string& file : one_file_of_each_format()) {
    for (int trial = 0; trial < 300; ++trial) {
      std::string damaged = file;
      damaged[random() % file.size()] = static_cast<char>(random());
      if (!fault_of(damaged, picture, reader).empty()) continue;
      EXPECT_EQ(picture.pixels.size(), static_cast<std::size_t>(picture.width) * picture.height);
    }
  }
  EXPECT_EQ(testing::internal::GetCapturedStderr(), "");
}

TEST(Pictures, AHugeSizeInTheHeaderIsRefused) {
  EXPECT_THAT(fault_of("P5 16000 16000 255\n."), HasSubstr("over the limit"));
  EXPECT_THAT(fault_of(png_file(20000, 1, 1, PNG_COLOR_TYPE_GRAY, Bytes(2500))), HasSubstr("over the limit"));
  EXPECT_THAT(fault_of(jpeg_file(20000, 1, Bytes(60000))), HasSubstr("over the limit"));
}

TEST(Pictures, WhatIsWrittenReadsBackWithoutItsPadding) {
  const ScratchFolder folder;
  const Bytes padded = {1, 2, 99, 3, 4, 99};
  write_png(folder.path("a.png"), {padded.data(), 2, 2, 3});
  write_pgm(folder.path("a.pgm"), {padded.data(), 2, 2, 3});
  write_png(folder.path("colour.png"), {kColours.data(), 2, 2, 6, PixelFormat::rgb8});
  EXPECT_EQ(read_picture(folder.path("a.png")).pixels, (Bytes{1, 2, 3, 4}));
  EXPECT_EQ(folder.read("a.pgm"), "P5\n2 2\n255\n\x01\x02\x03\x04");
  EXPECT_EQ(read_picture(folder.path("colour.png")).pixels, kColoursAsGrey);
}

TEST(Pictures, AFileThatCannotBeReadOrWrittenIsNamed) {
  const ScratchFolder folder;
  const std::string path = folder.path("none/a.png");
  EXPECT_THAT(error_text([&] { read_picture(path); }), HasSubstr(path + ": No such file"));
  EXPECT_THAT(error_text([&] {
                write_png(path, {kColours.data(), 1, 1, 1});
              }),
              HasSubstr(path + ": cannot be written"));
}

}  // namespace
}  // namespace treadlight
