#include "dsl/read/file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <system_error>

#include "core/support/error.hpp"
#include "dsl/read/decode.hpp"

namespace bmoll::dsl {
namespace {

[[noreturn]] void refuse(const std::string& path, std::string_view why) {
  throw InputError(fmt::format("cannot read '{}': {}", path, why));
}

[[noreturn]] void refuse_with_errno(const std::string& path) {
  refuse(path, errno == ENOENT ? "there is no such file" : std::generic_category().message(errno));
}

struct OpenFile {
  explicit OpenFile(const std::string& path)
      : descriptor(::open(path.c_str(), O_RDONLY | O_CLOEXEC)) {
    if (descriptor < 0) refuse_with_errno(path);
  }
  OpenFile(const OpenFile&) = delete;
  OpenFile& operator=(const OpenFile&) = delete;
  ~OpenFile() { ::close(descriptor); }

  int descriptor;
};

}  // namespace

std::string read_file(const std::string& path, std::int64_t limit, Pipes pipes) {
  struct stat status {};
  if (::stat(path.c_str(), &status) != 0) refuse_with_errno(path);
  if (S_ISDIR(status.st_mode)) refuse(path, "it is a folder, not a file");
  if (!S_ISREG(status.st_mode) && !(S_ISFIFO(status.st_mode) && pipes == Pipes::allowed)) {
    refuse(path, "it is not a regular file");
  }
  const auto check_size = [&](std::size_t size) {
    if (size > static_cast<std::size_t>(limit)) {
      refuse(path, fmt::format("it is larger than the limit of {} MiB", limit >> 20));
    }
  };
  check_size(status.st_size);

  const OpenFile file(path);
  std::string bytes(status.st_size + 1, '\0');
  std::size_t size = 0;
  while (true) {
    if (size == bytes.size()) bytes.resize(2 * size);
    const ssize_t count = ::read(file.descriptor, bytes.data() + size, bytes.size() - size);
    if (count < 0) refuse_with_errno(path);
    if (count == 0) break;
    size += count;
    check_size(size);
  }
  bytes.resize(size);
  return bytes;
}

std::string path_beside(const Text& name) {
  const std::string& owner = name.source->path;
  const std::string folder =
      name.value.starts_with('/') ? "" : owner.substr(0, owner.rfind('/') + 1);
  std::string relative = name.value;
  if (relative.find('\\') != std::string::npos &&
      ::access((folder + relative).c_str(), F_OK) != 0) {
    std::ranges::replace(relative, '\\', '/');
  }
  return folder + relative;
}

std::string stem_of(const std::string& path) {
  const std::string name = path.substr(path.rfind('/') + 1);
  const std::size_t dot = name.rfind('.');
  return to_utf8(dot == 0 ? name : name.substr(0, dot));
}

}  // namespace bmoll::dsl
