#include <png.h>

#include <csetjmp>
#include <cstring>
#include <new>

#include "pictures/decoders.h"

namespace treadlight {
namespace {

// libpng reports a fault by a long jump, so the functions that call it hold nothing with a destructor.
class PngDecoder {
 public:
  PngDecoder(const std::uint8_t* data, std::size_t size) : next_(data), left_(size) {
    png_ = png_create_read_struct(PNG_LIBPNG_VER_STRING, this, on_error, [](png_structp, png_const_charp) {});
    info_ = png_create_info_struct(png_);
    if (info_ == nullptr) {
      png_destroy_read_struct(&png_, nullptr, nullptr);
      throw std::bad_alloc();
    }
  }
  PngDecoder(const PngDecoder&) = delete;
  PngDecoder& operator=(const PngDecoder&) = delete;
  ~PngDecoder() { png_destroy_read_struct(&png_, &info_, nullptr); }

  bool read_header(Raster& raster) {
    if (setjmp(png_jmpbuf(png_)) != 0) return false;
    png_set_read_fn(png_, this, on_read);
#ifdef PNG_IGNORE_ADLER32
    png_set_option(png_, PNG_IGNORE_ADLER32, PNG_OPTION_ON);  // the chunks' CRCs cover the same bytes
#endif
    png_set_keep_unknown_chunks(png_, PNG_HANDLE_CHUNK_NEVER, nullptr, -1);
    png_read_info(png_, info_);
    png_set_expand(png_);
    png_set_strip_alpha(png_);
    passes_ = png_set_interlace_handling(png_);
    png_read_update_info(png_, info_);
    raster.width = static_cast<int>(png_get_image_width(png_, info_));
    raster.height = static_cast<int>(png_get_image_height(png_, info_));
    raster.channels = png_get_channels(png_, info_);
    raster.sample_bytes = png_get_bit_depth(png_, info_) / 8;
    raster.white = raster.sample_bytes == 1 ? 255 : 0;
    return true;
  }

  bool read_rows(Raster& raster) {
    if (setjmp(png_jmpbuf(png_)) != 0) return false;
    for (int row = 0; row < passes_ * raster.height; ++row) {
      png_read_row(png_, raster.bytes.data() + row % raster.height * raster.row_bytes(), nullptr);
    }
    return true;
  }

  std::string fault() const { return "damaged PNG (" + message_ + ")"; }

 private:
  static void on_error(png_structp png, png_const_charp message) {
    static_cast<PngDecoder*>(png_get_error_ptr(png))->message_ = message;
    png_longjmp(png, 1);
  }

  static void on_read(png_structp png, png_bytep out, std::size_t count) {
    auto& self = *static_cast<PngDecoder*>(png_get_io_ptr(png));
    if (count > self.left_) png_error(png, "the file ends early");
    std::memcpy(out, self.next_, count);
    self.next_ += count;
    self.left_ -= count;
  }

  const std::uint8_t* next_;
  std::size_t left_;
  std::string message_;
  png_structp png_ = nullptr;
  png_infop info_ = nullptr;
  int passes_ = 1;
};

}  // namespace

std::optional<std::string> decode_png(const std::uint8_t* data, std::size_t size, Raster& raster) {
  PngDecoder decoder(data, size);
  if (!decoder.read_header(raster)) return decoder.fault();
  if (auto fault = size_fault(raster.width, raster.height)) return fault;
  raster.bytes.resize(raster.byte_count());
  if (!decoder.read_rows(raster)) return decoder.fault();
  return std::nullopt;
}

}  // namespace treadlight
