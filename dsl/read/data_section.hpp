#pragma once

#include <string>

#include "dsl/read/model_file.hpp"
#include "dsl/read/yaml.hpp"

namespace bmoll::dsl {

/// Fills in the `data` and `files` of the model at `path`. Throws InputError.
void read_data_section(const YamlNode& section, const DataOverrides& overrides,
                       const std::string& path, ModelSpec& model);

}  // namespace bmoll::dsl
