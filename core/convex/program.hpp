#pragma once

#include <vector>

#include "core/linalg/hessian.hpp"

namespace bmoll {

/// A smooth convex problem in z: the follower's, a projection on X, or a step of the leader.
class ConvexProgram {
 public:
  virtual ~ConvexProgram() = default;

  /// Moves to z and fills `gradient`, `constraints` and `jacobian`. False where undefined.
  virtual bool move(const Vector& z) = 0;
  /// The objective at that point; not finite where undefined.
  virtual double value() = 0;
  /// The Hessian of the Lagrangian at that point; null where undefined.
  virtual Hessian* hessian(VectorIn multipliers) = 0;

  /// The size of the terms that were summed into each entry of the gradient.
  [[nodiscard]] virtual Vector gradient_terms() const { return gradient.cwiseAbs(); }

  [[nodiscard]] bool unconstrained() const {
    return equality.empty() && min.maxCoeff() == -infinity && max.minCoeff() == infinity;
  }

  Vector min, max;
  std::vector<bool> equality;  ///< One entry per constraint; the others are `<= 0`.
  bool linear_constraints = true;
  bool quadratic = false;        ///< The Hessian is the same at every z.
  bool strictly_convex = false;  ///< Known in advance, so that it need not be checked.
  double noise = epsilon;        ///< Relative error of the gradient.
  Vector least_size;             ///< If not empty: z[j] counts as at least this large.

  Vector gradient;
  Vector constraints;
  SparseRows jacobian;
};

enum class Verdict {
  solved,
  undefined,
  infeasible,
  no_minimum,
  not_convex,
  not_unique,
  linear,
  not_converged,
};

/// Says how large each variable is, whatever its units, so that a step can be called small.
///
/// An entry that happens to be near zero borrows the size of the others: the lesser of their plain
/// and their curvature-weighted mean, since one of the two is too generous when units are mixed.
class Yardstick {
 public:
  /// `curvature` is the positive scale of the Hessian's diagonal.
  void calibrate(const Vector& z, const Vector& least_size, const Vector& curvature);
  /// The largest entry of `step`, relative to its variable's size.
  [[nodiscard]] double measure(const Vector& step) const;
  [[nodiscard]] Vector sizes() const { return squares_.cwiseSqrt(); }
  /// The mean of curvature times size squared: a typical change of the objective.
  [[nodiscard]] double energy() const { return energy_; }

 private:
  Vector squares_;
  double energy_ = 0;
};

/// Tries `attempt` with ever larger multiples of the Hessian's diagonal added, starting from none.
/// Returns the first multiple that works, or infinity.
template <typename Attempt>
double regularize(Attempt attempt) {
  for (const double multiple : {0.0, 1e-8, 1e-5, 1e-3, 0.1, 2.0, 30.0, 1e3, 1e6, 1e12}) {
    if (attempt(multiple)) return multiple;
  }
  return infinity;
}

/// A Hessian that needs no larger multiple than this is singular, not indefinite.
inline constexpr double merely_singular = 1e-8;

}  // namespace bmoll
