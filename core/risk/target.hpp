#pragma once

#include <vector>

#include "core/support/linear_algebra.hpp"

namespace bmoll {

/// Smooth functions at one point. The function to minimize is the largest of them.
struct Pieces {
  Vector values;
  Matrix gradients;               ///< A column per piece.
  Vector magnitudes;              ///< The size of the terms behind each value.
  std::vector<Index> objectives;  ///< The upper objective that each piece belongs to.

  Vector totals;  ///< Where the pieces blend several upper objectives: the value of each.

  void resize(Index variables, Index count) {
    values.resize(count);
    gradients.resize(variables, count);
    magnitudes.resize(count);
    objectives.resize(count);
  }
};

/// What a review did. After `variables`, nothing learned about the old point holds.
enum class Change { none, pieces, variables };

/// What an upper method minimizes: a cheap stand-in for a true function, such as a quadrature rule
/// or a few worst cases, together with the means to check the stand-in and improve it.
class Target {
 public:
  virtual ~Target() = default;

  /// Throws Failure where the function does not exist. The pieces keep their number and order until
  /// adapt or review says otherwise.
  virtual void evaluate(const Vector& z, Pieces& pieces) = 0;
  /// The point last evaluated is the new iterate.
  virtual void accept() {}
  /// Takes in what the last line search revealed. True if the pieces changed.
  virtual bool adapt() { return false; }
  /// Compares the stand-in with the true function at z, and mends it if it is off by more than
  /// `tolerance`, relatively. Comes before the first evaluate.
  virtual Change review(Vector& /*z*/, double /*tolerance*/) { return Change::none; }

  /// The relative error to allow in gradients.
  virtual void set_accuracy(double /*accuracy*/) {}
  /// Whether the pieces themselves have kinks.
  [[nodiscard]] virtual bool kinked() const { return false; }
  /// Whether they are rounded so little that a step is likely to cross some.
  [[nodiscard]] virtual bool sharp() const { return kinked(); }
  /// Rounds those kinks over this relative width; zero restores them.
  virtual void smooth(double /*width*/) {}
  /// Turns on or off what keeps the rounded target from sloping away. False if there is none.
  virtual bool set_leashed(bool /*leashed*/) { return false; }
};

}  // namespace bmoll
