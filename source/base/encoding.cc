#include "fissura/base/encoding.h"

#include <algorithm>
#include <boost/algorithm/string/replace.hpp>
#include <boost/locale/encoding_utf.hpp>

#include "fissura/base/text.h"

namespace fissura {
namespace {

using boost::locale::conv::utf_to_utf;

std::string from_utf16(std::string_view bytes, bool big_endian) {
  std::u16string units;
  for (std::size_t i = 0; i + 1 < bytes.size(); i += 2) {
    const auto high = static_cast<unsigned char>(bytes[big_endian ? i : i + 1]);
    const auto low = static_cast<unsigned char>(bytes[big_endian ? i + 1 : i]);
    units.push_back(static_cast<char16_t>(high << 8 | low));
  }
  return utf_to_utf<char>(units);
}

}  // namespace

std::string to_utf8(std::string_view bytes) {
  using Utf8 = boost::locale::utf::utf_traits<char>;
  std::string result;
  result.reserve(bytes.size());
  for (const char* next = bytes.data(); next != bytes.data() + bytes.size();) {
    const char* const first = next;
    boost::locale::utf::code_point letter = Utf8::decode(next, bytes.data() + bytes.size());
    if (letter == boost::locale::utf::illegal || letter == boost::locale::utf::incomplete) {
      letter = static_cast<unsigned char>(*first);
      next = first + 1;
    }
    Utf8::encode(letter, std::back_inserter(result));
  }
  return result;
}

std::string decode_text(std::string_view bytes) {
  const bool two_bytes = bytes.size() >= 2;
  const bool little_endian = starts_with(bytes, "\xFF\xFE") || (two_bytes && bytes[1] == '\0');
  const bool big_endian = starts_with(bytes, "\xFE\xFF") || (two_bytes && bytes[0] == '\0');
  std::string result = little_endian || big_endian ? from_utf16(bytes, big_endian) : to_utf8(bytes);
  for (const auto& [typed, plain] : {std::pair{"\uFEFF", ""},
                                     {"\u200B", ""},
                                     {"\r\n", "\n"},
                                     {"\r", "\n"},
                                     {"\u00A0", " "},
                                     {"\u202F", " "},
                                     {"\u2009", " "},
                                     {"\u2212", "-"},
                                     {"\x1A", ""}})
    if (result.find(typed) != std::string::npos)
      result = boost::algorithm::replace_all_copy(result, typed, plain);
  return result;
}

std::string csv_field(const std::string& text) {
  if (text.find_first_of(",\"\n") == std::string::npos) return text;
  return '"' + boost::algorithm::replace_all_copy(text, "\"", "\"\"") + '"';
}

std::string shell_word(const std::string& path) {
  return (starts_with(path, "-") ? "'./" : "'") +
         boost::algorithm::replace_all_copy(path, "'", R"('\'')") + "'";
}

}  // namespace fissura
