#include "dsl/expression/functions.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <limits>

#include "dsl/expression/vector_math.hpp"

namespace bmoll::dsl {
namespace {

constexpr double undefined = std::numeric_limits<double>::quiet_NaN();

template <class Operation>
double strict(double a, double b) {
  return std::isunordered(a, b) ? undefined : static_cast<double>(Operation{}(a, b));
}

double smaller(double a, double b) { return std::isunordered(a, b) ? undefined : std::min(a, b); }
double larger(double a, double b) { return std::isunordered(a, b) ? undefined : std::max(a, b); }
double power(double a, double b) { return std::isunordered(a, b) ? undefined : std::pow(a, b); }
double angle(double a, double b) { return std::atan2(a, b); }
double modulo(double a, double b) {
  const double rest = std::fmod(a, b);
  return rest != 0 && (rest < 0) != (b < 0) ? rest + b : rest;
}
double sign(double u) { return u > 0 ? 1 : u < 0 ? -1 : u; }

double unit(double, double) { return 1; }
double to_zero(double u, double) { return std::abs(u); }
double to_one(double u, double) { return std::abs(1 - std::abs(u)); }
double to_minus_one(double u, double) { return std::abs(1 + u); }
double to_imaginary_unit(double u, double) { return std::max(1.0, std::abs(u)); }
double to_pole(double u, double) { return std::abs(std::cos(u)); }
double of_bell(double u, double) { return 2 / std::max(1.0, std::abs(u)); }
double of_power(double u, double p) { return std::abs(u) / std::max(1.0, std::abs(p) / 2); }

double tail_of_tanh(double u) { return -std::copysign(2 / (std::exp(2 * std::abs(u)) + 1), u); }
double tail_of_erfc(double u) { return std::copysign(std::erfc(std::abs(u)), u); }
double tail_of_erf(double u) { return -tail_of_erfc(u); }
double tail_of_acos(double u) { return std::copysign(std::acos(std::abs(u)), u); }
double tail_of_asin(double u) { return -tail_of_acos(u); }
double tail_of_atan(double u) { return -std::atan(1 / u); }
double tail_of_expm1(double u) { return std::exp(u); }

constexpr Function binary(std::string_view spelling, Role role, double (*apply)(double, double),
                          Radius radius = nullptr) {
  return {spelling, role, nullptr, apply, {Stencil::general, radius}};
}
constexpr Function smooth(std::string_view spelling, double (*apply)(double), StepRule steps,
                          decltype(Function::many) many = nullptr) {
  return {spelling, Role::smooth, apply, nullptr, steps, many};
}
constexpr StepRule within(Radius radius, double (*tail)(double) = nullptr) {
  return {Stencil::general, radius, tail};
}
constexpr StepRule exponential{Stencil::exponential};
constexpr StepRule circular{Stencil::circular};

constexpr std::array table{
    binary("+", Role::add, strict<std::plus<>>),
    binary("-", Role::subtract, strict<std::minus<>>),
    binary("*", Role::multiply, strict<std::multiplies<>>),
    binary("/", Role::divide, strict<std::divides<>>),
    binary("pow", Role::power, power, of_power),
    binary("<", Role::flat, strict<std::less<>>),
    binary("<=", Role::flat, strict<std::less_equal<>>),
    binary(">", Role::flat, strict<std::greater<>>),
    binary(">=", Role::flat, strict<std::greater_equal<>>),
    binary("==", Role::flat, strict<std::equal_to<>>),
    binary("!=", Role::flat, strict<std::not_equal_to<>>),
    binary("&&", Role::flat, strict<std::logical_and<>>),
    binary("||", Role::flat, strict<std::logical_or<>>),
    binary("min", Role::minimum, smaller),
    binary("max", Role::maximum, larger),
    binary("atan2", Role::angle, angle),
    binary("mod", Role::constant, modulo),
    Function{"~", Role::negate, [](double u) { return -u; }, nullptr, {}, vector_math::negate},
    Function{"abs", Role::absolute, [](double u) { return std::abs(u); }},
    Function{"sign", Role::flat, sign},
    Function{"rint", Role::flat, [](double u) { return std::floor(u + 0.5); }},
    Function{"floor", Role::flat, [](double u) { return std::floor(u); }},
    Function{"ceil", Role::flat, [](double u) { return std::ceil(u); }},
    smooth(
        "^2", [](double u) { return u * u; }, {Stencil::quartic}, vector_math::square),
    smooth(
        "1/", [](double u) { return 1 / u; }, within(to_zero), vector_math::reciprocal),
    smooth(
        "sqrt", [](double u) { return std::sqrt(u); }, within(to_zero), vector_math::sqrt),
    smooth(
        "exp", [](double u) { return std::exp(u); }, exponential, vector_math::exp),
    smooth("expm1", [](double u) { return std::expm1(u); },
           {Stencil::exponential, nullptr, tail_of_expm1}),
    smooth(
        "log", [](double u) { return std::log(u); }, within(to_zero), vector_math::log),
    smooth(
        "ln", [](double u) { return std::log(u); }, within(to_zero), vector_math::log),
    smooth(
        "log2", [](double u) { return std::log2(u); }, within(to_zero)),
    smooth(
        "log10", [](double u) { return std::log10(u); }, within(to_zero)),
    smooth(
        "log1p", [](double u) { return std::log1p(u); }, within(to_minus_one), vector_math::log1p),
    smooth(
        "sin", [](double u) { return std::sin(u); }, circular, vector_math::sin),
    smooth(
        "cos", [](double u) { return std::cos(u); }, circular, vector_math::cos),
    smooth(
        "tan", [](double u) { return std::tan(u); }, within(to_pole)),
    smooth(
        "asin", [](double u) { return std::asin(u); }, within(to_one, tail_of_asin)),
    smooth(
        "acos", [](double u) { return std::acos(u); }, within(to_one, tail_of_acos)),
    smooth(
        "atan", [](double u) { return std::atan(u); }, within(to_imaginary_unit, tail_of_atan)),
    smooth(
        "sinh", [](double u) { return std::sinh(u); }, exponential, vector_math::sinh),
    smooth(
        "cosh", [](double u) { return std::cosh(u); }, exponential, vector_math::cosh),
    smooth(
        "tanh", [](double u) { return std::tanh(u); }, within(unit, tail_of_tanh),
        vector_math::tanh),
    smooth(
        "asinh", [](double u) { return std::asinh(u); }, within(to_imaginary_unit)),
    smooth(
        "acosh", [](double u) { return std::acosh(u); }, within(to_one)),
    smooth(
        "atanh", [](double u) { return std::atanh(u); }, within(to_one)),
    smooth(
        "erf", [](double u) { return std::erf(u); }, within(of_bell, tail_of_erf)),
    smooth(
        "erfc", [](double u) { return std::erfc(u); }, within(of_bell, tail_of_erfc)),
};

}  // namespace

std::span<const Function> functions() { return table; }

const Function* find_function(std::string_view spelling) {
  const auto* found = std::find_if(table.begin(), table.end(),
                                   [&](const Function& f) { return f.spelling == spelling; });
  return found == table.end() ? nullptr : found;
}

}  // namespace bmoll::dsl
