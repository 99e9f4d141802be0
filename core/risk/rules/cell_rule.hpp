#pragma once

#include <list>

#include "core/risk/rules/cell.hpp"

namespace bmoll {

/// Adaptive Gauss quadrature for two to four objectives. It raises a cell's order where phi is
/// smooth, and halves the cell where it is not.
class CellRule final : public Rule {
 public:
  CellRule(Phi& phi, Vector concentrations, bool with_atoms, Partition partition);

  double estimate_error(const Vector& x, const Integrand& integrand) override;
  [[nodiscard]] double leeway(Index variables) const override;
  [[nodiscard]] bool is_coarse() const override { return coarse_; }
  bool refine() override;
  [[nodiscard]] bool sees_jump() const override;

  [[nodiscard]] Vector atom_masses() const override;
  [[nodiscard]] Vector atom_values(const Vector& node_values) const override;
  [[nodiscard]] Vector atom_widths(const Vector& atom_values) const override;
  [[nodiscard]] Vector node_shares(const Vector& atom_shares) const override;

 private:
  Grid make_grid(const std::vector<Interval>& box, Index order);
  void populate(Grid& grid, const std::vector<Interval>& box, const Cell* parent,
                const Response* start = nullptr) const;
  void finish(Cell& cell);
  Cell make_cell(const std::vector<Interval>& box, const Cell* parent,
                 const Response* start = nullptr);
  void split_at(std::vector<double> breaks, std::vector<Response*> known);
  void raise(Cell& cell);
  void collect();
  template <typename Part>
  Vector join(Part part) const;

  Phi& phi_;
  Vector shape_;
  bool with_atoms_;
  bool coarse_ = false;
  std::vector<Index> orders_;
  BetaRules gauss_;
  std::list<Cell> cells_;
};

}  // namespace bmoll
