#include "io/gzip.h"

#define ZLIB_CONST
#include <fmt/core.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <memory>
#include <new>

#include "defeature/error.h"

namespace defeature::io {
namespace {

constexpr int gzip_window = 16 + MAX_WBITS;

/// Runs one step of `inflate` or `deflate` from the start of `input` to the end of `output`.
int step(int (*code)(z_streamp, int), z_stream& stream, int last_flush, std::string_view& input,
         std::string& output) {
  std::array<char, 65536> block;
  const std::size_t offered = std::min(input.size(), block.size());
  stream.next_in = reinterpret_cast<const Bytef*>(input.data());
  stream.avail_in = static_cast<uInt>(offered);
  stream.next_out = reinterpret_cast<Bytef*>(block.data());
  stream.avail_out = block.size();
  const int status = code(&stream, offered == input.size() ? last_flush : Z_NO_FLUSH);
  input.remove_prefix(offered - stream.avail_in);
  output.append(block.data(), block.size() - stream.avail_out);
  return status;
}

}  // namespace

bool is_gzip(std::string_view bytes) { return bytes.starts_with("\x1F\x8B"); }

std::string gunzip(std::string_view bytes, std::size_t max_bytes) {
  z_stream stream{};
  if (inflateInit2(&stream, gzip_window) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_streamp)> cleanup(&stream, inflateEnd);
  std::string text;
  for (;;) {
    const int status = step(inflate, stream, Z_NO_FLUSH, bytes, text);
    if (text.size() > max_bytes) {
      throw LimitError(fmt::format("unzipped, it is larger than the limit of {} bytes", max_bytes));
    }
    if (status == Z_STREAM_END) {
      if (!is_gzip(bytes)) return text;
      inflateReset(&stream);
    } else if (status == Z_BUF_ERROR) {
      throw CadError("the gzipped file ends early; it was probably cut short");
    } else if (status != Z_OK) {
      throw CadError("the file is damaged: it cannot be unzipped");
    }
  }
}

std::string gzip(std::string_view text) {
  z_stream stream{};
  if (deflateInit2(&stream, Z_DEFAULT_COMPRESSION, Z_DEFLATED, gzip_window, 8,
                   Z_DEFAULT_STRATEGY) != Z_OK) {
    throw std::bad_alloc();
  }
  const std::unique_ptr<z_stream, int (*)(z_streamp)> cleanup(&stream, deflateEnd);
  std::string bytes;
  while (step(deflate, stream, Z_FINISH, text, bytes) == Z_OK) continue;
  return bytes;
}

}  // namespace defeature::io
