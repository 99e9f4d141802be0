#include "core/risk/fold.hpp"

#include "core/risk/average.hpp"
#include "core/risk/optimistic.hpp"
#include "core/risk/risk_averse.hpp"

namespace bmoll {

std::unique_ptr<Fold> Fold::create(Phi& phi, Formulation formulation, const Options& options) {
  if (phi.structure().lower.objective_count() == 1 || formulation == Formulation::rn) {
    return std::make_unique<Average>(phi, options, 0);
  }
  if (formulation == Formulation::cvar) {
    return std::make_unique<Average>(phi, options, options.cvar_level);
  }
  if (formulation == Formulation::ra) return std::make_unique<RiskAverse>(phi);
  return std::make_unique<Optimistic>(phi);
}

}  // namespace bmoll
