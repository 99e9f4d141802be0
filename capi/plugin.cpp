#include "capi/plugin.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include <cstdlib>
#include <filesystem>
#include <vector>

#include "capi/shared_object.hpp"
#include "core/support/error.hpp"
#include "core/support/nearest_name.hpp"
#include "core/support/numbers.hpp"

namespace bmoll::capi {
namespace {

namespace fs = std::filesystem;

fs::file_type type_of(const fs::path& path) {
  std::error_code ignored;
  return fs::status(path, ignored).type();
}

/// Resolved as the library is loaded: the loader's name for it may be relative to the working
/// folder.
const fs::path own_file = []() noexcept {
  Dl_info info{};
  std::error_code ignored;
  const bool known = dladdr(reinterpret_cast<void*>(&names_plugin), &info) != 0;
  return known ? fs::absolute(info.dli_fname, ignored) : fs::path();
}();

/// Relative to this library, so that an installed tree can move.
fs::path shipped_folder() {
  std::error_code ignored;
  const fs::path libraries = fs::weakly_canonical(own_file, ignored).parent_path();
  const fs::path installed = libraries / "bmoll" / "plugins";
  const fs::path built = libraries.parent_path() / "plugins";
  return type_of(installed) != fs::file_type::directory &&
                 type_of(built) == fs::file_type::directory
             ? built
             : installed;
}

std::vector<fs::path> search_folders() {
  std::vector<fs::path> folders;
  if (const char* list = std::getenv("BMOLL_PLUGIN_PATH")) {
    for (const std::string_view folder : split(list, ':')) {
      if (!folder.empty()) folders.emplace_back(folder);
    }
  }
  folders.push_back(shipped_folder());
  return folders;
}

[[noreturn]] void fail_to_find(const std::string& name, const std::vector<fs::path>& folders) {
  std::string places;
  std::vector<std::string> known;
  for (const fs::path& folder : folders) {
    places += (places.empty() ? "" : ", ") + folder.string();
    std::error_code ignored;
    for (const auto& file : fs::directory_iterator(folder, ignored)) {
      if (file.path().extension() == ".so") known.push_back(file.path().stem().string());
    }
  }
  const std::string hint = did_you_mean(fs::path(name).stem().string(), known);
  throw InputError(fmt::format("{}: no such file, and no plugin of that name in {}; {}", name,
                               places,
                               hint.empty() ? "BMOLL_PLUGIN_PATH adds folders to search" : hint));
}

std::string locate(const std::string& argument) {
  const bool has_folder = argument.find('/') != std::string::npos;
  const bool has_suffix = argument.ends_with(".so");
  if ((has_folder || has_suffix) && type_of(argument) == fs::file_type::regular) return argument;
  if (has_folder) throw InputError(argument + ": no such file");
  const std::vector<fs::path> folders = search_folders();
  for (const fs::path& folder : folders) {
    const fs::path candidate = folder / (has_suffix ? argument : argument + ".so");
    if (type_of(candidate) == fs::file_type::regular) return candidate.string();
  }
  fail_to_find(argument, folders);
}

template <class Function>
Function required_symbol(const Plugin& plugin, const char* name) {
  if (void* symbol = dlsym(plugin.library.get(), name)) return reinterpret_cast<Function>(symbol);
  throw InputError(fmt::format(
      "{}: not a bmoll plugin: it does not export {}; BMOLL_DEFINE_PLUGIN in bmoll.h does that",
      plugin.path, name));
}

}  // namespace

bool names_plugin(const std::string& argument) {
  if (argument.ends_with(".so")) return true;
  const fs::file_type type = type_of(argument);
  return !argument.empty() && argument.find_first_of("/.") == std::string::npos &&
         (type == fs::file_type::not_found || type == fs::file_type::directory);
}

Plugin open_plugin(const std::string& path_or_name) {
  Plugin plugin;
  plugin.path = locate(path_or_name);
  plugin.library = open_shared_object(plugin.path);

  const std::int32_t abi = required_symbol<std::int32_t (*)()>(plugin, "bmoll_plugin_abi")();
  if (abi > BMOLL_ABI_VERSION) {
    throw InputError(fmt::format(
        "{}: the plugin needs a newer bmoll: it was built for ABI version {}, and this is {}",
        plugin.path, abi, BMOLL_ABI_VERSION));
  }
  if (abi < 1) throw InputError(fmt::format("{}: there is no ABI version {}", plugin.path, abi));
  plugin.define = required_symbol<decltype(plugin.define)>(plugin, "bmoll_plugin_define");
  return plugin;
}

bmoll_any_fn find_function(const char* name) {
  // The library's own symbol table is the list of functions, however the host opened it.
  Dl_info info{};
  if (name == nullptr || !std::string_view(name).starts_with("bmoll_") ||
      dladdr(reinterpret_cast<void*>(&names_plugin), &info) == 0) {
    return nullptr;
  }
  void* self = dlopen(info.dli_fname, RTLD_NOW | RTLD_LOCAL | RTLD_NOLOAD);
  if (self == nullptr) return nullptr;
  void* function = dlsym(self, name);
  dlclose(self);
  return reinterpret_cast<bmoll_any_fn>(function);
}

}  // namespace bmoll::capi
