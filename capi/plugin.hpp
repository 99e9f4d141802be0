#pragma once

#include <bmoll.h>

#include <cstdint>
#include <memory>
#include <string>

namespace bmoll::capi {

/// An open shared object, which is unloaded with the last copy of `library`.
struct Plugin {
  std::string path;
  std::shared_ptr<void> library;
  std::int32_t (*define)(bmoll_problem*) = nullptr;
};

/// Whether a PROBLEM argument stands for a plugin, judged without opening it.
bool names_plugin(const std::string& argument);

/// Throws InputError.
Plugin open_plugin(const std::string& path_or_name);

/// The bmoll_find_fn at the start of every problem handle. Null for an unknown name.
bmoll_any_fn find_function(const char* name);

}  // namespace bmoll::capi
