#include "cli/io/input.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <array>
#include <cerrno>
#include <system_error>

#include "cli/io/descriptor.hpp"
#include "cli/io/error.hpp"

namespace bmoll::cli {

std::string read_file(const std::filesystem::path& path) {
  constexpr std::size_t limit = std::size_t{1} << 30;
  const auto refusal = [&](const std::string& cause) {
    return Error(fmt::format("cannot read {}: {}", path.string(), cause));
  };
  const Descriptor file(::open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (file.get() < 0) throw refusal(std::generic_category().message(errno));
  std::string bytes;
  std::array<char, 1 << 16> chunk{};
  while (const ssize_t count = ::read(file.get(), chunk.data(), chunk.size())) {
    if (count < 0 && errno == EINTR) continue;
    if (count < 0) throw refusal(std::generic_category().message(errno));
    if (bytes.size() + count > limit) throw refusal("it is past the limit of 1 GiB");
    bytes.append(chunk.data(), count);
  }
  return bytes;
}

}  // namespace bmoll::cli
