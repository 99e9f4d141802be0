#include "core/risk/rules/rule.hpp"

#include <algorithm>

#include "core/risk/rules/cell_rule.hpp"
#include "core/risk/rules/point_rules.hpp"
#include "core/risk/rules/vertex_rule.hpp"
#include "core/risk/weights.hpp"

namespace bmoll {

namespace {

bool has_list(const Phi& phi, const Options& options) {
  return phi.structure().lower.objective_count() == 1 || options.weights ||
         !options.scenarios.empty();
}

}  // namespace

std::unique_ptr<Rule> Rule::create(Phi& phi, const Options& options, const Statistic& statistic,
                                   const Partition& partition) {
  std::unique_ptr<Rule> finite = create_finite(phi, options);
  return finite ? std::move(finite) : create_general(phi, options, statistic, partition);
}

std::unique_ptr<Rule> Rule::create_finite(Phi& phi, const Options& options) {
  const Index objectives = phi.structure().lower.objective_count();
  if (has_list(phi, options))
    return fixed_rule(phi, discrete_beliefs(options, objectives, options.weights.value_or(1)));
  const Vector shape = concentrations(options, objectives);
  if (phi.linear() && phi.structure().lower.constraints.linear &&
      (objectives == 2 || shape.isOnes(0))) {
    return vertex_rule(phi, shape);
  }
  return nullptr;
}

std::unique_ptr<Rule> Rule::create_general(Phi& phi, const Options& options,
                                           const Statistic& statistic, const Partition& partition) {
  const Index objectives = phi.structure().lower.objective_count();
  if (has_list(phi, options)) return create_finite(phi, options);
  const Vector shape = concentrations(options, objectives);
  if (objectives <= 4)
    return std::make_unique<CellRule>(phi, shape, statistic.is_tail(), partition);
  const bool smooth = !statistic.is_tail() && !phi.kinked() && phi.objective_scales().isOnes(0);
  return smooth && shape.isOnes(0) ? polynomial_rule(phi) : sampling_rule(phi, shape);
}

std::size_t node_budget(const Phi& phi) {
  return static_cast<std::size_t>(std::clamp(1e7 / phi.cost(), 100.0, 2e5));
}

Vector values_of(std::span<Response* const> responses, Index objective) {
  Vector values(responses.size());
  for (Index i = 0; i < values.size(); ++i) values[i] = responses[i]->values[objective];
  return values;
}

}  // namespace bmoll
