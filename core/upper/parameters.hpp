#pragma once

#include <array>
#include <cstdint>

#include "core/support/linear_algebra.hpp"

namespace bmoll {

/// The constants of the upper method. The sources are listed in docs/methods.md; CGT is Conn, Gould
/// and Toint (2000), and NW is Nocedal and Wright (2006). "By trial" means on the project's random
/// problems. Lengths and the objective's scale are those of UpperScaling.
namespace parameters {

// ---- Trust region (CGT, Algorithm 6.1.1), with backtracking (Nocedal and Yuan, 1998) ----

/// In lengths, which themselves grow with the way covered. It is also the first radius.
inline constexpr double largest_radius = 1;
inline constexpr double very_successful = 0.75;      ///< eta_2: this share of the model's gain,
inline constexpr double radius_growth = 4;           ///< lets the radius grow so many times.
inline constexpr double radius_shrinkage = 0.25;     ///< gamma_1: the most that it shrinks at once.
inline constexpr double sufficient_decrease = 1e-4;  ///< Armijo's c_1 (NW, section 3.1).
inline constexpr double shortest_backtrack = 0.02;   ///< Safeguards on quadratic interpolation
inline constexpr double longest_backtrack = 0.6;     ///< (NW, section 3.5).
inline constexpr double undefined_backtrack = 0.4;   ///< Where there is no value to interpolate.
inline constexpr int most_backtracks = 40;

// ---- Penalty (Byrd, Nocedal and Waltz, 2008) ----

inline constexpr double penalty_growth = 10;
/// epsilon_1: the share of the best possible gain in linearized feasibility that a step must make.
inline constexpr double steering_share = 0.1;
inline constexpr int steering_powers = 4;        ///< So many growths stand for an infinite penalty.
inline constexpr double penalty_margin = 2;      ///< Over the multipliers (NW, equation 18.32).
inline constexpr double largest_penalty = 1e12;  ///< Times the first.

// ---- Subproblem ----

inline constexpr double duality_gap = 1e-3;       ///< As a share of the step's gain,
inline constexpr double feasibility_gap = 1e-8;   ///< and the part that is due to constraints.
inline constexpr int most_dual_steps = 40;        ///< Plus two for each constraint.
inline constexpr double dual_resolution = 1e-12;  ///< A relative change of the multipliers.
inline constexpr double dual_flatness = 0.1;      ///< Wolfe's c_2 for their line search.

// ---- Scaling ----

inline constexpr double lengths_per_range = 4;  ///< Between a variable's two bounds.
inline constexpr double widest_range = 1e9;     ///< Wider bounds stand for none.
/// Sizes within this factor of the median are taken to be in the same unit. By trial.
inline constexpr double same_unit = 30;
/// The objective's scale is at most this share of its variation, which no offset changes,
inline constexpr double variation_share = 0.1;
inline constexpr double terms_share = 1e-3;  ///< and at least this share of its terms.
inline constexpr double unseen_progress =
    100;  ///< The variation is at most so many times the progress,
inline constexpr double least_variation =
    1e-6;  ///< and at least this share of the value and terms.
/// The scale stays this many times above the error of a gradient, relative to its terms.
inline constexpr double noise_margin = 1e4;
/// Where the value and all its terms vanish: this share of the decrease.
inline constexpr double vanishing_scale = 1e-12;

// ---- Hessian model ----

inline constexpr double first_step = 0.5;  ///< In lengths.
/// Up to so many variables the Hessian is measured whole: always, and once steps have cost more.
inline constexpr Index always_measured = 24;
inline constexpr Index largest_measured = 400;
inline constexpr int measuring_period = 30;  ///< Steps, plus one for each variable if it is whole.
/// A probe's curvature term, as a share of the objective's scale: small, but above rounding.
inline constexpr double probe_energy = 1e-10;
inline constexpr double probe_growth = 300;     ///< While no curvature shows.
inline constexpr double visible_change = 1e-3;  ///< Of a gradient, relative to itself.
inline constexpr int most_probe_attempts = 6;
inline constexpr double curvature_leeway = 10;        ///< A smaller error of the diagonal is left.
inline constexpr double least_eigenvalue = 1e-9;      ///< Of the Hessian with a unit diagonal.
inline constexpr double negative_eigenvalue = -1e-4;  ///< Less may be the error of differences.
inline constexpr double faint_curvature =
    1e-3;  ///< Over a length, of the variable's share of the scale.
inline constexpr int most_conjugate_steps = 300;
inline constexpr double conjugate_probe = 1e-4;  ///< In lengths.
/// Shares of a direction of negative curvature, or of Newton's step, that are tried in turn.
inline constexpr std::array escape_lengths{1.0, 0.4, -0.4, 0.1, -0.1, 3e-3, -3e-3, 1e-4, -1e-4};

// ---- Termination ----

/// Complementarity is first-order in the value, so it weighs more than the gradient. By trial.
inline constexpr double complementarity_weight = 1e3;
/// Among many smoothed kinks, lengths are so many widths, but no less than this share. By trial.
inline constexpr double kink_length = 10;
inline constexpr double most_narrowing = 1e-4;
inline constexpr Index most_samples = 24;        ///< Pairs of gradients around one point.
inline constexpr int steps_before_sampling = 2;  ///< That do not halve the residual.
inline constexpr double sample_reach = 30;       ///< Times the step that the tolerance would allow.
/// The gradients' relative error, as a share of the KKT residual (Dembo, Eisenstat and Steihaug).
inline constexpr double forcing_term = 0.01;
inline constexpr double first_accuracy = 1e-4;
inline constexpr double rough_tolerance = 1e-3;  ///< Of reviews on the way.
inline constexpr double value_error =
    0.1;  ///< Of the tolerance: what values may be off by, after a failed step.
inline constexpr double least_progress = 1e-4;  ///< Of the gain that the KKT residual promises.
inline constexpr int patience = 60;  ///< Steps without progress, plus one for each variable.
inline constexpr Index most_patience = 150;    ///< For the variables.
inline constexpr int most_idle_passes = 2000;  ///< Changes of the surrogate without a step.
inline constexpr double diverged = 1e17;       ///< x or the value has grown so many times.

// ---- Smoothing (Facchinei, Jiang and Qi, 1999) ----

inline constexpr double first_width = 0.03;
inline constexpr double width_reduction = 0.1;
inline constexpr double least_width = 1e-11;
inline constexpr int most_idle_stages = 4;  ///< In which its effect does not halve.
/// Times the tolerance: an effect on an integral that is accepted once x has stopped gaining.
inline constexpr double harmless_shift = 300;
/// Of a rule's estimated error: about what it costs the minimum (see CellRule::leeway).
inline constexpr double rule_share = 0.05;
inline constexpr double valley_width = 0.25;  ///< In lengths, for each variable.
inline constexpr double narrow_width = 5;     ///< Times the tolerance.
/// Where break points can be followed, the second stage is followed by so many steps without
/// smoothing.
inline constexpr std::int64_t unsmoothed_steps = 60;
inline constexpr Index largest_unsmoothed = 100;  ///< More variables meet too many kinks at once.
inline constexpr double stage_tolerance = 0.03;   ///< Times the width.
inline constexpr double least_jump = 1e3;         ///< Times the tolerance.
inline constexpr int jump_bisections = 8;
/// Where the response may jump, the answer is compared with points so many lengths away, on both
/// sides along so many directions.
inline constexpr double neighbour_distance = 2e-4;
inline constexpr Index most_neighbours = 8;
/// Cuts are kept clear by the width to this power. Smoothing distorts a layer of its square.
inline constexpr double margin_power = 1.5;

// ---- Bundle (Kiwiel, 1985) ----

inline constexpr double locality = 0.1;  ///< gamma, as a share of the kink in the gradient.
inline constexpr Index most_planes = 40;

// ---- The outer loops. All by trial. Costs are Phi::cost, so no result depends on the machine.
// ----

inline constexpr std::int64_t usual_iterations = 2000;
inline constexpr double cheap_cost =
    16;  ///< Up to here opt tries many weights, and reviews come early.
inline constexpr std::int64_t first_review = 24;  ///< In steps.
inline constexpr std::int64_t first_cheap_review = 4;
inline constexpr std::int64_t trial_steps = 60;  ///< Each gets so many steps, to this tolerance,
inline constexpr double trial_tolerance = 0.1;
inline constexpr double trial_margin = 0.01;  ///< and goes on if within this share of the best,
inline constexpr std::size_t finalists = 2;   ///< and among so many, or twice as many if cheap.
inline constexpr int most_restarts = 3;
/// A restart from a better point smooths so much less, or it would be led away again.
inline constexpr double restart_reduction = 0.01;
/// Scales that were taken where the objective was so much larger are taken anew.
inline constexpr double stale_calibration = 1e3;
/// In lengths: off a point where the follower has no multipliers.
inline constexpr double inward_move = 0.2;

// ---- starts=auto ----

inline constexpr std::int64_t automatic_starts = 24;
inline constexpr double tiny_cost = 8;     ///< Any model so small can afford random starts.
inline constexpr double small_cost = 100;  ///< This one can, if its constraints make local optima.
inline constexpr double starts_budget = 5e5;  ///< In lower solves times their cost,
inline constexpr double solve_overhead = 8;   ///< which has this added.
inline constexpr double idle_share =
    0.1;  ///< Of that is spent even if no other minimum is expected.
/// A model with kinks up to this cost, in so few variables, is polled around the best point.
inline constexpr double polled_cost = 5000;
inline constexpr Index polled_variables = 4;
inline constexpr int poll_scales = 7;  ///< Each half of the last, from two lengths.

}  // namespace parameters

}  // namespace bmoll
