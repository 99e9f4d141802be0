#pragma once

#include <string>
#include <vector>

#include "dsl/read/model_file.hpp"
#include "dsl/read/yaml.hpp"

namespace bmoll::dsl {

/// The `data` of the model at `path`, with its files read. Throws InputError.
std::vector<DataSpec> read_data_section(const Node& section, const DataOverrides& overrides,
                                        const std::string& path);

}  // namespace bmoll::dsl
