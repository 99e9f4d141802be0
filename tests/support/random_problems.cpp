#include "tests/support/random_problems.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "core/linalg/small.hpp"
#include "core/support/random.hpp"
#include "tests/support/models.hpp"

namespace bmoll::testing {
namespace {

class Writer {
 public:
  explicit Writer(std::uint64_t seed) : random(seed) {}

  bool chance(double probability) { return random.uniform() < probability; }
  double power(double low, double high) { return std::pow(10, random.uniform(low, high)); }
  Matrix normal(Index rows, Index columns = 1) {
    Matrix matrix(rows, columns);
    for (Index k = 0; k < matrix.size(); ++k) matrix(k) = random.normal();
    return matrix;
  }
  Vector uniform(Index size, double low, double high) {
    Vector vector(size);
    for (double& entry : vector) entry = random.uniform(low, high);
    return vector;
  }
  Matrix rotation(Index size) { return spectrum(normal(size, size)).vectors; }
  /// Ones, one common unit, or a unit for each entry.
  Vector units(Index size) {
    if (chance(0.3)) return Vector::Ones(size);
    if (chance(0.5)) return Vector::Constant(size, power(-6, 6));
    return (std::log(10) * uniform(size, -6, 6)).array().exp();
  }
  Vector eigenvalues(Index size) {
    Vector exponents = uniform(size, 0, chance(0.3) ? 8 : random.uniform(0, 6));
    exponents[0] = 0;
    return (std::log(10) * exponents).array().exp();
  }
  void vector(std::string_view name, const Vector& values) {
    data += fmt::format("  {}: {}\n", name, list(values));
  }
  void matrix(std::string_view name, const Matrix& values) {
    data += fmt::format("  {}:\n", name);
    for (const auto& row : values.rowwise()) data += "    - " + list(row.transpose()) + "\n";
  }
  static std::string list(const Vector& values) {
    return fmt::format("[{}]", fmt::join(values.begin(), values.end(), ", "));
  }

  Random random;
  std::string data = "data:\n";
};

/// The response is y = B (x - best) + corners * w, and the leader pays |y|^2 / 2 for it.
struct Geometry {
  Matrix corners;
  Vector pull;  ///< The gradient in y that the formulation sees at the optimum.
  double value;
};

Geometry geometry(Writer& out, Formulation formulation, Index m, Index q) {
  Matrix corners = out.normal(m, q);
  const Index active = 1 + out.random.below(q);
  Vector shares = Vector::Zero(q);
  shares.head(active) = out.uniform(active, 0.1, 1);
  shares /= shares.sum();
  if (formulation == Formulation::rn) {
    const Vector mean = corners.rowwise().mean();
    const double variance =
        (corners.colwise() - mean).squaredNorm() / static_cast<double>(q * (q + 1));
    return {corners, mean, (mean.squaredNorm() + variance) / 2};
  }
  if (formulation == Formulation::ra) {
    corners.colwise().normalize();
    corners.rightCols(q - active) *= out.random.uniform(0.2, 0.95);
    return {corners, corners.lazyProduct(shares), 0.5};
  }
  const Vector outward = out.normal(m).normalized();
  corners -= outward * outward.transpose().lazyProduct(corners).eval();
  corners.colwise() += outward - corners.lazyProduct(shares).eval();
  corners.rightCols(q - active).colwise() += out.random.uniform(0.1, 1) * outward;
  return {corners, outward, 0.5};
}

/// Writes constraints that hold at `best`, and takes their multipliers' share out of `slope`.
std::string upper_constraints(Writer& out, const Vector& best, const Vector& units, Vector& slope) {
  const Index n = best.size();
  Vector min = Vector::Constant(n, -infinity);
  Vector max = Vector::Constant(n, infinity);
  const bool bounded = out.chance(0.6);
  for (Index j = 0; j < n && bounded; ++j) {
    const double side = out.chance(0.5) ? 1 : -1;
    const bool active = j > 0 && out.chance(0.3);
    (side > 0 ? max : min)[j] = best[j] + (active ? 0 : side * out.random.uniform(0.1, 3));
    if (out.chance(0.5)) (side > 0 ? min : max)[j] = best[j] - side * out.random.uniform(0.1, 3);
    if (active) slope[j] -= side * out.random.uniform(0, 2);
  }
  out.vector("low", min.cwiseProduct(units));
  out.vector("high", max.cwiseProduct(units));

  std::string text;
  for (Index row = 0; row < std::min<Index>(n - 1, 3) && out.chance(0.35); ++row) {
    const Vector normal = out.normal(n);
    const Index kind = out.random.below(3);
    out.vector(fmt::format("a{}", row), normal.cwiseQuotient(units));
    text += fmt::format("    - dot(a{}, x) {} {}\n", row,
                        kind == 0 ? "==" : "<=", normal.dot(best) + (kind == 2 ? 0.5 : 0));
    if (kind != 2) slope -= out.random.uniform(0, 2) * normal;
  }
  if (text.empty() && out.chance(0.2)) {
    Vector outward = out.normal(n);
    for (Index j = 0; j < n; ++j) {
      if (min[j] == best[j]) outward[j] = -std::abs(outward[j]);
      if (max[j] == best[j]) outward[j] = std::abs(outward[j]);
    }
    out.vector("centre", best - outward);
    text = fmt::format("    - sum(j in 1..{}, (x[j]/unit[j] - centre[j])^2) <= {}\n", n,
                       outward.squaredNorm());
    slope -= out.random.uniform(0, 2) * outward;
  }
  return text.empty() ? "" : "  subject_to:\n" + text;
}

/// Entry i of the response is max(0, x + gap * w), and the leader pays (x - wish)^2 / 2 and a price
/// for it. Writes the data, and returns the least value.
double hinges(Writer& out, Formulation formulation, Index n) {
  const Vector wish = out.normal(n);
  const Vector gap = out.uniform(n, 0.2, 2);
  const Vector price = out.uniform(n, 0.2, 3);
  double value = 0;
  for (Index i = 0; i < n; ++i) {
    const double least = formulation == Formulation::ra ? gap[i] : 0;
    const double most = formulation == Formulation::opt ? 0 : gap[i];
    const double spread = most - least;
    // The response is off its bound with this probability, which is also the slope of its mean.
    const double share = std::clamp((wish[i] + most) / (spread + price[i]), 0.0, 1.0);
    const double x = wish[i] - price[i] * share;
    const double mean = share == 1 ? x + (least + most) / 2 : spread * share * share / 2;
    value += (x - wish[i]) * (x - wish[i]) / 2 + price[i] * mean;
  }
  out.vector("wish", wish);
  out.vector("gap", gap);
  out.vector("price", price);
  return value;
}

constexpr std::array formulations{Formulation::opt, Formulation::rn, Formulation::ra};

}  // namespace

KnownProblem random_problem(std::uint64_t seed) {
  Writer out(seed);
  const Formulation formulation = formulations.at(seed % 3);
  const Index n = 1 + out.random.below(out.chance(0.15) ? 40 : 8);
  const Index m = 1 + out.random.below(out.chance(0.15) ? 30 : 6);
  const Index q = 1 + out.random.below(out.chance(0.3) ? 6 : 3);
  const Vector best = out.normal(n);
  const Vector x_units = out.units(n);
  const Vector y_units = out.units(m);
  const Matrix coupling = out.normal(m, n) / std::sqrt(static_cast<double>(n));
  const Geometry shape = geometry(out, formulation, m, q);
  Vector slope = -coupling.transpose().lazyProduct(shape.pull);
  const std::string constraints = upper_constraints(out, best, x_units, slope);

  const Matrix axes = out.rotation(n);
  out.vector("unit", x_units);
  out.vector("yunit", y_units);
  out.vector("first", (best + 2 * out.normal(n)).cwiseProduct(x_units));
  out.matrix("R", axes * x_units.cwiseInverse().asDiagonal());
  out.vector("r", axes.lazyProduct(best));
  out.vector("stiff", out.eigenvalues(n));
  out.vector("g", slope.cwiseQuotient(x_units));
  out.matrix("B", coupling * x_units.cwiseInverse().asDiagonal());
  out.vector("b", coupling.lazyProduct(best));
  out.matrix("C", shape.corners);
  out.matrix("S", out.rotation(m));
  out.vector("bend", out.eigenvalues(m));

  // Either form answers the weights w with u = C w, or with exp(u) - 6 = C w.
  const bool curved = out.chance(0.3);
  const double lower_unit = out.chance(0.5) ? out.power(-6, 6) : 1;
  const bool unlike = formulation != Formulation::rn && out.chance(0.3);
  std::string lower;
  for (Index j = 1; j <= q; ++j) {
    const std::string body =
        curved ? fmt::format("bend[k]*(exp(u(k)) - (6 + C[k, {}])*u(k))", j)
               : fmt::format("bend[k]*sum(i in 1..{}, S[k, i]*(u(i) - C[i, {}]))^2", m, j);
    lower += fmt::format("    - {}*sum(k in 1..{}, {})\n",
                         lower_unit * (unlike ? out.power(-3, 3) : 1), m, body);
  }
  const double scale = out.chance(0.5) ? out.power(-6, 6) : 1;
  const double offset = out.chance(0.2) ? -shape.value : out.random.uniform(-3, 3);
  const double sign = out.chance(0.2) ? -1 : 1;
  const std::string model = fmt::format(
      "{data}define:\n"
      "  moved(i): dot(B[i], x) - b[i]\n"
      "  u(i): y[i]/yunit[i] - moved(i)\n"
      "upper:\n  variables:\n    x: {{size: {n}, min: low, max: high, start: first}}\n"
      "  {sense}: {scale}*(0.5*sum(k in 1..{n}, stiff[k]*(dot(R[k], x) - r[k])^2) + dot(g, x)"
      " + 0.5*sum(i in 1..{m}, ({answer} + moved(i))^2) + ({constant}))\n{constraints}"
      "lower:\n  variables:\n    y: {{size: {m}}}\n  minimize:\n{lower}",
      fmt::arg("data", out.data), fmt::arg("n", n), fmt::arg("m", m),
      fmt::arg("sense", sign > 0 ? "minimize" : "maximize"), fmt::arg("scale", sign * scale),
      fmt::arg("answer", curved ? "exp(u(i)) - 6" : "u(i)"),
      fmt::arg("constant", offset - slope.dot(best)), fmt::arg("constraints", constraints),
      fmt::arg("lower", lower));
  return {model, formulation, sign * scale * (shape.value + offset), scale};
}

KnownProblem random_bounded_problem(std::uint64_t seed) {
  Writer out(seed);
  const Formulation formulation = formulations.at(seed % 3);
  const Index n = 1 + out.random.below(out.chance(0.1) ? 40 : 6);
  const double value = hinges(out, formulation, n);
  const double side = out.chance(0.5) ? 1 : -1;
  const double unit = side * (out.chance(0.5) ? out.power(-4, 4) : 1);
  const Index form = out.random.below(3);
  out.vector("bend", (std::log(10) * out.uniform(n, 0, 2)).array().exp());
  out.vector("first", 2 * out.normal(n));
  const std::string model = fmt::format(
      "{data}define:\n  v(i): y[i]/({unit})\n"
      "upper:\n  variables:\n    x: {{size: {n}, start: first}}\n"
      "  minimize: sum(i in 1..{n}, 0.5*(x[i] - wish[i])^2 + price[i]*v(i))\n"
      "lower:\n  variables:\n    y: {{size: {n}{bound}}}\n  minimize:\n"
      "    - {lower}*sum(i in 1..{n}, bend[i]*(v(i) - x[i] - gap[i])^2)\n"
      "    - {lower}*sum(i in 1..{n}, bend[i]*(v(i) - x[i])^2)\n{rows}",
      fmt::arg("data", out.data), fmt::arg("n", n), fmt::arg("unit", unit),
      fmt::arg("lower", out.chance(0.5) ? out.power(-4, 4) : 1),
      fmt::arg("bound", form == 1 ? "" : (side > 0 ? ", min: 0" : ", max: 0")),
      fmt::arg("rows", form == 0
                           ? ""
                           : fmt::format("  subject_to:\n    - for i in 1..{}, v(i) >= 0\n", n)));
  return {model, formulation, value, 1};
}

KnownProblem random_restated_problem(std::uint64_t seed) {
  Writer out(seed);
  const Formulation formulation = formulations.at(seed % 3);
  const Index n = 1 + out.random.below(6);
  const double value = hinges(out, formulation, n);
  const auto shift = [&] { return out.chance(0.4) ? std::round(out.power(2, 6)) : 0; };
  const double x_shift = shift();
  const double y_shift = shift();
  const double offset = shift();
  const double x_unit = x_shift == 0 ? out.power(-4, 4) : 1;
  const double y_unit = y_shift == 0 ? out.power(-4, 4) : 1;
  const double gain = (out.chance(0.5) ? 1 : -1) * (offset == 0 ? out.power(-6, 6) : 1);
  out.vector("first", (x_unit * out.uniform(n, -3, 3)).array() + x_shift);
  const std::string bounds =
      fmt::format(", min: {}, max: {}", x_shift - 9 * x_unit, x_shift + 9 * x_unit);
  const std::string model = fmt::format(
      "{data}define:\n  u: (x - {x_shift})/{x_unit}\n  v: (y - {y_shift})/{y_unit}\n"
      "upper:\n  variables:\n    x: {{size: {n}, start: first{bounds}}}\n"
      "  {sense}: {gain}*sum(0.5*(u - wish)^2 + price*v) + {offset}\n"
      "lower:\n  variables:\n    y: {{size: {n}, min: {y_shift}}}\n"
      "  minimize: [sum((v - u - gap)^2), sum((v - u)^2)]\n",
      fmt::arg("data", out.data), fmt::arg("n", n), fmt::arg("x_shift", x_shift),
      fmt::arg("y_shift", y_shift), fmt::arg("x_unit", x_unit), fmt::arg("y_unit", y_unit),
      fmt::arg("gain", gain), fmt::arg("offset", offset),
      fmt::arg("sense", gain > 0 ? "minimize" : "maximize"),
      fmt::arg("bounds", out.chance(0.5) ? bounds : ""));
  return {model, formulation, gain * value, std::abs(gain), offset};
}

// Demand is max(0, reach + gap * w - x), and the best price is half of what would end it.
KnownProblem random_zero_start_problem(std::uint64_t seed) {
  Writer out(seed);
  const Formulation formulation = formulations.at(seed % 3);
  const Index n = 1 + out.random.below(out.chance(0.1) ? 40 : 6);
  const double unit = out.power(-3, 3);
  const Vector reach = unit * out.uniform(n, 1, 5);
  const Vector gap = unit * out.uniform(n, 0.1, 1);
  out.vector("reach", reach);
  out.vector("gap", gap);
  const double weight = formulation == Formulation::opt  ? 1
                        : formulation == Formulation::rn ? 0.5
                                                         : 0;
  const std::string model = fmt::format(
      "{0}upper:\n  variables:\n    x: {{size: {1}, min: 0, max: {2}}}\n  maximize: dot(x, y)\n"
      "lower:\n  variables:\n    y: {{size: {1}, min: 0}}\n"
      "  minimize: [sum((y - reach - gap)^2 + 2*x*y), sum((y - reach)^2 + 2*x*y)]\n",
      out.data, n, out.chance(0.5) ? infinity : 10 * unit);
  return {model, formulation, (reach + weight * gap).squaredNorm() / 4, unit * unit};
}

// Each plant's cost is convex in its capacity, and dispatch costs the leader the same everywhere.
KnownProblem random_edge_problem(std::uint64_t seed) {
  Writer out(seed);
  const Index n = 1 + out.random.below(6);
  const Vector best = out.uniform(n, 0.5, 3);
  const Vector bend = out.uniform(n, 0.1, 1);
  const Vector cost = out.random.uniform(3.5, 5) - bend.cwiseProduct(best).array();
  out.vector("bend", bend);
  out.vector("cost", cost);
  out.matrix("a", out.normal(2, n).cwiseAbs().array() + 0.1);
  out.matrix("b", out.normal(2, n));
  out.vector("first", out.chance(0.5) ? Vector::Zero(n) : out.uniform(n, 0, 5));
  const std::string model = fmt::format(
      "{0}upper:\n  variables:\n    x: {{size: {1}, min: 0, max: 5, start: first}}\n"
      "  minimize: sum(cost*x + 0.5*bend*x^2 + y)\nlower:\n  variables:\n    y: {{size: {1}, min: "
      "0}}\n"
      "  minimize: ['sum(a[1]*y^2 + b[1]*y)', 'sum(a[2]*y^2 + b[2]*y)']\n"
      "  subject_to: ['{2}', 'sum(y) == {3}']\n",
      out.data, n, out.chance(0.3) ? "y^2 <= x^2" : "y <= x", best.sum());
  return {model, formulations.at(seed % 3),
          cost.dot(best) + bend.dot(best.cwiseAbs2()) / 2 + best.sum(), 1};
}

Attempted attempt(const KnownProblem& problem) {
  const Result result = solve_one(*compile(problem.model), problem.formulation, {{"starts", "0"}});
  const double value = result.values.size() > 0 ? result.values[0] : not_a_number;
  const double error = std::abs(value - problem.offset - problem.value) /
                       std::max(problem.scale, std::abs(problem.value));
  return {result.status == Status::converged, error,
          fmt::format("{} {} after {} iterations, error {:.1e}: {}", to_string(problem.formulation),
                      to_string(result.status), result.iterations, error, result.message)};
}

}  // namespace bmoll::testing
