#include "dsl/read/source.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/support/error.hpp"

namespace bmoll::dsl {
namespace {

/// Bytes shown on each side of the caret in a long line.
constexpr std::size_t context = 70;

bool continues_character(char c) { return (static_cast<unsigned char>(c) & 0xC0) == 0x80; }

bool is_space(char c) { return c == ' ' || c == '\t' || c == '\n'; }

std::size_t count_characters(std::string_view text) {
  return text.size() - std::ranges::count_if(text, continues_character);
}

std::size_t line_start(std::string_view text, std::size_t position) {
  return text.substr(0, position).rfind('\n') + 1;  // npos + 1 is 0.
}

/// Keeps a file's control characters away from the terminal.
std::string printable(std::string_view text) {
  std::string shown(text);
  std::ranges::replace_if(
      shown, [](unsigned char c) { return c < ' ' || c == 0x7F; }, ' ');
  return shown;
}

std::string line_with_caret(std::string_view text, std::size_t position) {
  position = std::min(position, text.size());
  const std::size_t start = line_start(text, position);
  const std::size_t end = std::min(text.find('\n', position), text.size());
  const bool whole = end - start <= 2 * context;
  std::size_t first = whole || position - start <= context ? start : position - context;
  std::size_t last = whole ? end : std::min(end, position + context);
  while (first < position && continues_character(text[first])) ++first;
  while (last < end && continues_character(text[last])) ++last;
  const std::string before =
      (first > start ? "..." : "") + printable(text.substr(first, position - first));
  return fmt::format("  {}{}{}\n  {}^", before, printable(text.substr(position, last - position)),
                     last < end ? "..." : "", std::string(count_characters(before), ' '));
}

/// The byte of the source behind a byte of the value, which may have been folded over lines.
/// Where escapes hide it, the start of the piece.
std::size_t locate(const Text& text, std::size_t offset) {
  const std::string_view source = text.source->text;
  const std::size_t start = std::min(text.position, source.size());
  std::size_t at = start;
  for (std::size_t i = 0; i <= offset && i < text.value.size(); ++i) {
    const char c = text.value[i];
    while (!is_space(c) && at < source.size() && is_space(source[at])) ++at;
    const bool same = at < source.size() && source[at] == c;
    if (!same && !is_space(c)) return start;
    if (same && i < offset) ++at;
  }
  return at;
}

bool appears_verbatim(const Text& text) {
  const std::string_view source = text.source->text;
  return text.position <= source.size() && source.substr(text.position).starts_with(text.value);
}

}  // namespace

std::string place_of(const Text& text, std::size_t offset) {
  if (!text.source) {
    const std::string_view before = std::string_view(text.value).substr(0, offset);
    return fmt::format("<text>:1:{}", count_characters(before) + 1);
  }
  const std::string_view before =
      std::string_view(text.source->text).substr(0, locate(text, offset));
  return fmt::format("{}:{}:{}", text.source->path, std::ranges::count(before, '\n') + 1,
                     count_characters(before.substr(line_start(before, before.size()))) + 1);
}

void fail(const Text& text, std::size_t offset, std::string_view cause, std::string_view hint) {
  const std::string excerpt = text.source && appears_verbatim(text)
                                  ? line_with_caret(text.source->text, locate(text, offset))
                                  : line_with_caret(text.value, offset);
  throw InputError(fmt::format("{}: {}\n{}{}{}", place_of(text, offset), printable(cause), excerpt,
                               hint.empty() ? "" : "\nhint: ", printable(hint)));
}

}  // namespace bmoll::dsl
