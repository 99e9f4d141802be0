#include "capi/callbacks/problem.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "capi/callbacks/followers.hpp"
#include "core/support/error.hpp"
#include "core/support/limits.hpp"

namespace bmoll::capi {
namespace {

/// Without a Hessian or its pattern, a larger lower level is solved from differenced products.
constexpr Index largest_differenced_dense = 300;

Vector to_vector(const std::vector<double>& values) {
  return Eigen::Map<const Vector>(values.data(), static_cast<Index>(values.size()));
}

/// Enough to name a constraint when asked, without a string for each.
struct RowNames {
  struct Row {
    std::size_t block;
    Index index;  ///< From 1, or 0 in a block of one.
    const char* side;
  };
  const char* unnamed = "constraint";
  std::vector<std::string> blocks;
  std::vector<Row> rows;

  void start_block(const std::string& name) {
    blocks.push_back(name.empty() ? fmt::format("{}{}", unnamed, blocks.size() + 1) : name);
  }
  void add(Index row, Index count, const char* side = "") {
    rows.push_back({blocks.size() - 1, count == 1 ? 0 : row + 1, side});
  }
  [[nodiscard]] std::string at(Index constraint) const {
    const Row& row = rows.at(constraint);
    return blocks[row.block] + (row.index > 0 ? fmt::format("[{}]", row.index) : "") + row.side;
  }
};

/// Collects rows given as min <= A v <= max, in the solver's form: one side at a time.
struct LinearRows {
  std::vector<Eigen::Triplet<double>> entries;
  std::vector<double> limits;

  void add(const LinearBlock& block, Index size, Constraints& constraints, RowNames& names) {
    names.start_block(block.name);
    const auto count = static_cast<Index>(block.min.size());
    const Layout layout(block.pattern, count, size, Layout::Order::by_rows,
                        fmt::format("the matrix of '{}'", names.blocks.back()));
    if (layout.given.size() != block.values.size()) {
      throw InputError(
          fmt::format("variables were added after the dense matrix of '{}'", names.blocks.back()));
    }
    Vector values(layout.size());
    layout.gather(to_vector(block.values), values);
    Index end = 0;
    for (Index row = 0; row < count; ++row) {
      const Index begin = end;
      while (end < layout.size() && layout.entries[end].row == row) ++end;
      const double min = block.min[row];
      const double max = block.max[row];
      const bool both = min < max && std::isfinite(min) && std::isfinite(max);
      const auto add_side = [&](double sign, double limit, const char* side) {
        for (Index k = begin; k < end; ++k) {
          if (values[k] == 0) continue;
          entries.emplace_back(limits.size(), layout.entries[k].column, sign * values[k]);
        }
        limits.push_back(sign * limit);
        constraints.equality.push_back(min == max);
        names.add(row, count, both ? side : "");
      };
      if (std::isfinite(max)) add_side(1, max, " (max)");
      if (std::isfinite(min) && min < max) add_side(-1, min, " (min)");
    }
  }
};

void require(bool condition, std::int32_t level, const char* lack, const char* call) {
  if (condition) return;
  throw InputError(fmt::format("the {} level has {}; call {}", level_name(level), lack, call));
}

void require_callback(const ConstraintGroup& given, std::int32_t group) {
  const bool coupling = group == coupling_group;
  const std::int32_t level = coupling ? std::int32_t{BMOLL_UPPER} : group;
  require(given.blocks.empty() || given.values != nullptr, level,
          coupling ? "no callback for its coupling constraints" : "no callback for its constraints",
          coupling ? "bmoll_set_coupling_values" : "bmoll_set_constraint_values");
  require(!given.blocks.empty() || given.values == nullptr, level,
          coupling ? "a callback for coupling constraints but none declared"
                   : "a callback for constraints but none declared",
          coupling ? "bmoll_add_coupling_constraints" : "bmoll_add_constraints");
}

/// Whether the solver's Jacobian of the group has columns for the variables of the level `by`.
bool has_columns(std::int32_t group, std::int32_t by) {
  return group == by || group == coupling_group;
}

template <class Callback>
Layout lay_out(const MatrixDefinition<Callback>& matrix, Index rows, Index columns,
               Layout::Order order, const std::string& what) {
  Layout layout(matrix.pattern, rows, columns, order, what);
  if (matrix.callback == nullptr) {
    layout.groups =
        ColumnGroups(layout.entries, rows, columns, order == Layout::Order::lower_triangle);
  }
  return layout;
}

}  // namespace

CallbackProblem::CallbackProblem(Definition given) : definition(std::move(given)) {
  const auto flag = [&](std::int32_t bit) { return (definition.flags & bit) != 0; };
  structure_.name = definition.name;
  structure_.thread_safe = flag(BMOLL_THREAD_SAFE);
  structure_.stochastic = flag(BMOLL_STOCHASTIC);
  if (flag(BMOLL_QUADRATIC)) structure_.hessian_variation = HessianVariation::with_x;
  if (flag(BMOLL_CONSTANT_HESSIANS)) structure_.hessian_variation = HessianVariation::constant;

  plan_level(BMOLL_UPPER, structure_.upper);
  plan_level(BMOLL_LOWER, structure_.lower);
  plan_constraints(BMOLL_UPPER, structure_.upper.constraints);
  plan_constraints(BMOLL_LOWER, structure_.lower.constraints);
  plan_constraints(coupling_group, structure_.coupling);
  plan_hessians();
  plan_upper_constraint_hessian();

  structure_.own_projection = definition.projection != nullptr;
  if (structure_.own_projection && structure_.upper.constraints.size() > 0) {
    throw InputError("X is given both by a projection and by upper constraints; keep one of them");
  }
  if (structure_.thread_safe && definition.prepare && !definition.create_workspace) {
    throw InputError("a thread-safe problem with a prepare callback needs bmoll_set_workspace");
  }
  if (has_differenced_gradients()) structure_.gradient_accuracy = 1e-10;
}

bool CallbackProblem::has_differenced_gradients() const {
  for (std::int32_t group = 0; group <= coupling_group; ++group) {
    for (const std::int32_t by : {BMOLL_UPPER, BMOLL_LOWER}) {
      if (has_columns(group, by) && plans[group].jacobians[by].size() > 0 &&
          definition.constraints[group].jacobians[by].callback == nullptr) {
        return true;
      }
    }
  }
  return definition.upper_gradients == nullptr || definition.lower_gradients == nullptr;
}

void CallbackProblem::plan_level(std::int32_t which, Level& planned) {
  const LevelDefinition& given = definition.levels[which];
  require(!given.blocks.empty(), which, "no variables", "bmoll_add_variables");
  require(!given.objectives.empty(), which, "no objective", "bmoll_add_objective");
  require(given.objective_values != nullptr, which, "no callback for its objectives",
          "bmoll_set_objective_values");
  planned.blocks = given.blocks;
  planned.min = to_vector(given.min);
  planned.max = to_vector(given.max);
  planned.start = to_vector(given.start);
  planned.objectives = given.objectives;
  signs[which].resize(planned.objective_count());
  for (Index j = 0; j < planned.objective_count(); ++j) {
    signs[which][j] = given.objectives[j].maximized ? -1 : 1;
  }
}

/// Lays out the Jacobians of the callback's rows, and returns their places in the solver's.
std::vector<Eigen::Triplet<double>> CallbackProblem::plan_jacobians(std::int32_t group) {
  ConstraintPlan& plan = plans[group];
  std::vector<Eigen::Triplet<double>> places;
  if (plan.computed == 0) return places;
  Index first_column = 0;
  for (const std::int32_t by : {BMOLL_UPPER, BMOLL_LOWER}) {
    const auto& given = definition.constraints[group].jacobians[by];
    if (!has_columns(group, by) && given.pattern.kind == Pattern::Kind::absent) continue;
    plan.jacobians[by] = lay_out(
        given, plan.computed, level(by).size(), Layout::Order::by_rows,
        fmt::format("the {} Jacobian in {}", group_name(group), by == BMOLL_UPPER ? 'x' : 'y'));
    if (!has_columns(group, by)) continue;
    for (const auto& [row, column] : plan.jacobians[by].entries) {
      places.emplace_back(row, first_column + column, 0);
    }
    first_column += level(by).size();
  }
  return places;
}

void CallbackProblem::plan_constraints(std::int32_t group, Constraints& constraints) {
  const ConstraintGroup& given = definition.constraints[group];
  ConstraintPlan& plan = plans[group];
  const bool coupling = group == coupling_group;
  const Index size =
      coupling ? structure_.upper.size() + structure_.lower.size() : level(group).size();
  require_callback(given, group);

  const auto names = std::make_shared<RowNames>();
  // Results list these beside the other upper constraints, so their numbered names must differ.
  if (coupling) names->unnamed = "coupling";
  for (const ConstraintBlock& block : given.blocks) {
    names->start_block(block.name);
    for (Index row = 0; row < block.count; ++row) {
      names->add(row, block.count);
      constraints.equality.push_back(block.is_equality());
    }
  }
  plan.computed = constraints.size();
  constraints.linear = std::ranges::none_of(given.blocks, &ConstraintBlock::is_curved);
  constraints.name = [names](Index constraint) { return names->at(constraint); };
  std::vector<Eigen::Triplet<double>> all = plan_jacobians(group);

  LinearRows rows;
  for (const LinearBlock& block : given.linear) rows.add(block, size, constraints, *names);
  plan.limits = to_vector(rows.limits);
  for (const auto& entry : rows.entries) {
    all.emplace_back(plan.computed + entry.row(), entry.col(), entry.value());
  }
  constraints.jacobian.resize(constraints.size(), size);
  constraints.jacobian.setFromTriplets(all.begin(), all.end());
  plan.linear = constraints.jacobian.bottomRows(plan.limits.size());
}

void CallbackProblem::plan_hessians() {
  const Index n = structure_.upper.size();
  const Index m = structure_.lower.size();
  const Pattern::Kind kind = definition.hessian.pattern.kind;
  if (kind == Pattern::Kind::absent &&
      (definition.hessian_product != nullptr || m > largest_differenced_dense)) {
    structure_.hessian_form = HessianForm::products;
  } else if (kind == Pattern::Kind::sparse || definition.hessian.callback == nullptr) {
    hessian = lay_out(definition.hessian, m, m, Layout::Order::lower_triangle, "the Hessian");
  }
  if (kind == Pattern::Kind::sparse) {
    structure_.hessian_form = HessianForm::sparse;
    structure_.hessian_pattern = hessian.triangle();
  }
  if (definition.mixed_hessian.pattern.kind == Pattern::Kind::sparse) {
    mixed_hessian =
        Layout(definition.mixed_hessian.pattern, n, m, Layout::Order::by_rows, "the mixed Hessian");
    if (definition.mixed_hessian.callback != nullptr) return;
    // What is differenced is the gradient in y as x moves, which gives the transpose.
    std::vector<Entry> transposed;
    for (const auto& [row, column] : mixed_hessian.entries) transposed.push_back({column, row});
    mixed_hessian.groups = ColumnGroups(transposed, m, n, false);
  }
}

void CallbackProblem::plan_upper_constraint_hessian() {
  if (structure_.upper.constraints.linear) return;
  MatrixDefinition<bmoll_hessian_fn> matrix = definition.upper_constraint_hessian;
  if (matrix.pattern.kind == Pattern::Kind::absent) {
    // A curved constraint may couple any two of its variables.
    matrix.pattern.kind = Pattern::Kind::sparse;
    const SparseRows& jacobian = structure_.upper.constraints.jacobian;
    Index row = 0;
    for (const ConstraintBlock& block : definition.constraints[BMOLL_UPPER].blocks) {
      for (const Index end = row + block.count; row < end; ++row) {
        if (!block.is_curved()) continue;
        const Index width = jacobian.row(row).nonZeros();
        if (std::ssize(matrix.pattern.entries) + width * width / 2 > limits::data_entries / 10) {
          throw InputError(
              "the upper constraints couple too many variables for a dense Hessian; give its "
              "pattern to bmoll_set_upper_constraint_hessian");
        }
        const int* used = jacobian.innerIndexPtr() + jacobian.outerIndexPtr()[row];
        for (Index i = 0; i < width; ++i) {
          for (Index j = 0; j <= i; ++j) matrix.pattern.entries.push_back({used[i], used[j]});
        }
      }
    }
  }
  const Index n = structure_.upper.size();
  upper_constraint_hessian =
      lay_out(matrix, n, n, Layout::Order::lower_triangle, "the upper constraints' Hessian");
  structure_.upper_constraint_hessian_pattern = upper_constraint_hessian.triangle();
}

std::shared_ptr<const Problem> build_problem(Definition definition) {
  if (!definition.followers.empty()) return build_with_followers(std::move(definition));
  return std::make_shared<CallbackProblem>(std::move(definition));
}

}  // namespace bmoll::capi
