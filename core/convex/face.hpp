#pragma once

#include "core/convex/kkt_test.hpp"
#include "core/linalg/quasi_newton.hpp"

namespace bmoll {

/// The directions along which a solution stays one, to first order: those on which the Hessian of
/// the Lagrangian vanishes, and no constraint of positive multiplier changes.
class FlatDirections {
 public:
  /// `kkt` is the program's, and is in use for as long as this is.
  FlatDirections(KktStep& kkt, const Vector& z, const Vector& multipliers);

  /// Moves the program to z, which is any of its solutions, and factorizes the KKT matrix of those
  /// constraints. False where it is undefined.
  bool prepare(const Vector& z);
  /// A random flat direction, whose largest entry is one length. Empty if there is none.
  [[nodiscard]] Vector sample();
  /// Whether a function with this gradient changes along any.
  [[nodiscard]] bool change(const Vector& gradient);
  /// As ConvexSolver::solve_kkt. The solution has no part along a flat direction.
  bool solve(Vector& primal, Vector& dual);
  /// Whether z, too, passes the KKT test with these multipliers. Moves the program.
  [[nodiscard]] bool solved_by(const Vector& z);

  [[nodiscard]] const KktStep& kkt() const { return kkt_; }
  /// The solution, with a slack of zero and a multiplier only where a constraint binds.
  [[nodiscard]] const PrimalDualPoint& point() const { return point_; }

 private:
  bool factorize();
  bool project(Vector& v);

  const Barrier exact_;
  KktStep& kkt_;
  KktTest test_;
  PrimalDualPoint point_;
  Vector multipliers_;  ///< As given.
  bool classified_ = false;
  double stationarity_ = 0;
  Vector violations_;
};

/// The solutions of a convex program, as the feasible set of another (Mangasarian, 1988): the
/// constraints that bind become equalities, and so do the independent rows of the Hessian.
///
/// Its objective is the inner program's, which the caller may have changed, or else a quadratic.
class Face final : public ConvexProgram {
 public:
  /// `flat` is prepared.
  explicit Face(FlatDirections& flat);

  /// The objective becomes slope' d + d' B d / 2 in d = z - centre. `model` must outlive its use.
  void set_quadratic(const Vector& centre, const Vector& slope, const QuasiNewton& model);

  bool move(const Vector& z) override;
  double value() override { return model_ != nullptr ? value_ : inner_.value(); }
  Hessian* hessian(VectorIn multipliers) override;
  bool move_constraints(const Vector& z) override;
  bool constraint_hessian(VectorIn multipliers, SparseMatrix& triangle) override;
  [[nodiscard]] Vector gradient_terms() const override { return terms_; }

  /// The multipliers of the Hessian's rows, each at its variable.
  [[nodiscard]] Vector hessian_multipliers(const Vector& multipliers) const;

  bool single_point = false;  ///< The Hessian alone leaves no room.
  bool degenerate = false;    ///< Curvature that is there nearby vanishes at the solution.

 private:
  [[nodiscard]] SparseMatrix curvature_on_face(FlatDirections& flat);
  void add_nearby_curvature(FlatDirections& flat, const Vector& noise_level,
                            SparseMatrix& triangle);
  void copy_constraints(const Vector& z);
  /// Without those of the rows that are held, and so linear here.
  [[nodiscard]] Vector inner_multipliers(VectorIn multipliers) const;

  ConvexProgram& inner_;
  const Index inner_rows_;
  const Vector origin_;
  Vector violations_;  ///< At the origin, where they are rounding error.
  std::vector<Index> hessian_rows_;

  const QuasiNewton* model_ = nullptr;
  Vector centre_, slope_, terms_;
  double value_ = 0;
  DenseHessian dense_;
  std::unique_ptr<SparseHessian> sparse_;
};

}  // namespace bmoll
