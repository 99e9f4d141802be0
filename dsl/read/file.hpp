#pragma once

#include <cstdint>
#include <string>

#include "dsl/read/source.hpp"

namespace bmoll::dsl {

/// A pipe may wait for ever, so only a path that the user gave directly may be one.
enum class Pipes { allowed, refused };

/// A file's bytes. Throws InputError, with no place, if it cannot be read or is past `limit`.
std::string read_file(const std::string& path, std::int64_t limit, Pipes pipes);

/// The path of a file that another names: relative to that one, with Windows separators allowed.
std::string path_beside(const Text& name);

/// A file's name without its folder and extension, as UTF-8.
std::string stem_of(const std::string& path);

}  // namespace bmoll::dsl
