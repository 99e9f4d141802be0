#pragma once

#include <vector>

#include "core/monitor.hpp"
#include "core/options.hpp"
#include "core/problem/problem.hpp"
#include "core/result.hpp"
#include "core/risk/weights.hpp"

namespace bmoll {

// Each of these throws InputError where the options or arguments do not fit the problem. A run that
// fails is a Result whose status says why.

/// One result per formulation: `all` is opt, rn and ra. With one lower objective it is opt, and
/// ra too if the follower's ties make a difference at opt's decision.
std::vector<Result> solve(const Problem& problem, const Options& options,
                          const Progress& progress = {}, const Log& log = {});

/// The true value and (sub)gradient of each formulation at x.
std::vector<Result> evaluate(const Problem& problem, const Options& options, const Vector& x,
                             const Progress& progress = {},
                             Gradients gradients = Gradients::wanted);

/// The true responses at x to each column of `weights`. Ties are broken as the option `formulation`
/// would, and by least norm under `all`. Those that a stop leaves no time for count as failed.
Responses respond(const Problem& problem, const Options& options, const Vector& x,
                  const Matrix& weights, const Progress& progress = {});

/// The options for what follows work of so many seconds, under one time limit.
Options with_time_spent(Options options, double spent);

/// Weights spread evenly over the simplex. For several followers they are drawn from the beliefs,
/// as a Latin hypercube.
Matrix typical_weights(const Structure& structure, const Options& options, Index count);

/// The point of X nearest to x. Throws InputError if none is found. Where X is not convex, it is
/// the nearest locally.
Vector project(const Problem& problem, const Vector& x);

}  // namespace bmoll
