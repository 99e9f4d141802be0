#pragma once

#include <cstdint>
#include <string>

#include "core/options.hpp"

namespace bmoll::testing {

/// A model built backwards from its optimality conditions. It is convex, so `value` is the only
/// right answer.
struct KnownProblem {
  std::string model;
  Formulation formulation;
  double value;
  double scale;  ///< Of the upper objective; errors are relative to this or the value.
};

/// Up to 40 upper and 30 lower variables and 6 lower objectives; condition numbers up to 1e8 at
/// both levels; each variable and each level in units from 1e-6 to 1e6; any kind of constraint on
/// x.
KnownProblem random_problem(std::uint64_t seed);

/// Bounds or constraints on y, some of them redundant, with the optimum often on a kink.
KnownProblem random_bounded_problem(std::uint64_t seed);

struct Attempted {
  bool converged;
  double error;  ///< Relative.
  std::string summary;
};

Attempted attempt(const KnownProblem& problem);

}  // namespace bmoll::testing
