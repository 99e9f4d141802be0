#pragma once

#include <initializer_list>
#include <memory>
#include <string>
#include <utility>

#include "core/solve.hpp"
#include "dsl/model.hpp"
#include "dsl/read/model_file.hpp"

namespace bmoll::testing {

using Settings = std::initializer_list<std::pair<const char*, const char*>>;

inline std::shared_ptr<const Problem> compile(const std::string& text) {
  return dsl::compile_model(dsl::read_model_text(text, "test.yaml")).problem;
}

/// `path` is relative to the project's root.
inline std::shared_ptr<const Problem> load(const std::string& path,
                                           const dsl::ParameterOverrides& parameters = {}) {
  return dsl::compile_model(dsl::read_model_file(BMOLL_SOURCE_DIR "/" + path), parameters).problem;
}

inline Options options_for(Formulation formulation, Settings settings = {}) {
  Options options;
  options.formulation = formulation;
  for (const auto& [name, value] : settings) set_option(options, name, value);
  return options;
}

inline Result solve_one(const Problem& problem, Formulation formulation, Settings settings = {}) {
  return solve(problem, options_for(formulation, settings)).front();
}

inline Result evaluate_one(const Problem& problem, Formulation formulation, const Vector& x,
                           Settings settings = {}) {
  return evaluate(problem, options_for(formulation, settings), x).front();
}

}  // namespace bmoll::testing
