#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "core/problem/problem.hpp"
#include "dsl/read/model_spec.hpp"

namespace bmoll::dsl {

using ParameterOverrides = std::map<std::string, double, std::less<>>;

struct Model {
  std::shared_ptr<const Problem> problem;
  std::vector<std::pair<std::string, double>> parameters;  ///< As used, in the file's order.
};

/// Compiles a model's expressions. Throws InputError, also for an override that names no parameter.
Model compile_model(const ModelSpec& spec, const ParameterOverrides& overrides = {});

}  // namespace bmoll::dsl
