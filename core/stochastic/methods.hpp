#pragma once

#include "core/upper/minimizer.hpp"

/// The methods that work from samples or inexact responses. Unlike in Outcome::z, under opt their
/// starts and outcomes hold x and then all of the weights; a start may be x alone.
namespace bmoll {

/// method=bsg: the paper's Algorithms 1 to 4. `truth` is null if run.problem is stochastic.
std::unique_ptr<Minimizer> bsg_minimizer(const Run& run, Phi* truth);

/// method=auto for a stochastic problem.
std::unique_ptr<Minimizer> averaging_minimizer(const Run& run);

/// Whether the weights are among the variables.
inline bool moves_weights(const Run& run) {
  return run.formulation == Formulation::opt && run.problem.structure().lower.objective_count() > 1;
}

}  // namespace bmoll
