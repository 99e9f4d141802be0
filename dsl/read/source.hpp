#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>

namespace bmoll::dsl {

/// A file as the user named it, decoded to UTF-8 with LF line ends.
struct Source {
  std::string path;
  std::string text;
};

/// A piece of a file that remembers where it stood, so that a message can point at it.
struct Text {
  std::string value;
  std::shared_ptr<const Source> source;  ///< Null for text that came from no file.
  std::size_t position = 0;              ///< The byte of the source at which the piece starts.
};

/// `PATH:LINE:COLUMN` of the byte `offset` of the text's value.
std::string place_of(const Text& text, std::size_t offset = 0);

/// Throws InputError: the place, the cause, the line with a caret at `offset`, and the hint if any.
[[noreturn]] void fail(const Text& text, std::size_t offset, std::string_view cause,
                       std::string_view hint = {});

}  // namespace bmoll::dsl
