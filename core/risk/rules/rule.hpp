#pragma once

#include <memory>

#include "core/lower/phi.hpp"
#include "core/risk/statistic.hpp"

namespace bmoll {

/// What a rule is to integrate.
struct Integrand {
  const Statistic& statistic;
  Vector thresholds;  ///< One per upper objective.
  Vector scales;      ///< Errors are relative to these.

  [[nodiscard]] double operator()(double phi, Index objective) const {
    return statistic.integrand(phi, thresholds[objective]);
  }
};

/// How a rule of cells is to begin.
struct Partition {
  /// With many cells, since no estimate of the error sees a bump that lies between the nodes.
  bool fine = false;
  /// With two objectives: the first weights at which phi has kinks, and responses to start from.
  std::vector<double> breaks{};
  std::vector<Response*> known{};
};

/// The leader's beliefs about the weights, as nodes and masses that can be refined.
class Rule {
 public:
  /// The rule that suits the number of objectives and the options.
  static std::unique_ptr<Rule> create(Phi& phi, const Options& options, const Statistic& statistic,
                                      const Partition& partition);
  /// That rule if the distribution of the responses is finite; otherwise null.
  static std::unique_ptr<Rule> create_finite(Phi& phi, const Options& options);
  /// The same as `create`, whatever the kind of follower.
  static std::unique_ptr<Rule> create_general(Phi& phi, const Options& options,
                                              const Statistic& statistic,
                                              const Partition& partition);
  virtual ~Rule() = default;

  /// Moves the nodes and masses, if they depend on x. False if the rule has to give up.
  virtual bool follow(const Vector& /*x*/) { return true; }
  /// Adds what that does to a function with these derivatives in the masses.
  virtual void add_mass_gradient(const Vector& /*x*/, const Vector& /*by_masses*/,
                                 VectorOut /*gradient*/) {}
  /// Whether the nodes and masses are the distribution itself.
  [[nodiscard]] virtual bool exact() const { return false; }

  /// The largest relative error over the upper objectives. The nodes are up to date at x.
  virtual double estimate_error(const Vector& /*x*/, const Integrand& /*integrand*/) { return 0; }
  /// How many times that error exceeds what it can cost a minimization over so many variables.
  [[nodiscard]] virtual double leeway(Index /*variables*/) const { return 1; }
  /// Whether a fine Partition would have given it more nodes to begin with.
  [[nodiscard]] virtual bool is_coarse() const { return false; }
  /// Acts on the last estimate. False if the rule has used up its budget.
  virtual bool refine() { return false; }
  /// Another rule to try when this one ended at `error`; null if none would do better.
  virtual std::unique_ptr<Rule> successor(double /*error*/) { return nullptr; }

  /// Whether phi seems to jump between neighbouring weights, going by the last estimate.
  [[nodiscard]] virtual bool sees_jump() const { return false; }

  // A tail needs a finer picture of phi than a mean does: atoms, whose values are linear in the
  // nodes' values. Unless a rule can interpolate, they are the nodes.
  [[nodiscard]] virtual Vector atom_masses() const { return masses; }
  [[nodiscard]] virtual Vector atom_values(const Vector& node_values) const { return node_values; }
  /// Half of how much phi varies within each atom.
  [[nodiscard]] virtual Vector atom_widths(const Vector& atom_values) const {
    return Vector::Zero(atom_values.size());
  }
  /// The transpose of atom_values.
  [[nodiscard]] virtual Vector node_shares(const Vector& atom_shares) const { return atom_shares; }

  std::vector<Response*> nodes;
  Vector masses;
};

/// The most nodes that a rule may take, by what they cost in time and memory.
std::size_t node_budget(const Phi& phi);

/// One upper objective's phi at each of the responses.
Vector values_of(std::span<Response* const> responses, Index objective);

}  // namespace bmoll
