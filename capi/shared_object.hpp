#pragma once

#include <memory>
#include <string>

namespace bmoll::capi {

/// A handle for dlsym to the code that is in the file now, even if an earlier build of the file is
/// still in memory. Throws InputError.
std::shared_ptr<void> open_shared_object(const std::string& path);

}  // namespace bmoll::capi
