#pragma once

#include "core/risk/rules/rule.hpp"
#include "core/risk/weights.hpp"

namespace bmoll {

/// Exactly these weights: the user's scenarios, or the paper's grid.
std::unique_ptr<Rule> fixed_rule(Phi& phi, const WeightSample& sample);

/// Grundmann and Moeller's nested rules of rising degree, for a smooth phi under uniform beliefs.
std::unique_ptr<Rule> polynomial_rule(Phi& phi);

/// Randomized quasi-Monte Carlo, with the error from the spread of its replicates.
std::unique_ptr<Rule> sampling_rule(Phi& phi, const Vector& concentrations);

}  // namespace bmoll
