#include "capture/bags/decompress.h"

#include <bzlib.h>
#include <fmt/format.h>
#include <lz4frame.h>
#include <unistd.h>
#include <zstd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <memory>
#include <new>

#include "capture/bags/bag_limits.h"
#include "capture/bags/input_file.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

constexpr std::size_t kStepBytes = 1 << 20;

// Each decoder's step() takes from the front of `packed`, and says how much it has put into `out`.

class ZstdDecoder {
 public:
  ZstdDecoder() {
    if (!context_) throw std::bad_alloc();
  }

  std::size_t step(std::string_view& packed, char* out, std::size_t room) {
    ZSTD_inBuffer input{packed.data(), packed.size(), 0};
    ZSTD_outBuffer output{out, room, 0};
    failed = ZSTD_isError(ZSTD_decompressStream(context_.get(), &output, &input)) != 0;
    packed.remove_prefix(input.pos);
    return output.pos;
  }

  bool failed = false;

 private:
  std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context_{ZSTD_createDCtx(), ZSTD_freeDCtx};
};

class Lz4Decoder {
 public:
  Lz4Decoder() {
    LZ4F_dctx* context = nullptr;
    if (LZ4F_isError(LZ4F_createDecompressionContext(&context, LZ4F_VERSION)) != 0) throw std::bad_alloc();
    context_.reset(context);
  }

  std::size_t step(std::string_view& packed, char* out, std::size_t room) {
    std::size_t taken = packed.size();
    failed = LZ4F_isError(LZ4F_decompress(context_.get(), out, &room, packed.data(), &taken, nullptr)) != 0;
    packed.remove_prefix(taken);
    return room;
  }

  bool failed = false;

 private:
  std::unique_ptr<LZ4F_dctx, decltype(&LZ4F_freeDecompressionContext)> context_{
      nullptr, LZ4F_freeDecompressionContext};
};

class Bz2Decoder {
 public:
  Bz2Decoder() {
    if (BZ2_bzDecompressInit(&stream_, 0, 0) != BZ_OK) throw std::bad_alloc();
  }
  ~Bz2Decoder() { BZ2_bzDecompressEnd(&stream_); }
  Bz2Decoder(const Bz2Decoder&) = delete;
  Bz2Decoder& operator=(const Bz2Decoder&) = delete;

  std::size_t step(std::string_view& packed, char* out, std::size_t room) {
    if (ended_) return 0;
    stream_.next_in = const_cast<char*>(packed.data());
    stream_.avail_in = static_cast<unsigned>(packed.size());
    stream_.next_out = out;
    stream_.avail_out = static_cast<unsigned>(room);
    const int status = BZ2_bzDecompress(&stream_);
    failed = status < 0;
    ended_ = status == BZ_STREAM_END;
    packed.remove_prefix(packed.size() - stream_.avail_in);
    return room - stream_.avail_out;
  }

  bool failed = false;

 private:
  bz_stream stream_{};
  bool ended_ = false;
};

// The buffer grows with what really comes, whatever size the bag claims.
template <typename Decoder>
std::string_view drain(Decoder& decoder, std::string_view& packed, std::uint64_t most_bytes,
                       std::string& buffer) {
  std::size_t size = 0;
  while (!decoder.failed && size < most_bytes) {
    if (size == buffer.size()) buffer.resize(std::min<std::uint64_t>(most_bytes, 2 * size + kStepBytes));
    const std::size_t unread = packed.size();
    const std::size_t made =
        decoder.step(packed, buffer.data() + size, std::min<std::uint64_t>(buffer.size(), most_bytes) - size);
    size += made;
    if (made == 0 && packed.size() == unread) break;
  }
  return {buffer.data(), size};
}

template <typename Decoder>
std::string_view decompress_with(std::string_view packed, std::uint64_t most_bytes, std::string& buffer) {
  Decoder decoder;
  // With room for one byte more, the decoder goes on to the checksum that follows the last.
  const std::string_view bytes = drain(decoder, packed, most_bytes + 1, buffer);
  return decoder.failed ? std::string_view() : bytes.substr(0, most_bytes);
}

[[noreturn]] void fail_unpacking(const std::string& path) {
  throw Error(path +
              ": cannot be unpacked into the folder for temporary files; set TMPDIR to one with room, or "
              "unpack it with zstd -d");
}

void unpack(const std::string& path, std::FILE* out) {
  InputFile file(path);
  ZstdDecoder decoder;
  std::string buffer;
  std::uint64_t total = 0;
  for (std::uint64_t offset = 0; offset < file.size(); offset += kStepBytes) {
    std::string_view packed = file.read(offset, kStepBytes);
    for (std::string_view bytes; !(bytes = drain(decoder, packed, kStepBytes, buffer)).empty();) {
      total += bytes.size();
      if (total > kMaxRecordBytes + kMaxUnpackRatio * (offset + kStepBytes - packed.size()) ||
          total > kMaxRecordBytes + kMaxUnpackRatio * file.size()) {
        throw Error(
            fmt::format("{}: unpacks to over {} times its size, which is the limit; if it is a bag, "
                        "unpack it with zstd -d",
                        path, kMaxUnpackRatio));
      }
      if (std::fwrite(bytes.data(), 1, bytes.size(), out) != bytes.size()) fail_unpacking(path);
    }
  }
  if (std::fflush(out) != 0) fail_unpacking(path);
}

}  // namespace

std::optional<Codec> codec_named(std::string_view name) {
  if (name.empty() || name == "none") return Codec::none;
  if (name == "bz2") return Codec::bz2;
  if (name == "lz4") return Codec::lz4;
  if (name == "zstd") return Codec::zstd;
  return std::nullopt;
}

std::string_view decompress(Codec codec, std::string_view packed, std::uint64_t most_bytes,
                            std::string& buffer) {
  if (codec == Codec::bz2) return decompress_with<Bz2Decoder>(packed, most_bytes, buffer);
  if (codec == Codec::lz4) return decompress_with<Lz4Decoder>(packed, most_bytes, buffer);
  if (codec == Codec::zstd) return decompress_with<ZstdDecoder>(packed, most_bytes, buffer);
  return packed.substr(0, most_bytes);
}

UnpackedFile::UnpackedFile(const std::string& packed_path) {
  std::error_code error;
  path_ = (std::filesystem::temp_directory_path(error) / "treadlight-XXXXXX").string();
  const int descriptor = error ? -1 : mkstemp(path_.data());
  if (descriptor < 0) fail_unpacking(packed_path);
  const auto close_file = [](std::FILE* file) { std::fclose(file); };
  const std::unique_ptr<std::FILE, decltype(close_file)> out(fdopen(descriptor, "wb"), close_file);
  try {
    if (!out) throw std::bad_alloc();
    unpack(packed_path, out.get());
  } catch (...) {
    unlink(path_.c_str());
    throw;
  }
}

UnpackedFile::~UnpackedFile() { unlink(path_.c_str()); }

}  // namespace treadlight
