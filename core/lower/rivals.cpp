#include "core/lower/rivals.hpp"

#include <fmt/core.h>

#include "core/support/random.hpp"

namespace bmoll {

void check_for_rivals(Phi& phi, const Vector& x, std::span<Response* const> responses) {
  const Structure& structure = phi.structure();
  const bool quadratic = structure.hessian_variation != HessianVariation::general;
  if ((quadratic && !phi.kinked()) || phi.cost() > 1000) return;
  Random random(0);
  const std::size_t stride = std::max<std::size_t>(1, (responses.size() - 1) / 2);
  for (std::size_t i = 0; i < responses.size(); i += stride) {
    const Response& response = *responses[i];
    const Vector own = phi.lower_values(x, response);
    const double size = response.y.cwiseAbs().mean() + structure.lower.start.cwiseAbs().mean();
    for (const double reach : {2.0, -2.0, 8.0, -8.0, 0.5, -0.5}) {
      Response rival(response.weights, response);
      for (double& entry : rival.y) {
        const double scale = std::abs(entry) + (size > 0 ? size : 1);
        entry += reach * scale * random.uniform(rival.y.size() > 1 ? -0.5 : 0.5, 1);
      }
      Vector lead;
      try {
        phi.evaluate(x, rival, Need::values);
        lead = own - phi.lower_values(x, rival);
      } catch (const Failure&) {
        continue;
      }
      if ((rival.y - response.y).norm() > 1e-3 * (rival.y.norm() + response.y.norm()) &&
          response.weights.dot(lead) > 1e-9 * response.weights.dot(own.cwiseAbs()) + 1e-14 * size) {
        throw Failure(
            Status::lower_level_failed,
            fmt::format("at {}, the lower level is not convex: {} is a local minimum, "
                        "but {} is better",
                        describe(structure.upper, x, response.weights),
                        describe(structure.lower, response.y), describe(structure.lower, rival.y)));
      }
    }
  }
}

}  // namespace bmoll
