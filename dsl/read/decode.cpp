#include "dsl/read/decode.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include "core/support/error.hpp"
#include "dsl/read/accents.hpp"
#include "dsl/read/code_pages.hpp"

namespace bmoll::dsl {
namespace {

using namespace std::string_view_literals;

constexpr char32_t invalid = 0xFFFFFFFF;
constexpr char32_t replacement = 0xFFFD;

bool is_character(char32_t c) { return c <= 0x10FFFF && (c < 0xD800 || c > 0xDFFF); }

void append(std::string& text, char32_t c) {
  if (c < 0x80) return text.push_back(static_cast<char>(c));
  const int following = c < 0x800 ? 1 : c < 0x10000 ? 2 : 3;
  text += static_cast<char>((0xFF80 >> following) | (c >> (6 * following)));
  for (int i = following - 1; i >= 0; --i)
    text += static_cast<char>(0x80 | ((c >> (6 * i)) & 0x3F));
}

/// Takes one character from the front of UTF-8 text, or one byte if that is `invalid`.
char32_t take_character(std::string_view& text) {
  const auto lead = static_cast<unsigned char>(text.front());
  text.remove_prefix(1);
  if (lead < 0x80) return lead;
  const std::size_t following = lead >= 0xF0 ? 3 : lead >= 0xE0 ? 2 : 1;
  if (lead < 0xC0 || lead > 0xF4 || text.size() < following) return invalid;
  char32_t c = lead & (0x3F >> following);
  for (const unsigned char byte : text.substr(0, following)) {
    if ((byte & 0xC0) != 0x80) return invalid;
    c = (c << 6) | (byte & 0x3F);
  }
  constexpr std::array<char32_t, 4> least = {0, 0x80, 0x800, 0x10000};
  if (c < least[following] || !is_character(c)) return invalid;
  text.remove_prefix(following);
  return c;
}

/// Has no early exit, so that it compiles to vector instructions.
bool is_ascii(std::string_view text) {
  unsigned char bits = 0;
  for (const unsigned char byte : text) bits |= byte;
  return bits < 0x80;
}

bool is_utf8(std::string_view text) {
  if (is_ascii(text)) return true;
  while (!text.empty()) {
    if (take_character(text) == invalid) return false;
  }
  return true;
}

struct WideEncoding {
  std::size_t width;
  bool big_endian;

  char32_t unit(std::string_view bytes, std::size_t index) const {
    char32_t value = 0;
    for (std::size_t i = 0; i < width; ++i) {
      const char byte = bytes[index * width + (big_endian ? i : width - 1 - i)];
      value = (value << 8) | static_cast<unsigned char>(byte);
    }
    return value;
  }
};

/// Without a byte-order mark, the one under which most of the start is ASCII.
std::optional<WideEncoding> find_wide_encoding(std::string_view bytes) {
  for (const WideEncoding encoding : {WideEncoding{4, false}, {4, true}, {2, false}, {2, true}}) {
    const std::size_t count = std::min<std::size_t>(bytes.size() / encoding.width, 512);
    if (count > 0 && encoding.unit(bytes, 0) == 0xFEFF) return encoding;
    if (bytes.substr(0, 2048).find('\0') == std::string_view::npos) continue;
    std::size_t ascii = 0;
    for (std::size_t i = 0; i < count; ++i) {
      const char32_t c = encoding.unit(bytes, i);
      ascii += c >= '\t' && c < 0x7F ? 1 : 0;
    }
    if (2 * ascii > count) return encoding;
  }
  return std::nullopt;
}

std::string from_wide(std::string_view bytes, WideEncoding encoding, const std::string& path) {
  if (bytes.size() % encoding.width != 0) {
    throw InputError(fmt::format("{}:1:1: this UTF-{} file ends in the middle of a character", path,
                                 8 * encoding.width));
  }
  const std::size_t count = bytes.size() / encoding.width;
  std::string text;
  text.reserve(count);
  for (std::size_t i = 0; i < count; ++i) {
    char32_t c = encoding.unit(bytes, i);
    if (c >> 10 == 0xD800 >> 10 && i + 1 < count &&
        encoding.unit(bytes, i + 1) >> 10 == 0xDC00 >> 10) {
      c = 0x10000 + ((c & 0x3FF) << 10) + (encoding.unit(bytes, ++i) & 0x3FF);
    }
    append(text, is_character(c) ? c : replacement);
  }
  return text;
}

void refuse_binary_formats(std::string_view bytes, const std::string& path) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 7> formats = {{
      {"PK\3\4", "a spreadsheet workbook or a zip archive; save the sheet as CSV"},
      {"\xD0\xCF\x11\xE0", "an Excel workbook; save the sheet as CSV"},
      {"\x1F\x8B", "compressed with gzip; unpack it"},
      {"\x93NUMPY", "a NumPy array; save it with numpy.savetxt"},
      {"MATLAB 5.0 MAT", "a MATLAB file; save the array with writematrix"},
      {"\177ELF", "a compiled program or library"},
      {"{\\rtf", "rich text; save it as plain text"},
  }};
  for (const auto& [signature, description] : formats) {
    if (bytes.starts_with(signature)) {
      throw InputError(
          fmt::format("{}:1:1: this file is not plain text: it is {}", path, description));
    }
  }
}

/// CR, CR LF, and the CR CR LF of a file converted twice all become LF.
void unify_line_ends(std::string& text) {
  std::size_t kept = text.find('\r');
  if (kept == std::string::npos) return;
  for (std::size_t i = kept; i < text.size(); ++i) {
    if (text[i] != '\r') {
      text[kept++] = text[i];
    } else if (text[i + 1] != '\n' && text.compare(i, 3, "\r\r\n") != 0) {
      text[kept++] = '\n';
    }
  }
  text.resize(kept);
}

/// Line by line, since a file that was edited on two systems may mix encodings.
std::string lines_to_utf8(std::string_view bytes) {
  std::string text;
  text.reserve(bytes.size());
  while (!bytes.empty()) {
    while (bytes.starts_with("\uFEFF")) bytes.remove_prefix("\uFEFF"sv.size());
    const std::string_view line = bytes.substr(0, std::min(bytes.find('\n'), bytes.size()) + 1);
    bytes.remove_prefix(line.size());
    if (is_ascii(line) || !is_utf8(line)) {
      text += to_utf8(line);
      continue;
    }
    for (std::string_view rest = line; !rest.empty();) {
      const char32_t c = take_character(rest);
      append(text, c == 0x85 || c == 0x2028 || c == 0x2029 ? U'\n' : c);  // Unicode's line ends.
    }
  }
  return text;
}

char32_t to_lower(char32_t c) {
  const auto within = [c](char32_t first, char32_t last) { return c >= first && c <= last; };
  if (within('A', 'Z') || (within(0xC0, 0xDE) && c != 0xD7) || within(0x391, 0x3AB) ||
      within(0x410, 0x42F)) {
    return c + 0x20;
  }
  if (within(0x400, 0x40F)) return c + 0x50;
  if (within(0x100, 0x137) || within(0x14A, 0x177)) return c | 1;
  if (within(0x139, 0x148) || within(0x179, 0x17E)) return c + c % 2;
  return c == U'ς' ? U'σ' : c;
}

}  // namespace

std::string to_utf8(std::string_view bytes) {
  if (is_utf8(bytes)) return std::string(bytes);
  std::string text;
  for (const unsigned char byte : bytes) {
    append(text, byte < 0x80 ? byte : code_pages::western[byte - 0x80]);
  }
  return text;
}

std::shared_ptr<Source> decode(std::string bytes, const std::string& path) {
  refuse_binary_formats(bytes, path);
  if (const auto wide = find_wide_encoding(bytes)) bytes = from_wide(bytes, *wide, path);
  if (bytes.ends_with('\x1A')) bytes.pop_back();  // DOS marks the end of a file.
  const std::size_t nul = bytes.find('\0');
  if (nul != std::string::npos) bytes.resize(nul);
  unify_line_ends(bytes);
  if (!is_ascii(bytes)) bytes = lines_to_utf8(bytes);
  auto source = std::make_shared<Source>(Source{path, std::move(bytes)});
  if (nul != std::string::npos) {
    fail({"", source, source->text.size()}, 0, "there is a NUL character here",
         "the file is damaged, or is not text; save it again as UTF-8");
  }
  return source;
}

std::vector<std::string> other_readings(std::string_view name) {
  if (is_ascii(name)) return {};
  std::vector<std::string> readings(code_pages::others.size());
  while (!name.empty()) {
    const char32_t c = take_character(name);
    const std::size_t index = code_pages::western.find(static_cast<char16_t>(c));
    if (c >= 0x80 && (c > 0xFFFF || index == std::u16string_view::npos)) return {};
    for (std::size_t page = 0; page < readings.size(); ++page) {
      append(readings[page], c < 0x80 ? c : code_pages::others[page][index]);
    }
  }
  return readings;
}

std::string compose_accents(std::string_view name) {
  if (is_ascii(name)) return std::string(name);
  std::u32string characters;
  while (!name.empty()) {
    const char32_t c = take_character(name);
    const auto* accent = std::ranges::find(accents, c, &Accent::mark);
    const bool follows =
        accent != accents.end() && !characters.empty() && characters.back() <= 0xFFFF;
    const std::size_t letter = follows
                                   ? accent->letters.find(static_cast<char16_t>(characters.back()))
                                   : std::u16string_view::npos;
    if (letter == std::u16string_view::npos) {
      characters += c == invalid ? replacement : c;
    } else {
      characters.back() = accent->composed[letter];
    }
  }
  std::string composed;
  for (const char32_t c : characters) append(composed, c);
  return composed;
}

std::string fold_name(std::string_view name) {
  std::string folded;
  bool after_space = false;
  while (!name.empty()) {
    const char32_t c = take_character(name);
    const bool space = c <= ' ' || c == 0xA0 || c == 0x202F;
    if (!space && after_space && !folded.empty()) folded += ' ';
    if (!space) append(folded, c == invalid ? replacement : to_lower(c));
    after_space = space;
  }
  return folded;
}

}  // namespace bmoll::dsl
