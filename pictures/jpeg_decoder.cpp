#include <array>
#include <csetjmp>
#include <cstdio>

// jpeglib.h needs <cstdio> before it, and jerror.h needs jpeglib.h.
#include <jpeglib.h>
// clang-format off
#include <jerror.h>
// clang-format on

#include "pictures/decoders.h"

namespace treadlight {
namespace {

// Webcams pad their frames with a few bytes. A longer run means that the decoder has lost its place.
constexpr int kMaxPaddingBytes = 16;

// libjpeg reports a fault by a long jump, so the functions that call it hold nothing with a destructor.
class JpegDecoder {
 public:
  JpegDecoder() {
    jpeg_.err = jpeg_std_error(&errors_);
    jpeg_.client_data = this;
    errors_.error_exit = on_error;
    errors_.emit_message = on_message;
  }
  JpegDecoder(const JpegDecoder&) = delete;
  JpegDecoder& operator=(const JpegDecoder&) = delete;
  ~JpegDecoder() { jpeg_destroy_decompress(&jpeg_); }

  bool read_header(const std::uint8_t* data, std::size_t size, Raster& raster) {
    if (setjmp(escape_) != 0) return false;
    jpeg_create_decompress(&jpeg_);
    jpeg_mem_src(&jpeg_, data, size);
    jpeg_read_header(&jpeg_, TRUE);
    jpeg_.out_color_space = JCS_GRAYSCALE;  // the colour planes are then not decoded at all
    raster.width = static_cast<int>(jpeg_.image_width);
    raster.height = static_cast<int>(jpeg_.image_height);
    raster.channels = 1;
    raster.sample_bytes = 1;
    raster.white = 255;
    return true;
  }

  bool read_rows(Raster& raster) {
    if (setjmp(escape_) != 0) return false;
    jpeg_start_decompress(&jpeg_);
    while (jpeg_.output_scanline < jpeg_.output_height) {
      JSAMPROW row = raster.bytes.data() + jpeg_.output_scanline * raster.row_bytes();
      jpeg_read_scanlines(&jpeg_, &row, 1);
    }
    jpeg_finish_decompress(&jpeg_);
    return true;
  }

  std::string fault() const { return std::string("damaged JPEG (") + message_.data() + ")"; }

 private:
  [[noreturn]] static void on_error(j_common_ptr jpeg) {
    auto& self = *static_cast<JpegDecoder*>(jpeg->client_data);
    jpeg->err->format_message(jpeg, self.message_.data());
    std::longjmp(self.escape_, 1);
  }

  // After most warnings libjpeg makes up the rest of the picture, which must not reach the tracker.
  static void on_message(j_common_ptr jpeg, int level) {
    const int code = jpeg->err->msg_code;
    const bool padding = code == JWRN_EXTRANEOUS_DATA && jpeg->err->msg_parm.i[0] <= kMaxPaddingBytes;
    const bool harmless = level >= 0 || padding || code == JWRN_JFIF_MAJOR || code == JWRN_ADOBE_XFORM ||
                          code == JWRN_NOT_SEQUENTIAL;
    if (!harmless) on_error(jpeg);
  }

  jpeg_decompress_struct jpeg_{};
  jpeg_error_mgr errors_{};
  std::jmp_buf escape_{};
  std::array<char, JMSG_LENGTH_MAX> message_{};
};

}  // namespace

std::optional<std::string> decode_jpeg(const std::uint8_t* data, std::size_t size, Raster& raster) {
  JpegDecoder decoder;
  if (!decoder.read_header(data, size, raster)) return decoder.fault();
  if (auto fault = size_fault(raster.width, raster.height)) return fault;
  raster.bytes.resize(raster.byte_count());
  if (!decoder.read_rows(raster)) return decoder.fault();
  return std::nullopt;
}

}  // namespace treadlight
