#pragma once

#include <optional>
#include <string>

#include "capture/messages/message_decoder.h"
#include "pictures/read_picture.h"

namespace treadlight {

/// Turns one camera's Image and CompressedImage messages into views.
class ImageMessageReader {
 public:
  /// A depth camera's views are grey16, in millimetres.
  explicit ImageMessageReader(bool is_depth) : is_depth_(is_depth) {}

  /// Gives the fault, if there is one. Otherwise `view` points into the message's bytes, `grey` or `words`.
  [[nodiscard]] std::optional<std::string> read(const Value& message, GreyImage& grey, DepthImage& words,
                                                ImageView& view);

  bool is_depth() const { return is_depth_; }
  /// The reader of compressed pictures.
  PictureReader& pictures() { return pictures_; }

 private:
  std::optional<std::string> read_raw(const Value& message, GreyImage& grey, DepthImage& words,
                                      ImageView& view);
  std::optional<std::string> read_packed_depth(const Value& message, DepthImage& depth);

  bool is_depth_;
  PictureReader pictures_;
  int shift_bits_ = 0;  ///< the least that has brought every 16-bit value so far under 256
};

}  // namespace treadlight
