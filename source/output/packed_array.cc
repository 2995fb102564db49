#include "fissura/output/packed_array.h"

#include <zlib.h>

#include <boost/beast/core/detail/base64.hpp>

#include <array>

#include "fissura/base/error.h"
#include "fissura/base/mpi.h"

namespace fissura {
namespace {

using namespace std::string_view_literals;
constexpr std::string_view stream_header = "\x78\x01"sv;
constexpr std::string_view empty_block = "\x00\x00\x00\xff\xff"sv;
constexpr std::string_view last_block = "\x01\x00\x00\xff\xff"sv;

struct Sizes {
  std::uint64_t plain = 0;
  std::uint64_t packed = 0;
  std::uint64_t checksum = 1;  ///< Adler's
};

std::string base64(const void* data, std::size_t size) {
  namespace boost64 = boost::beast::detail::base64;
  std::string letters(boost64::encoded_size(size), '\0');
  boost64::encode(letters.data(), data, size);
  return letters;
}

/// Returns nothing if zlib has no memory.
std::string deflated(const ArrayPart& part, bool is_first) {
  z_stream stream{};
  // Floating-point numbers have few repeats to find, and searching for them is most of zlib's time.
  if (deflateInit2(&stream, Z_BEST_SPEED, Z_DEFLATED, -MAX_WBITS, 8,
                   part.is_float ? Z_RLE : Z_DEFAULT_STRATEGY) != Z_OK)
    return "";
  std::string packed(is_first ? stream_header : "");
  const std::size_t start = packed.size();
  packed.resize(start + deflateBound(&stream, part.bytes.size()) + 64);
  stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(part.bytes.data()));
  stream.avail_in = part.bytes.size();
  stream.next_out = reinterpret_cast<Bytef*>(&packed[start]);
  stream.avail_out = packed.size() - start;
  deflate(&stream, Z_SYNC_FLUSH);
  packed.resize(start + stream.total_out);
  deflateEnd(&stream);
  while (packed.size() % 3 != 0) packed += empty_block;
  return packed;
}

}  // namespace

std::vector<std::string> pack_arrays(const std::vector<ArrayPart>& parts, Team team) {
  const int here = mpi::rank();
  const int n = static_cast<int>(parts.size());
  std::vector<std::string> passages(n);
  std::vector<Sizes> sizes(n);
#pragma omp parallel for schedule(dynamic)
  for (int i = 0; i < n; ++i) {
    const std::string_view bytes = parts[i].bytes;
    // One message has to hold a passage.
    const std::string packed =
        bytes.size() < 1'500'000'000 ? deflated(parts[i], here == team.first) : "";
    sizes[i] = {bytes.size(), packed.size(),
                adler32_z(1, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size())};
    passages[i] = base64(packed.data(), packed.size());
  }
  sizes = mpi::all_gather(sizes);
  for (const Sizes& part : sizes)
    if (part.packed == 0) throw Error("cannot compress a field. Use more ranks.");
  for (int i = 0; i < n; ++i) {
    Sizes whole;
    for (int rank = team.first; rank <= team.last; ++rank) {
      const Sizes& part = sizes[rank * n + i];
      whole = {whole.plain + part.plain, whole.packed + part.packed,
               adler32_combine(whole.checksum, part.checksum, static_cast<z_off_t>(part.plain))};
    }
    std::string end(last_block);
    for (const unsigned shift : {24, 16, 8, 0}) end += static_cast<char>(whole.checksum >> shift);
    const std::array<std::uint64_t, 4> header = {1, whole.plain, whole.plain,
                                                 whole.packed + end.size()};
    if (here == team.first)
      passages[i].insert(0, "<DataArray" + parts[i].attributes + " format=\"binary\">" +
                                base64(header.data(), sizeof(header)));
    if (here == team.last) passages[i] += base64(end.data(), end.size()) + "</DataArray>\n";
  }
  return passages;
}

}  // namespace fissura
