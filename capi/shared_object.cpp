#include "capi/shared_object.hpp"

#include <dlfcn.h>
#include <fmt/format.h>
#include <link.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <map>
#include <mutex>
#include <system_error>

#include "core/support/error.hpp"

namespace bmoll::capi {
namespace {

namespace fs = std::filesystem;

template <class Record>
Record read_at(std::istream& file, std::uint64_t offset) {
  Record record{};
  file.seekg(static_cast<std::streamoff>(offset));
  file.read(reinterpret_cast<char*>(&record), sizeof record);
  return record;
}

/// The system's loader crashes on a file that was cut short, as by an interrupted copy.
void require_whole_object(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  if (!file) throw InputError(path + ": cannot be read");
  const auto header = read_at<ElfW(Ehdr)>(file, 0);
  if (!file || std::memcmp(header.e_ident, ELFMAG, SELFMAG) != 0) {
    throw InputError(path +
                     ": not a plugin: it is no shared object; build one with cc -shared -fPIC");
  }
  if (header.e_phentsize != sizeof(ElfW(Phdr))) return;  // For another machine, as dlopen will say.
  for (std::size_t i = 0; i < header.e_phnum; ++i) {
    const auto segment = read_at<ElfW(Phdr)>(file, header.e_phoff + i * sizeof(ElfW(Phdr)));
    if (!file || segment.p_offset + segment.p_filesz > fs::file_size(path)) {
      throw InputError(path + ": the plugin is cut short; build or copy it again");
    }
  }
}

/// GCC marks inline variables, and the statics of inline functions, as unique in the process. A new
/// build would then use the old one's data.
void weaken_unique_symbols(const std::string& path) {
  std::fstream file(path, std::ios::binary | std::ios::in | std::ios::out);
  const auto header = read_at<ElfW(Ehdr)>(file, 0);
  for (std::size_t i = 0; i < header.e_shnum; ++i) {
    const auto section = read_at<ElfW(Shdr)>(file, header.e_shoff + i * sizeof(ElfW(Shdr)));
    if (section.sh_type != SHT_DYNSYM) continue;
    for (std::uint64_t at = 0; file && at < section.sh_size; at += sizeof(ElfW(Sym))) {
      auto symbol = read_at<ElfW(Sym)>(file, section.sh_offset + at);
      if (ELF64_ST_BIND(symbol.st_info) != STB_GNU_UNIQUE) continue;
      symbol.st_info = ELF64_ST_INFO(STB_WEAK, ELF64_ST_TYPE(symbol.st_info));
      file.seekp(static_cast<std::streamoff>(section.sh_offset + at));
      file.write(reinterpret_cast<const char*>(&symbol), sizeof symbol);
    }
  }
}

/// A hidden copy under a name that the loader has not seen. It lies beside the original, so that it
/// finds the same libraries through $ORIGIN.
std::string copy_to_load(const fs::path& original) {
  std::string name = original.parent_path() / ("." + original.filename().string() + ".XXXXXX");
  std::error_code error;
  if (const int descriptor = ::mkstemp(name.data()); descriptor < 0) {
    error.assign(errno, std::generic_category());
  } else {
    ::close(descriptor);
    fs::copy_file(original, name, fs::copy_options::overwrite_existing, error);
    if (!error) fs::permissions(name, fs::perms::owner_all, error);
    if (error) ::unlink(name.c_str());
  }
  if (error) {
    throw InputError(fmt::format(
        "{}: the plugin has changed while its earlier code is still in memory, and the new code "
        "cannot be copied beside it to be loaded: {}; start the program again",
        original.string(), error.message()));
  }
  weaken_unique_symbols(name);
  return name;
}

/// What changes when a file is built again.
using Stamp = std::array<std::int64_t, 5>;

Stamp stamp_of(const std::string& path) {
  struct stat file {};
  ::stat(path.c_str(), &file);
  return {static_cast<std::int64_t>(file.st_dev), static_cast<std::int64_t>(file.st_ino),
          file.st_size, file.st_mtim.tv_sec, file.st_mtim.tv_nsec};
}

std::shared_ptr<void> open_by_name(const std::string& name, int flags = 0) {
  void* library = dlopen(name.c_str(), RTLD_NOW | RTLD_LOCAL | flags);
  return library != nullptr ? std::shared_ptr<void>(library, dlclose) : nullptr;
}

/// The build of a file that was loaded last, and the name that the loader knows it by.
struct LoadedBuild {
  Stamp stamp{};
  std::string name;
};

}  // namespace

// The loader answers a name that it knows with the code in memory. That code stays there while a
// problem uses it, and for good if it has a unique symbol.
std::shared_ptr<void> open_shared_object(const std::string& path) {
  require_whole_object(path);
  // An absolute path keeps dlopen from searching folders of its own.
  const fs::path given = fs::absolute(path);
  const std::string file = fs::canonical(given.parent_path()) / given.filename();
  const Stamp stamp = stamp_of(file);

  // The loader's table is the process's, and so is this.
  static std::mutex mutex;
  static std::map<std::string, LoadedBuild> builds;
  const std::lock_guard lock(mutex);
  const auto last = builds.find(file);
  if (last != builds.end() && last->second.stamp == stamp) {
    if (auto library = open_by_name(last->second.name, RTLD_NOLOAD)) return library;
  }
  const bool outdated = last != builds.end() && open_by_name(file, RTLD_NOLOAD) != nullptr;
  const std::string name = outdated ? copy_to_load(file) : file;
  auto library = open_by_name(name);
  if (outdated) ::unlink(name.c_str());
  if (library == nullptr) {
    const std::string cause = dlerror();
    const bool ours = cause.find("symbol: bmoll_") != std::string::npos;
    throw InputError(fmt::format("{}: cannot load the plugin: {}{}", path, cause,
                                 ours ? "; define BMOLL_PLUGIN before including bmoll.h" : ""));
  }
  builds[file] = {stamp, name};
  return library;
}

}  // namespace bmoll::capi
