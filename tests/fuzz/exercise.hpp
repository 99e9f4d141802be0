#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string_view>

#include "dsl/read/model_spec.hpp"

namespace bmoll::fuzz {

/// Runs a reader on the input. It may refuse with an InputError in UTF-8, and do nothing else.
int exercise(const std::uint8_t* data, std::size_t size,
             const std::function<void(std::string_view)>& reader);

/// Aborts unless a property holds.
void require(bool holds, std::string_view property);

/// Compiles a model, and evaluates it and its derivatives at the start.
void compile_and_evaluate(const dsl::ModelSpec& model);

}  // namespace bmoll::fuzz
