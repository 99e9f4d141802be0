#include "core/options.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numeric>

#include "core/support/error.hpp"
#include "core/support/limits.hpp"
#include "core/support/nearest_name.hpp"
#include "core/support/numbers.hpp"

namespace bmoll {
namespace {

/// What is wrong with a value beyond not being among those accepted; it may be empty.
struct BadValue {
  std::string hint;
};

// Each kind of value below says what it accepts, reads it from text and writes it back.

template <class Value>
struct Choice {
  std::vector<std::string> names;  ///< In the order of Value's values.

  std::string accepts() const { return fmt::format("{}", fmt::join(names, ", ")); }
  Value read(std::string_view text) const {
    for (std::size_t i = 0; i < names.size(); ++i) {
      if (equal_ignoring_case(text, names[i])) return static_cast<Value>(i);
    }
    throw BadValue{did_you_mean(text, names)};
  }
  std::string write(Value value) const { return names[static_cast<std::size_t>(value)]; }
};

struct Flag {
  std::string accepts() const { return "true, false"; }
  bool read(std::string_view text) const {
    const std::optional<bool> flag = parse_flag(text);
    if (!flag) throw BadValue{};
    return *flag;
  }
  std::string write(bool value) const { return value ? "true" : "false"; }
};

struct Whole {
  std::int64_t least;
  std::optional<std::int64_t> limit = std::nullopt;

  std::string accepts() const {
    return limit ? fmt::format("a whole number from {} to {}", least, *limit)
                 : fmt::format("a whole number, at least {}", least);
  }
  std::int64_t read(std::string_view text) const {
    const std::optional<std::int64_t> whole = parse_integer(text);
    const std::optional<double> number = parse_number(text);
    if (limit && number && *number > static_cast<double>(*limit)) {
      throw BadValue{fmt::format("the limit is {}", *limit)};
    }
    if (!whole && number) throw BadValue{"write it in plain digits, with no point or separator"};
    if (!whole || *whole < least) throw BadValue{decimal_comma_hint(text)};
    return *whole;
  }
  std::string write(std::int64_t value) const { return std::to_string(value); }
};

struct Real {
  std::string_view range;
  bool (*contains)(double);

  std::string accepts() const { return std::string(range); }
  double read(std::string_view text) const {
    const std::optional<double> number = parse_number(text);
    if (!number || !contains(*number)) throw BadValue{decimal_comma_hint(text)};
    return *number + 0.0;  // No negative zero.
  }
  std::string write(double value) const { return format_number(value); }
};

constexpr Real positive{"a positive number", [](double v) { return v > 0 && std::isfinite(v); }};
constexpr Real from_zero{"a number, at least 0",
                         [](double v) { return v >= 0 && std::isfinite(v); }};
constexpr Real fraction{"a number in (0, 1)", [](double v) { return v > 0 && v < 1; }};
constexpr Real level{"a number in [0, 1)", [](double v) { return v >= 0 && v < 1; }};
constexpr Real seconds{"seconds, or inf", [](double v) { return v >= 0; }};

template <class Kind>
struct OrAuto {
  using Value = decltype(std::declval<Kind>().read(""));
  Kind kind;

  std::string accepts() const { return "auto, or " + kind.accepts(); }
  std::optional<Value> read(std::string_view text) const {
    if (equal_ignoring_case(text, "auto")) return std::nullopt;
    return kind.read(text);
  }
  std::string write(std::optional<Value> value) const {
    return value ? kind.write(*value) : "auto";
  }
};

/// A number or a ratio, since thirds cannot be written as decimals that sum to one.
double read_share(std::string_view text) {
  const std::size_t slash = text.find('/');
  const std::optional<double> top = parse_number(text.substr(0, slash));
  const std::optional<double> bottom =
      slash == std::string_view::npos ? 1.0 : parse_number(text.substr(slash + 1));
  if (!top || !bottom || !from_zero.contains(*top) || *bottom < 1 || std::isinf(*bottom)) {
    const std::string comma = decimal_comma_hint(text);
    throw BadValue{comma.empty() ? fmt::format("'{:.40}' is not a number of at least 0", text)
                                 : comma};
  }
  return *top / *bottom;
}

std::vector<std::string_view> split_up_to(std::int64_t limit, std::string_view text,
                                          char separator) {
  if (std::ranges::count(text, separator) >= limit) {
    throw BadValue{fmt::format("the limit is {} entries", limit)};
  }
  return split(text, separator);
}

std::vector<double> read_per_objective(std::string_view text) {
  if (text.starts_with('[') && text.ends_with(']')) text = text.substr(1, text.size() - 2);
  std::vector<double> numbers;
  for (const std::string_view piece : split_up_to(limits::lower_objectives, text, ',')) {
    numbers.push_back(read_share(piece));
  }
  return numbers;
}

void normalize(std::vector<double>& shares, std::string_view what) {
  const bool small = std::ranges::all_of(shares, [](double share) { return share < 1e100; });
  if (!small) throw BadValue{fmt::format("{} must sum to 1", what)};
  const double sum = std::accumulate(shares.begin(), shares.end(), 0.0);
  if (std::abs(sum - 1) > 2e-6) throw BadValue{fmt::format("{} sum to {:.7g}, not 1", what, sum)};
  // Leaving mere rounding alone lets what was written be read back bit for bit.
  const double rounding = static_cast<double>(shares.size()) * 0x1p-52;
  if (std::abs(sum - 1) <= rounding) return;
  for (double& share : shares) share /= sum;
}

struct Dirichlet {
  std::string accepts() const { return "uniform, or positive numbers such as 2,5"; }
  std::vector<double> read(std::string_view text) const {
    if (equal_ignoring_case(text, "uniform")) return {};
    std::vector<double> parameters = read_per_objective(text);
    if (!std::ranges::all_of(parameters, positive.contains)) {
      throw BadValue{"one is 0; commas separate the numbers, so a decimal comma cannot be used"};
    }
    return parameters;
  }
  std::string write(const std::vector<double>& parameters) const {
    return parameters.empty() ? "uniform" : fmt::format("{}", fmt::join(parameters, ","));
  }
};

struct Scenarios {
  std::string accepts() const { return "none, or weights:probability as in 0.2,0.8:0.3; 1,0:0.7"; }
  std::vector<Scenario> read(std::string_view text) const {
    if (equal_ignoring_case(text, "none")) return {};
    if (text.ends_with(';')) text.remove_suffix(1);
    std::vector<Scenario> scenarios;
    std::vector<double> probabilities;
    for (const std::string_view piece : split_up_to(limits::weights, text, ';')) {
      const std::size_t colon = piece.find(':');
      std::vector<double> weights = read_per_objective(trim(piece.substr(0, colon)));
      normalize(weights, fmt::format("the weights of scenario {}", scenarios.size() + 1));
      if (!scenarios.empty() && weights.size() != scenarios.front().weights.size()) {
        throw BadValue{"every scenario needs the same number of weights"};
      }
      scenarios.push_back({std::move(weights)});
      if (colon != std::string_view::npos) {
        probabilities.push_back(read_share(piece.substr(colon + 1)));
      }
    }
    const std::size_t count = scenarios.size();
    if (probabilities.empty()) probabilities.assign(count, 1 / static_cast<double>(count));
    if (probabilities.size() != count) throw BadValue{"give every scenario a probability, or none"};
    normalize(probabilities, "the probabilities");
    for (std::size_t i = 0; i < count; ++i) scenarios[i].probability = probabilities[i];
    return scenarios;
  }
  std::string write(const std::vector<Scenario>& scenarios) const {
    std::string text;
    for (const auto& [weights, probability] : scenarios) {
      text +=
          fmt::format("{}{}:{}", text.empty() ? "" : "; ", fmt::join(weights, ","), probability);
    }
    return text.empty() ? "none" : text;
  }
};

struct Option {
  template <class Value, class Kind>
  Option(std::string_view option_name, Value Options::*member, const Kind& kind,
         std::string_view meaning)
      : name(option_name),
        accepts(kind.accepts()),
        description(meaning),
        set([=](Options& options, std::string_view text) { options.*member = kind.read(text); }),
        get([=](const Options& options) { return kind.write(options.*member); }) {}

  std::string_view name;
  std::string accepts;
  std::string_view description;
  std::function<void(Options&, std::string_view)> set;
  std::function<std::string(const Options&)> get;
};

constexpr std::array<std::string_view, 5> formulation_names = {"opt", "rn", "ra", "cvar", "all"};

std::vector<Option> declare_options() {
  const Choice<StepRule> step_rules{{"armijo", "fixed", "decaying"}};
  return {
      {"formulation", &Options::formulation,
       Choice<Formulation>{{formulation_names.begin(), formulation_names.end()}},
       "The attitude to the follower's weights: optimistic, risk-neutral, risk-averse, the mean "
       "of the worst tail, or the first three side by side. With one lower objective, "
       "that is the first, and the third too where the follower's ties make it differ."},
      {"method", &Options::method, Choice<Method>{{"auto", "bsg"}},
       "auto has nothing to tune; bsg is the paper's Algorithms 1 to 4."},
      {"tolerance", &Options::tolerance, fraction,
       "A run has converged when its scaled KKT residual falls below this."},
      {"max_iterations", &Options::max_iterations, OrAuto<Whole>{{0}},
       "The most upper-level iterations. auto is 2000 for the method auto with exact derivatives, "
       "5000 for it under noise (1000 for each point of a front), and 500 for bsg."},
      {"time_limit", &Options::time_limit, seconds,
       "The most seconds for each formulation, its scoring included."},
      {"seed", &Options::seed, Whole{0}, "The seed of random starts, mini-batches and noise."},
      {"threads", &Options::threads, OrAuto<Whole>{{1, limits::threads}},
       "The most threads to use. auto is the cores available. Results do not depend on it."},
      {"starts", &Options::starts, OrAuto<Whole>{{0, limits::starts}},
       "Seeded random starts to try beyond the first. The best result is kept. auto gives up to 24 "
       "to a small model that is likely to have local optima, and none to callbacks."},
      {"random_start", &Options::random_start, Flag{},
       "Draw the first start at random too, in place of the problem's own."},
      {"history", &Options::history, Choice<HistoryDetail>{{"thinned", "full", "none"}},
       "Which iterates of a noisy or inexact method are scored for the history: ever fewer as the "
       "run goes on, all, or none."},
      {"weights", &Options::weights, OrAuto<Whole>{{2, limits::weights}},
       "The paper's N: rn is the plain mean over N weights, evenly spaced with both ends for two "
       "objectives. auto is the exact expectation for the method auto, and 500 for bsg."},
      {"batch", &Options::batch, OrAuto<Whole>{{1, limits::weights}},
       "The paper's Q: the weights in each mini-batch. auto is 20."},
      {"dirichlet", &Options::dirichlet, Dirichlet{},
       "For rn and cvar: the weights follow a Dirichlet distribution with these parameters, one "
       "for each lower objective."},
      {"scenarios", &Options::scenarios, Scenarios{},
       "For rn and cvar: the weights are one of these. Without probabilities, all are equally "
       "likely. Upper constraints then hold at just these, under ra too."},
      {"cvar_level", &Options::cvar_level, level,
       "cvar is the mean of the worst 1 - cvar_level share of the weights. 0 is rn, and it tends "
       "to ra."},
      {"front_points", &Options::front_points, Whole{2, limits::front_points},
       "With several upper objectives: how many points of their Pareto front to aim for."},
      {"step", &Options::step, step_rules, "For bsg: the upper level's step rule."},
      {"step_size", &Options::step_size, OrAuto<Real>{positive},
       "For bsg: the upper level's step. auto is 1 as Armijo's first trial, and 0.1 otherwise."},
      {"lower_step", &Options::lower_step, step_rules, "For bsg: the lower level's step rule."},
      {"lower_step_size", &Options::lower_step_size, OrAuto<Real>{positive},
       "For bsg: the lower level's step. auto is 1 as Armijo's first trial, and 0.001 otherwise."},
      {"lower_max_iterations", &Options::lower_max_iterations, Whole{1},
       "For bsg: the most lower-level steps in one upper-level iteration."},
      {"accuracy_threshold", &Options::accuracy_threshold, OrAuto<Real>{from_zero},
       "For bsg: the lower level gets one more step whenever the upper objective changes by less "
       "than this. auto is 0.1 for opt and 0.9 for rn."},
      {"linear_solver", &Options::linear_solver,
       Choice<LinearSolver>{{"auto", "dense", "sparse", "cg"}},
       "How systems in the lower Hessian are solved: a dense or sparse factorization, or "
       "conjugate gradients, which forms no Hessian."},
      {"gradient_noise", &Options::gradient_noise, from_zero,
       "The standard deviation of Gaussian noise added to each entry of each objective's "
       "gradients."},
      {"hessian_noise", &Options::hessian_noise, from_zero,
       "The standard deviation of Gaussian noise added to each entry of each objective's "
       "Hessians."},
  };
}

const std::vector<Option>& all_options() {
  static const std::vector<Option> options = declare_options();
  return options;
}

const Option& find_option(std::string_view name) {
  std::vector<std::string> names;
  for (const Option& option : all_options()) {
    if (option.name == trim(name)) return option;
    names.emplace_back(option.name);
  }
  const std::string hint = did_you_mean(name, names);
  throw InputError(fmt::format("unknown option '{:.60}'; {}", name,
                               hint.empty() ? "`bmoll options` lists them all" : hint));
}

}  // namespace

std::span<const OptionInfo> option_table() {
  static const std::vector<OptionInfo> table = [] {
    std::vector<OptionInfo> rows;
    for (const Option& option : all_options()) {
      rows.push_back({option.name, option.accepts, option.description});
    }
    return rows;
  }();
  return table;
}

void set_option(Options& options, std::string_view name, std::string_view value) {
  const Option& option = find_option(name);
  try {
    option.set(options, trim(value));
  } catch (const BadValue& bad) {
    throw InputError(fmt::format("option '{}' cannot be '{:.60}' (it accepts {}){}{}", option.name,
                                 value, option.accepts, bad.hint.empty() ? "" : "; ", bad.hint));
  }
}

std::string get_option(const Options& options, std::string_view name) {
  return find_option(name).get(options);
}

std::string_view to_string(Formulation formulation) {
  return formulation_names.at(static_cast<std::size_t>(formulation));
}

}  // namespace bmoll
