#include "core/risk/rules/cell_rule.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace bmoll {
namespace {

/// The first serves only as a check. Several axes need odd orders, so that each has a middle line;
/// one axis takes even ones, which threads can share equally.
std::vector<Index> orders_for(Index dimensions) {
  if (dimensions == 1) return {4, 6, 10, 16};
  return dimensions == 2 ? std::vector<Index>{3, 5, 9, 15} : std::vector<Index>{3, 5, 7, 11};
}

/// `point` is on the box's own scale.
Vector weights_at(const std::vector<Interval>& box, const Vector& point) {
  Vector weights(point.size() + 1);
  double rest = 1;
  for (Index d = 0; d < point.size(); ++d) {
    weights[d] = rest * (box[d].before + box[d].width * point[d]);
    rest *= box[d].after + box[d].width * (1 - point[d]);
  }
  weights[point.size()] = rest;
  return weights;
}

Vector node_of(const Grid& grid, Index entry) {
  Vector point(grid.axes.size());
  for (Index d = 0; d < point.size(); ++d) {
    const Vector& nodes = grid.axes[d].nodes;
    point[d] = nodes[entry % nodes.size()];
    entry /= nodes.size();
  }
  return point;
}

const Response& nearest(const Cell& cell, const std::vector<Interval>& box, const Vector& point) {
  Index entry = 0;
  for (Index d = point.size() - 1; d >= 0; --d) {
    const double there =
        (box[d].before - cell.box[d].before + box[d].width * point[d]) / cell.box[d].width;
    const Vector& nodes = cell.rule.axes[d].nodes;
    Index closest = 0;
    (nodes.array() - there).abs().minCoeff(&closest);
    entry = entry * nodes.size() + closest;
  }
  return cell.rule.responses[entry];
}

}  // namespace

CellRule::CellRule(Phi& phi, Vector concentrations, bool with_atoms, Partition partition)
    : phi_(phi), shape_(std::move(concentrations)), with_atoms_(with_atoms) {
  orders_ = orders_for(shape_.size() - 1);
  const std::size_t dimensions = shape_.size() - 1;
  const std::size_t affordable =
      phi.cost() > 16 ? 1 : std::array<std::size_t, 3>{24, 4, 1}.at(dimensions - 1);
  const std::size_t parts = partition.fine ? affordable : 1;
  coarse_ = parts < affordable;
  const double width = 1 / static_cast<double>(parts);
  std::vector<double>& breaks = partition.breaks;
  if (!breaks.empty()) {
    for (std::size_t part = 0; part <= parts; ++part)
      breaks.push_back(static_cast<double>(part) / static_cast<double>(parts));
    split_at(breaks, std::move(partition.known));
  }
  for (std::size_t cell = 0; breaks.empty() && cell < (dimensions == 2 ? parts * parts : parts);
       ++cell) {
    std::vector<Interval> box;
    for (std::size_t rest = cell; box.size() < dimensions; rest /= parts) {
      const auto before = static_cast<double>(rest % parts);
      box.push_back({width * before, width, width * (static_cast<double>(parts - 1) - before)});
    }
    cells_.push_back(make_cell(box, nullptr));
  }
  collect();
}

void CellRule::split_at(std::vector<double> breaks, std::vector<Response*> known) {
  const auto first_weight = [](const Response* response) { return response->weights[0]; };
  std::ranges::sort(breaks);
  std::ranges::sort(known, {}, first_weight);
  for (std::size_t k = 1; k < breaks.size(); ++k) {
    if (breaks[k] == breaks[k - 1]) continue;
    const double middle = (breaks[k - 1] + breaks[k]) / 2;
    auto start = std::ranges::lower_bound(known, middle, {}, first_weight);
    if (start == known.end() || (start != known.begin() && first_weight(*start) > breaks[k]))
      --start;
    cells_.push_back(
        make_cell({{breaks[k - 1], breaks[k] - breaks[k - 1], 1 - breaks[k]}}, nullptr, *start));
  }
}

Grid CellRule::make_grid(const std::vector<Interval>& box, Index order) {
  Grid grid;
  std::vector<Matrix> factors;
  for (Index d = 0; d + 1 < shape_.size(); ++d) {
    const double rest = shape_.tail(shape_.size() - d - 1).sum();
    grid.axes.push_back(gauss_.axis(shape_[d], rest, box[d], order));
    factors.emplace_back(grid.axes.back().masses);
  }
  grid.masses = apply_along_each(factors, Vector::Ones(1));
  return grid;
}

void CellRule::populate(Grid& grid, const std::vector<Interval>& box, const Cell* parent,
                        const Response* start) const {
  if (start == nullptr) start = &phi_.centre();
  grid.responses.reserve(grid.masses.size());
  for (Index entry = 0; entry < grid.masses.size(); ++entry) {
    const Vector point = node_of(grid, entry);
    grid.responses.emplace_back(weights_at(box, point),
                                parent != nullptr ? nearest(*parent, box, point) : *start);
  }
}

// Lays out what follows from the cell's rule: its faces and atoms.
void CellRule::finish(Cell& cell) {
  const Vector middle = node_of(cell.rule, cell.rule.masses.size() / 2);
  for (Index face = 0; face < 2 * middle.size(); ++face) {
    Vector point = middle;
    point[face / 2] = static_cast<double>(face % 2);
    if (static_cast<Index>(cell.faces.size()) == face) {
      cell.faces.emplace_back(Vector(), nearest(cell, cell.box, point));
    }
    cell.faces[face].set_weights(weights_at(cell.box, point));
  }
  if (!with_atoms_) return;
  constexpr std::array<Index, 3> atom_orders{64, 32, 14};
  if (cell.atoms.axes.empty()) {
    cell.atoms = make_grid(cell.box, atom_orders.at(cell.box.size() - 1));
  }
  cell.to_atoms.clear();
  for (std::size_t d = 0; d < cell.box.size(); ++d) {
    cell.to_atoms.push_back(interpolation(cell.rule.axes[d].nodes, cell.atoms.axes[d].nodes));
  }
}

Cell CellRule::make_cell(const std::vector<Interval>& box, const Cell* parent,
                         const Response* start) {
  Cell cell;
  cell.box = box;
  cell.level = 1;
  cell.check = make_grid(box, orders_[0]);
  cell.rule = make_grid(box, orders_[1]);
  populate(cell.check, box, parent, start);
  populate(cell.rule, box, parent, start);
  finish(cell);
  return cell;
}

void CellRule::raise(Cell& cell) {
  Grid finer = make_grid(cell.box, orders_[++cell.level]);
  populate(finer, cell.box, &cell);
  cell.check = std::move(cell.rule);
  cell.rule = std::move(finer);
  cell.error_before_raise = cell.error;
  finish(cell);
}

template <typename Part>
Vector CellRule::join(Part part) const {
  std::vector<double> joined;
  for (const Cell& cell : cells_) {
    const Vector own = part(cell);
    joined.insert(joined.end(), own.begin(), own.end());
  }
  return Eigen::Map<const Vector>(joined.data(), static_cast<Index>(joined.size()));
}

void CellRule::collect() {
  nodes.clear();
  for (Cell& cell : cells_) {
    for (Response& response : cell.rule.responses) nodes.push_back(&response);
    for (Response& response : cell.check.responses) response.by_x.resize(0, 0);
  }
  for (Response* node : nodes) node->kept.wanted = phi_.can_keep(2 * nodes.size());
  masses = join([](const Cell& cell) { return cell.rule.masses; });
}

double CellRule::estimate_error(const Vector& x, const Integrand& integrand) {
  std::vector<Response*> others;
  for (Cell& cell : cells_) {
    for (Response& response : cell.check.responses) others.push_back(&response);
    for (Response& response : cell.faces) others.push_back(&response);
  }
  // Values are good to the square of the tolerance.
  const double tolerance = phi_.tolerance();
  phi_.set_tolerance(std::max(tolerance, 1e-6));
  phi_.evaluate(x, others, Need::values);
  phi_.set_tolerance(tolerance);
  double error = 0;
  for (Cell& cell : cells_) {
    cell.assess(integrand, phi_.kinked() || phi_.structure().kinked_upper);
    error += cell.error;
  }
  return error;
}

// Each variable can settle on the kink of one node, and so lose about that cell's error. The errors
// of the other cells only tilt the mean, which costs their square. The estimate at a kink is about
// four times the true error.
double CellRule::leeway(Index variables) const {
  if (!phi_.kinked() || shape_.size() > 2 || std::ssize(cells_) <= variables) return 1;
  Vector errors = join([](const Cell& cell) { return Vector::Constant(1, cell.error); });
  std::ranges::sort(errors);
  const double worst = errors.tail(variables).sum();
  const double ratio = worst > 0 ? errors.sum() / worst : 1;
  return ratio * std::min(ratio, 4.0);
}

bool CellRule::refine() {
  if (nodes.size() >= node_budget(phi_)) return false;
  double worst = 0;
  for (const Cell& cell : cells_) worst = std::max(worst, cell.error);
  bool refined = false;
  for (auto cell = cells_.begin(); cell != cells_.end();) {
    const bool can_raise = cell->level + 1 < static_cast<int>(orders_.size()) && !cell->wants_split;
    std::vector<Interval> half = cell->box;
    Interval& side = half[cell->roughest_axis];
    if (cell->error < 0.2 * worst || (!can_raise && side.width < 1e-15)) {
      ++cell;
      continue;
    }
    refined = true;
    if (can_raise) {
      raise(*cell++);
      continue;
    }
    side.width /= 2;
    side.after += side.width;
    cells_.insert(cell, make_cell(half, &*cell));
    side = {side.before + side.width, side.width, cell->box[cell->roughest_axis].after};
    cells_.insert(cell, make_cell(half, &*cell));
    cell = cells_.erase(cell);
  }
  collect();
  return refined;
}

// Across a narrow cell, a continuous phi changes about in proportion to the width.
bool CellRule::sees_jump() const {
  if (!phi_.kinked()) return false;
  for (Index k = 0; k < nodes.front()->values.size(); ++k) {
    const Vector all = values_of(nodes, k);
    const double range = all.maxCoeff() - all.minCoeff() + 1e-9 * all.cwiseAbs().maxCoeff();
    for (const Cell& cell : cells_) {
      for (std::size_t d = 0; d < cell.box.size(); ++d) {
        const double width = cell.box[d].width;
        const double change = cell.faces[2 * d].values[k] - cell.faces[2 * d + 1].values[k];
        const bool inside = cell.box[d].before > 10 * width && cell.box[d].after > 10 * width;
        if (inside && std::abs(change) > range * std::min(1e3 * width, 0.9) && width < 0.01) {
          return true;
        }
      }
    }
  }
  return false;
}

Vector CellRule::atom_masses() const {
  return join([](const Cell& cell) { return cell.atoms.masses; });
}

Vector CellRule::atom_values(const Vector& node_values) const {
  Index end = 0;
  return join([&](const Cell& cell) {
    end += cell.rule.masses.size();
    return apply_along_each(cell.to_atoms, node_values.head(end).tail(cell.rule.masses.size()));
  });
}

Vector CellRule::atom_widths(const Vector& atom_values) const {
  Index end = 0;
  return join([&](const Cell& cell) {
    end += cell.atoms.masses.size();
    return cell.atom_widths(atom_values.head(end).tail(cell.atoms.masses.size()));
  });
}

Vector CellRule::node_shares(const Vector& atom_shares) const {
  Index end = 0;
  return join([&](const Cell& cell) {
    std::vector<Matrix> transposed;
    transposed.reserve(cell.to_atoms.size());
    for (const Matrix& matrix : cell.to_atoms) transposed.emplace_back(matrix.transpose());
    end += cell.atoms.masses.size();
    return apply_along_each(transposed, atom_shares.head(end).tail(cell.atoms.masses.size()));
  });
}

}  // namespace bmoll
