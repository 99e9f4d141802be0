#pragma once

#include <array>
#include <functional>
#include <vector>

#include "capi/callbacks/caller.hpp"
#include "core/problem/differences_hessian.hpp"

namespace bmoll::capi {

/// The derivatives that the user left out, at the caller's point, by differences of the best thing
/// supplied. `multipliers` are those of the constraints that a callback computes.
///
/// Where callbacks are not thread-safe they see the points in one order, so what was measured at
/// earlier points may serve again without making a result depend on timing.
class Fallback {
 public:
  Fallback(const CallbackProblem& problem, Caller& caller) : problem_(problem), caller_(caller) {}

  bool objective_gradients(std::int32_t level, std::int32_t by, Matrix& gradients);
  bool jacobian(std::int32_t group, std::int32_t by, VectorOut entries);
  /// The gradient in x of multipliers' g.
  bool pullback(VectorIn multipliers, VectorOut by_x);

  bool hessian(VectorIn weights, VectorIn multipliers, VectorOut entries);
  bool upper_constraint_hessian(VectorIn multipliers, VectorOut entries);
  /// The gradient of v' dL/dy in the variables of the level `by`.
  bool product(std::int32_t by, VectorIn weights, VectorIn multipliers, VectorIn v,
               VectorOut product);

 private:
  using Function = std::function<bool(Point, VectorOut)>;
  /// The objectives' or the constraints' part of a Lagrangian. One may have a gradient and the
  /// other not, so they are differenced apart.
  struct Term {
    Function parts;  ///< The objectives, or the constraints.
    Vector weights;
    HessianFromValues* hessian;
    Function gradient;  ///< In the variables of its own level; may be empty.
  };

  Function values_of(std::int32_t group, bool objectives);
  Differences differences(std::int32_t by, Function function, Index outputs, double noise = 0);
  static Function sum_of(const Term& term, bool with_parts = false);
  bool is_jacobian_unchanged();
  Term objective_term(VectorIn weights);
  Term constraint_term(std::int32_t level, VectorIn multipliers);
  std::vector<Term> lower_terms(std::int32_t by, VectorIn weights, VectorIn multipliers);
  bool add_columns(std::int32_t by, Function function, Index outputs, const Layout& layout,
                   VectorOut entries);
  bool add_hessian(std::int32_t level, const Term& term, const Layout& layout, VectorOut entries);
  bool mixed_from_gradient(const Term& term, VectorIn v, VectorOut product);
  bool product_from_values(std::int32_t by, const Term& term, VectorIn v, VectorOut product);

  const CallbackProblem& problem_;
  Caller& caller_;
  /// Every stencil asks for the values at its centre, and at the same few points within rounding.
  struct Centre {
    Vector x, y;
    std::uint64_t sample = 0;
    std::vector<std::pair<Vector, Vector>> values;  ///< At each y.
  };
  std::array<Centre, 2> lower_centres_;  ///< Of the constraints, and of the objectives.
  HessianFromValues objective_hessian_;
  std::array<HessianFromValues, 2> constraint_hessians_;
  /// The last Jacobian in y of linear lower constraints, and where it was measured.
  struct {
    Vector x, y, values, entries;
  } linear_;
};

}  // namespace bmoll::capi
