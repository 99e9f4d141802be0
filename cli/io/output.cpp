#include "cli/io/output.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <charconv>
#include <cstdio>
#include <optional>
#include <system_error>

#include "cli/io/descriptor.hpp"
#include "cli/io/error.hpp"
#include "cli/io/text.hpp"

namespace bmoll::cli {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void cannot_write(const std::string& name, int code = errno) {
  throw Error(fmt::format("cannot write {}: {}", name, std::generic_category().message(code)));
}

std::optional<struct stat> file_status(const fs::path& path) {
  struct stat status {};
  if (::stat(path.c_str(), &status) != 0) return std::nullopt;
  return status;
}

/// Whether this is an entry of /dev/fd or of /proc/PID/fd.
bool names_descriptor(const fs::path& path) {
  std::error_code ignored;
  const fs::path folder = fs::canonical(fs::absolute(path, ignored).parent_path(), ignored);
  return folder.string().starts_with("/proc/") && folder.filename() == "fd";
}

/// Where a chain of links ends, whether or not a file is there yet. It stops at a descriptor.
fs::path follow_links(fs::path path) {
  std::error_code ignored;
  for (int links = 0; fs::is_symlink(path, ignored) && !names_descriptor(path); ++links) {
    if (links == 40) cannot_write(path, ELOOP);
    path = path.parent_path() / fs::read_symlink(path, ignored);
  }
  return path;
}

/// The open descriptor that a path names, or the standard stream that goes to its file. Replacing
/// that file would lose whatever else is written there.
std::optional<int> descriptor_at(const fs::path& path) {
  const auto target = file_status(path);
  if (!target) return std::nullopt;
  int named = -1;
  if (const fs::path end = follow_links(path); names_descriptor(end)) {
    const std::string number = end.filename();
    std::from_chars(number.data(), number.data() + number.size(), named);
  }
  for (const int descriptor : {named, STDOUT_FILENO, STDERR_FILENO}) {
    struct stat stream {};
    if (::fstat(descriptor, &stream) == 0 && stream.st_dev == target->st_dev &&
        stream.st_ino == target->st_ino) {
      return descriptor;
    }
  }
  return std::nullopt;
}

void write_to(int descriptor, const std::string& name, const Writer& writer) {
  Output output(descriptor, name);
  writer(output);
  output.flush();
}

/// A hidden file beside the target, which goes away unless it takes the target's place.
class Draft {
 public:
  explicit Draft(const fs::path& name)
      : name_(name), target_(follow_links(name)), file_(create()) {}
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;
  ~Draft() {
    if (!path_.empty()) ::unlink(path_.c_str());
  }

  void replace_target(const Writer& writer) {
    write_to(file_.get(), name_, writer);
    if (const auto earlier = file_status(target_)) ::fchmod(file_.get(), earlier->st_mode & 0777);
    if (::fsync(file_.get()) != 0 && errno != EINVAL) cannot_write(name_);
    if (::rename(path_.c_str(), target_.c_str()) != 0) cannot_write(name_);
    path_.clear();
  }

 private:
  int create() {
    for (int attempt = 0;; ++attempt) {
      path_ = target_.parent_path() / fmt::format(".bmoll-{}-{}.tmp", ::gettid(), attempt);
      const int descriptor = ::open(path_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
      if (descriptor >= 0) return descriptor;
      if (errno != EEXIST) cannot_write(name_);
    }
  }

  fs::path name_, target_, path_;
  Descriptor file_;
};

}  // namespace

std::string Output::collect(const Writer& writer) {
  Output output(-1, "");
  writer(output);
  return std::move(output.buffer_);
}

Output& Output::operator<<(std::string_view text) {
  buffer_ += text;
  if (descriptor_ >= 0 && buffer_.size() >= std::size_t{1} << 16) flush();
  return *this;
}

void Output::number(double value) {
  std::array<char, 32> text{};
  const char* end = std::to_chars(text.begin(), text.end(), value == 0 ? 0.0 : value).ptr;
  *this << std::string_view(text.data(), end - text.data());
}

void Output::flush() {
  for (std::string_view rest = buffer_; !rest.empty();) {
    const ssize_t written = ::write(descriptor_, rest.data(), rest.size());
    if (written < 0 && errno != EINTR) cannot_write(name_);
    if (written > 0) rest.remove_prefix(written);
  }
  buffer_.clear();
}

void write_standard_output(const Writer& writer) {
  write_to(STDOUT_FILENO, "to standard output", writer);
}

void print(std::string_view text) {
  write_standard_output([&](Output& output) { output << text; });
}

void print_message(std::string_view text) {
  std::fputs((printable_lines(text) + '\n').c_str(), stderr);
}

void write_file(const fs::path& path, const Writer& writer) {
  if (const auto descriptor = descriptor_at(path)) {
    write_to(*descriptor, path, writer);
  } else if (is_stream(path)) {
    const Descriptor stream(::open(path.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC));
    if (stream.get() < 0) cannot_write(path);
    write_to(stream.get(), path, writer);
  } else {
    Draft(path).replace_target(writer);
  }
}

void write_file(const fs::path& path, std::string_view text) {
  write_file(path, [&](Output& output) { output << text; });
}

void make_folder(const fs::path& path) {
  std::error_code error;
  fs::create_directories(path, error);
  if (error) cannot_write(path, error.value());
}

void check_writable(const fs::path& path, const std::vector<std::string>& inputs) {
  const auto descriptor = descriptor_at(path);
  if (descriptor && (::fcntl(*descriptor, F_GETFL) & O_ACCMODE) == O_RDONLY) {
    throw Error(fmt::format("cannot write {}: it is open only for reading", path.string()));
  }
  if (descriptor && *descriptor <= STDERR_FILENO) return;
  for (const std::string& input : inputs) {
    if (same_file(path, input)) {
      throw Error(fmt::format("will not write {}: it is an input of this run", path.string()));
    }
  }
  if (descriptor) return;
  const auto earlier = file_status(path);
  if (!earlier && errno != ENOENT) cannot_write(path);
  if (!path.has_filename() || (earlier && S_ISDIR(earlier->st_mode))) cannot_write(path, EISDIR);
  if (earlier && ::access(path.c_str(), W_OK) != 0) cannot_write(path);
  if (!is_stream(path)) const Draft trial(path);
}

void check_writable_folder(const fs::path& path) {
  fs::path nearest = fs::absolute(path);
  while (!file_status(nearest) && nearest.has_relative_path()) nearest = nearest.parent_path();
  if (!fs::is_directory(nearest)) cannot_write(path, ENOTDIR);
  if (::access(nearest.c_str(), W_OK | X_OK) != 0) cannot_write(path);
}

bool same_file(const fs::path& first, const fs::path& second) {
  std::error_code ignored;
  if (fs::equivalent(first, second, ignored)) return true;
  const fs::path resolved = fs::weakly_canonical(fs::absolute(first, ignored), ignored);
  return !resolved.empty() &&
         resolved == fs::weakly_canonical(fs::absolute(second, ignored), ignored);
}

bool is_stream(const fs::path& path) {
  const auto status = file_status(path);
  if (!status || S_ISDIR(status->st_mode)) return false;
  return !S_ISREG(status->st_mode) || descriptor_at(path) || names_descriptor(follow_links(path));
}

}  // namespace bmoll::cli
