// Text comes in as editors save it, and goes out as UTF-8.
#pragma once

#include <string>
#include <string_view>

namespace fissura {

/// Valid UTF-8 from UTF-8 or Latin-1.
std::string to_utf8(std::string_view bytes);

/// A text file as editors save it (UTF-8, Latin-1 or UTF-16, with or without a byte-order mark,
/// any line ends) as UTF-8 with '\n', and with plain spaces and minus signs.
std::string decode_text(std::string_view bytes);

/// A user's text as one CSV field.
std::string csv_field(const std::string& text);
/// A path as one word of a shell's command.
std::string shell_word(const std::string& path);

}  // namespace fissura
