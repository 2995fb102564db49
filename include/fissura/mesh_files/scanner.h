// Reads the numbers of a mesh file, as text or as binary, and never past its end.
#pragma once

#include <algorithm>
#include <cstring>

#include "fissura/base/encoding.h"
#include "fissura/base/error.h"
#include "fissura/base/text.h"

namespace fissura {

class Scanner {
 public:
  /// `writer` is the program that makes such files.
  Scanner(std::string_view bytes, std::string source, std::string writer)
      : bytes_(bytes), source_(std::move(source)), writer_(std::move(writer)) {}

  [[noreturn]] void fail(const std::string& cause) const {
    const std::string place =
        binary ? text(", byte ", at_)
               : text(":", 1 + std::count(bytes_.begin(), bytes_.begin() + at_, '\n'));
    throw InputError(source_ + place, cause);
  }
  [[noreturn]] void damaged(const std::string& cause) const {
    fail(cause + ". The file is cut off or damaged: save it again from " + writer_ + ".");
  }

  std::size_t position() const { return at_; }
  bool at_end() {
    while (at_ < bytes_.size() && is_blank(bytes_[at_])) ++at_;
    return at_ == bytes_.size();
  }

  std::string line() {
    const std::size_t end = std::min(bytes_.find('\n', at_), bytes_.size());
    std::string result = trim(bytes_.substr(at_, end - at_));
    at_ = std::min(end + 1, bytes_.size());
    return result;
  }

  std::string_view word() {
    if (at_end()) damaged("the file ends early");
    const std::size_t first = at_;
    while (at_ < bytes_.size() && !is_blank(bytes_[at_])) ++at_;
    return bytes_.substr(first, at_ - first);
  }
  bool is_next(std::string_view prefix) {
    return !at_end() && bytes_.substr(at_, prefix.size()) == prefix;
  }

  double text_number() {
    const std::string_view letters = word();
    const std::optional<double> value = to_number(letters);
    if (!value) damaged("expected a number, not " + quoted(to_utf8(letters)));
    return *value;
  }

  std::string_view raw(std::size_t size) {
    if (bytes_.size() - at_ < size) damaged("the file ends early");
    at_ += size;
    return bytes_.substr(at_ - size, size);
  }

  /// `Stored` is the number's type in a binary file.
  template <typename Stored>
  double number() {
    if (!binary) return text_number();
    Stored value{};
    std::memcpy(&value, raw(sizeof(value)).data(), sizeof(value));
    if (!std::isfinite(static_cast<double>(value))) damaged("a number is not finite");
    return static_cast<double>(value);
  }

  std::int64_t whole(double value) const {
    if (value != std::floor(value) || std::abs(value) > 1e15)
      damaged(text("expected a whole number, not ", value));
    return static_cast<std::int64_t>(value);
  }
  std::int64_t integer() { return whole(number<std::int32_t>()); }
  std::int64_t size() { return whole(number<std::uint64_t>()); }
  Point point() { return {number<double>(), number<double>(), number<double>()}; }

  /// A count that is text even in a binary file.
  std::int64_t count_line() {
    const std::int64_t count = whole(text_number());
    line();
    return count;
  }

  void skip_to(const std::string& marker) {
    const std::size_t found = bytes_.find(marker, at_);
    if (found == std::string_view::npos) damaged(quoted(to_utf8(marker)) + " is missing");
    at_ = found;
  }

  bool binary = false;

 private:
  static bool is_blank(char c) { return c == ' ' || c == '\n' || c == '\r' || c == '\t'; }

  std::string_view bytes_;
  std::string source_;
  std::string writer_;
  std::size_t at_ = 0;
};

}  // namespace fissura
