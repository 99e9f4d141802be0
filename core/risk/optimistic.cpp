#include "core/risk/optimistic.hpp"

#include <cmath>

namespace bmoll {

Optimistic::Optimistic(Phi& phi)
    : Fold(phi), search_(phi, -1), response_(phi.centre().weights, phi.centre()) {
  response_.kept.wanted = phi.can_keep(1);
}

void Optimistic::respond(const Vector& z) {
  const Index n = phi_.structure().upper.size();
  const Index free = z.size() - n;
  Vector position(free + 1);
  position << z.tail(free), 1 - z.tail(free).sum();
  // Differences may reach a little past the simplex, where phi goes on smoothly.
  if (std::abs(position[free]) < 1e-13) position[free] = 0;
  if (position.minCoeff() < -1e-3) throw Failure(Status::stalled, "a weight is negative");
  response_.set_weights(search_.weights_at(position));
  phi_.evaluate(z.head(n), response_, Need::all_gradients);
}

void Optimistic::evaluate(const Vector& z, Pieces& pieces) {
  respond(z);
  const Index n = response_.by_x.rows();
  const Index free = z.size() - n;
  pieces.resize(z.size(), objective_count());
  pieces.values = response_.values;
  pieces.magnitudes = response_.magnitudes;
  pieces.gradients.topRows(n) = response_.by_x;
  for (Index k = 0; k < objective_count(); ++k) {
    const Vector slope = search_.slope(response_, k);
    pieces.gradients.col(k).tail(free) = slope.head(free).array() - slope[free];
    pieces.objectives[k] = k;
  }
}

Change Optimistic::review(Vector& z, double tolerance) {
  if (objective_count() > 1) return Change::none;
  respond(z);
  const Index n = response_.by_x.rows();
  const Peak best = std::move(search_.peaks(z.head(n), 0).front());
  const double lead = response_.values[0] - best.response.values[0];
  if (lead <= search_.margin(response_, 0, tolerance)) return Change::none;
  const Vector position = search_.position_of(best.response);
  const bool nearby = (position - search_.position_of(response_)).norm() < 0.02;
  response_ = best.response;
  z.tail(z.size() - n) = position.head(z.size() - n);
  return nearby ? Change::pieces : Change::variables;
}

Score Optimistic::score(const Vector& x, double /*tolerance*/, bool with_gradients) {
  smooth(0);
  std::vector<Peak> known;
  if (response_.stamp != 0) known.push_back({response_, 0, 0.01, {}});
  return search_.score(x, known, with_gradients);
}

}  // namespace bmoll
