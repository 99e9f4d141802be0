#pragma once

#include <filesystem>
#include <string>

namespace bmoll::cli {

/// Throws Error.
std::string read_file(const std::filesystem::path& path);

}  // namespace bmoll::cli
