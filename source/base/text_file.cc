#include <alisio/base/text_file.h>

#include <alisio/base/error.h>
#include <alisio/base/log.h>
#include <alisio/base/memory.h>
#include <alisio/base/text.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <fstream>

namespace alisio {
namespace {
using namespace std::string_view_literals;

/// The size of a code unit in bytes, and their order.
struct Encoding {
  std::size_t width = 1;
  bool big_endian = false;
};

Encoding detect_encoding(std::string_view bytes) {
  if (starts_with(bytes, "\xFF\xFE\0\0"sv) || starts_with(bytes, "\0\0\xFE\xFF"sv))
    return {4, bytes[0] == 0};
  if (starts_with(bytes, "\xFF\xFE") || starts_with(bytes, "\xFE\xFF"))
    return {2, bytes[0] == '\xFE'};
  // Without a mark, UTF-16 shows in the zero half of each Latin letter.
  const std::string_view sample = bytes.substr(0, 1024);
  std::size_t even = 0, odd = 0;
  for (std::size_t i = 0; i < sample.size(); ++i)
    (i % 2 == 0 ? even : odd) += sample[i] == 0 ? 1 : 0;
  return 4 * std::max(even, odd) > sample.size() ? Encoding{2, even > odd} : Encoding{};
}

char32_t take_unit(std::string_view& bytes, const Encoding& encoding) {
  char32_t unit = 0;
  for (std::size_t i = 0; i < encoding.width; ++i)
    unit = unit << 8 | static_cast<unsigned char>(bytes[encoding.big_endian ? i : encoding.width - 1 - i]);
  bytes.remove_prefix(encoding.width);
  return unit;
}

bool is_character(char32_t c) {
  return c < 0xD800 || (c > 0xDFFF && c <= 0x10FFFF);
}

char32_t take_wide_character(std::string_view& bytes, const Encoding& encoding) {
  char32_t c = take_unit(bytes, encoding);
  if (std::string_view rest = bytes; c >> 10 == 0x36 && !rest.empty())
    if (const char32_t low = take_unit(rest, encoding); low >> 10 == 0x37) { // a surrogate pair
      c = 0x10000 + ((c & 0x3FF) << 10 | (low & 0x3FF));
      bytes = rest;
    }
  return is_character(c) ? c : U'\uFFFD';
}

/// A UTF-8 sequence if there is one, or else a byte of Windows-1252, which contains Latin-1.
char32_t take_narrow_character(std::string_view& bytes) {
  const char32_t lead = take_unit(bytes, {});
  if (lead < 0x80)
    return lead;
  const std::size_t n = lead >= 0xF0 ? 3 : lead >= 0xE0 ? 2 : 1;
  bool valid = lead >= 0xC2 && lead <= 0xF4 && bytes.size() >= n;
  char32_t c = lead & (0x3F >> n);
  for (std::size_t i = 0; valid && i < n; ++i) {
    valid = (bytes[i] & 0xC0) == 0x80;
    c = c << 6 | (bytes[i] & 0x3F);
  }
  if (valid && is_character(c) && c >= (n == 3 ? 0x10000U : n == 2 ? 0x800U : 0x80U)) {
    bytes.remove_prefix(n);
    return c;
  }
  return lead < 0xA0 ? U"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ"[lead - 0x80] : lead;
}

void append_cleaned(std::string& text, char32_t c) {
  constexpr char32_t byte_order_mark = 0xFEFF, zero_width_space = 0x200B, word_joiner = 0x2060,
                     end_of_file = 0x1A;
  if (c == byte_order_mark || c == zero_width_space || c == word_joiner || c == end_of_file)
    return;
  if (c == 0xA0 || (c >= 0x2000 && c <= 0x200A) || c == 0x202F || c == 0x3000)
    c = ' ';
  else if (c == U'−')
    c = '-';
  const int n = c < 0x80 ? 0 : c < 0x800 ? 1 : c < 0x10000 ? 2 : 3;
  text += static_cast<char>(n == 0 ? c : (0xFF80 >> n) | c >> 6 * n);
  for (int i = n - 1; i >= 0; --i)
    text += static_cast<char>(0x80 | (c >> 6 * i & 0x3F));
}

bool is_clean_ascii(const std::string& bytes) {
  return std::all_of(bytes.begin(), bytes.end(),
                     [](unsigned char c) { return (c >= ' ' && c < 0x80) || c == '\n' || c == '\t'; });
}
} // namespace

std::string read_bytes(const std::filesystem::path& file, std::uintmax_t most_bytes) {
  const std::string name = excerpt(file.string(), 400);
  std::error_code error;
  const std::filesystem::file_status status = std::filesystem::status(file, error);
  if (error)
    throw InputError("Cannot read '{}': {}. Check the name and the folder.", name, error.message());
  if (!is_regular_file(status))
    throw InputError("Cannot read '{}': it is {}. Give the name of a file.", name,
                     is_directory(status) ? "a folder" : "a device or a pipe");
  const std::uintmax_t size = file_size(file, error);
  if (size > most_bytes)
    throw InputError("'{}' has {}, and the limit for this kind of file is {}. Is it the right file?", name,
                     format_bytes(size), format_bytes(most_bytes));
  require_memory(2.0 * size, fmt::format("Reading '{}'", name), "Use a smaller file or a larger machine.");
  std::string bytes(size, '\0');
  std::ifstream in(file, std::ios::binary);
  if (!in || !in.read(bytes.data(), static_cast<std::streamsize>(size)))
    throw InputError("Cannot read '{}': {}. Check its permissions.", name, std::strerror(errno));
  return bytes;
}

std::string decode_text(std::string bytes, const std::string& name) {
  if (is_clean_ascii(bytes))
    return bytes;
  if (starts_with(bytes, "PK\3\4") || starts_with(bytes, "\xD0\xCF\x11\xE0"))
    throw InputError("'{}' is a workbook, a document or an archive. Save it as plain text or CSV.", name);
  if (starts_with(bytes, "\x1F\x8B"))
    throw InputError("'{}' is compressed. Unpack it with gunzip.", name);
  const Encoding encoding = detect_encoding(bytes);
  if (bytes.size() % encoding.width != 0)
    throw InputError("'{}' is not a text file, or is cut off within a character. Save it as UTF-8.", name);

  std::string text;
  text.reserve(bytes.size() / encoding.width);
  char32_t previous = 0;
  int legacy_run = 0; // Western languages seldom have three accented letters in a row
  for (std::string_view rest = bytes; !rest.empty();) {
    const std::size_t before = rest.size();
    const char32_t c =
        encoding.width == 1 ? take_narrow_character(rest) : take_wide_character(rest, encoding);
    if (c == 0)
      throw InputError("'{}' is not a text file: it holds binary data. Save it as plain text.", name);
    if (c != '\n' || previous != '\r')
      append_cleaned(text, c == '\r' ? '\n' : c);
    previous = c;
    legacy_run = c > 0xA0 && before - rest.size() == 1 ? legacy_run + 1 : 0;
    if (legacy_run == 3)
      log::warn("'{}' is not UTF-8, and is read as Windows-1252. If names look wrong, save it as UTF-8.",
                name);
  }
  return text;
}

} // namespace alisio
