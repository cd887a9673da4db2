#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace treadlight {

enum class Codec { none, bz2, lz4, zstd };

/// By the name that bags use. An empty one is none.
std::optional<Codec> codec_named(std::string_view name);

/// As much as `packed` yields before it ends or has given `most_bytes`; nothing if it is damaged. The result
/// lies in `buffer`, or for no codec in `packed`.
std::string_view decompress(Codec codec, std::string_view packed, std::uint64_t most_bytes,
                            std::string& buffer);

/// A zstd file's content in the folder for temporary files, for as long as this object lasts.
class UnpackedFile {
 public:
  /// Keeps what comes before any damage. Throws Error.
  explicit UnpackedFile(const std::string& packed_path);
  ~UnpackedFile();
  UnpackedFile(const UnpackedFile&) = delete;
  UnpackedFile& operator=(const UnpackedFile&) = delete;

  const std::string& path() const { return path_; }

 private:
  std::string path_;
};

}  // namespace treadlight
