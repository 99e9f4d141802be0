#include "cli/report/advice.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cli/io/text.hpp"
#include "cli/plot/figure.hpp"
#include "cli/results/tables.hpp"

namespace bmoll::cli {
namespace {

constexpr int sentence_digits = 4;
constexpr std::size_t most_entries = 6;  ///< Of a decision that a sentence spells out.

/// Of all the values and scores.
Range value_range(const std::vector<Result>& results) {
  Vector values;
  for (const Result& result : results) {
    values.push_back(result.value());
    for (const Score& score : result.scores) values.push_back(score.value);
  }
  std::erase_if(values, [](double value) { return !std::isfinite(value); });
  if (values.empty()) return {};
  const auto [low, high] = std::ranges::minmax(values);
  return {low, high};
}

/// Four digits, and more where that avoids an exponent.
std::string rounded(double value, int digits = sentence_digits) {
  const double size = std::abs(value);
  if (size >= 1e3 && size < 1e9)
    digits = std::max(digits, static_cast<int>(std::log10(size + 1)) + 1);
  return show_number(value, digits);
}

/// `tax = 2, price = (1.5, 3)`, if that is short enough for a sentence. It has the table's digits,
/// since fewer could put it outside its bounds.
std::string decision_text(const Level& upper, const Vector& x) {
  if (x.size() > most_entries) return "drawn below";
  std::vector<std::string> parts;
  auto next = x.begin();
  for (const Block& block : upper.blocks) {
    std::vector<std::string> numbers;
    for (std::size_t k = 0; k < block.size; ++k) {
      numbers.push_back(show_number(*next++));
    }
    if (block.size > 1 && block.shape.size() == 1 && block.shape[0].labels.empty()) {
      parts.push_back(fmt::format("{} = ({})", block.name, fmt::join(numbers, ", ")));
      continue;
    }
    for (std::size_t k = 0; k < block.size; ++k) {
      parts.push_back(block.entry_name(k) + " = " + numbers[k]);
    }
  }
  return fmt::format("{}", fmt::join(parts, ", "));
}

class Adviser {
 public:
  Adviser(const Description& problem, const std::vector<Result>& results)
      : problem_(problem),
        results_(results),
        objective_(problem.upper.objectives[0]),
        values_(value_range(results)),
        follower_is_(problem.followers.size() > 1 ? "the followers are" : "the follower is") {
    for (const Result& result : results) {
      if (result.usable() && result.violated.empty()) candidates_.push_back(&result);
    }
  }

  [[nodiscard]] std::vector<std::string> sentences() const {
    if (candidates_.empty()) {
      return {"No run ended at a decision that can be recommended. The messages above say why."};
    }
    if (problem_.upper.objectives.size() > 1) return on_front(*candidates_.back());
    const Result* const safe = best_under("ra");
    const Result* const bold = best_under("opt");
    if (safe == nullptr || bold == nullptr) return one_by_one();

    std::vector<std::string> said{
        fmt::format("To be safe, choose {}: {} is then {} {}{}.", decision(*safe), objective_.name,
                    shown(safe->score("ra")), condition(*safe, "ra"), caveat(*safe)),
        price_of_caution(*safe, *bold)};
    const Result* const average = best_under("rn");
    if (average != nullptr && !same_value(average->score("rn"), safe->score("rn")) &&
        std::isfinite(safe->score("rn"))) {
      said.push_back(fmt::format(
          "If the average matters most, choose {}: {} then averages {} for the {} one{}.",
          decision(*average), objective_.name, against(average->score("rn"), safe->score("rn")),
          name(*safe), caveat(*average)));
    }
    return said;
  }

 private:
  /// Within the solves' error. That follows the values' spread, where it is less than their size,
  /// so that neither a unit nor an added constant changes the advice.
  [[nodiscard]] bool same_value(double a, double b) const {
    const double scale = std::min(values_.high - values_.low, std::max(std::abs(a), std::abs(b)));
    const double noise = 1e-10 * std::max(std::abs(values_.low), std::abs(values_.high));
    return std::abs(a - b) <= 1e-6 * scale + noise;
  }

  [[nodiscard]] std::string shown(double value, int digits = sentence_digits) const {
    return rounded(same_value(value, 0) ? 0 : value, digits);
  }

  /// `2.5 against 2.1`, with digits enough to tell the two apart.
  [[nodiscard]] std::string against(double a, double b) const {
    int digits = sentence_digits;
    while (digits < 15 && shown(a, digits) == shown(b, digits)) ++digits;
    return shown(a, digits) + " against " + shown(b, digits);
  }

  [[nodiscard]] double gain(double from, double to) const {
    return objective_.maximized ? to - from : from - to;
  }

  /// Whether `a` is better under that formulation, or as good and better on average.
  [[nodiscard]] bool beats(const Result& a, const Result& b, std::string_view under) const {
    for (const std::string_view by : {under, std::string_view("rn")}) {
      if (!same_value(a.score(by), b.score(by))) return gain(b.score(by), a.score(by)) > 0;
    }
    return false;
  }

  /// The decision of that formulation, unless another beats it, as at a local optimum or a tie.
  [[nodiscard]] const Result* best_under(std::string_view under) const {
    const auto counts = [&](const Result* one) {
      return std::isfinite(one->score(under)) && !one->breaks(under);
    };
    const auto own = std::ranges::find(candidates_, under, &Result::formulation);
    if (own == candidates_.end() || !counts(*own)) return nullptr;
    const Result* best = *own;
    for (const Result* other : candidates_) {
      if (counts(other) && beats(*other, *best, under)) best = other;
    }
    return best;
  }

  [[nodiscard]] std::string name(const Result& result) const {
    return attitude(problem_, results_, result);
  }

  [[nodiscard]] std::string decision(const Result& result) const {
    const std::string text = decision_text(problem_.upper, result.x);
    if (!name(result).empty()) return fmt::format("the {} decision, {}", name(result), text);
    return text.find('=') == std::string::npos ? "the decision " + text : text;
  }

  /// When a value under this formulation comes true.
  [[nodiscard]] std::string condition(const Result& result, std::string_view under) const {
    if (!problem_.has_weights()) {
      if (under == "rn" || under == "cvar") return "at the response of least norm";
      return under == "opt" ? "if any tie is broken in your favour"
                            : "if ties are broken against you";
    }
    if (under == "opt") return fmt::format("if {} kind", follower_is_);
    if (under == "rn") return "on average over the weights";
    if (under == "cvar") return "on average over the worst tail of the weights";
    return result.formulation == "ra" && result.weights_search == "exact"
               ? "at worst"
               : "in the worst case found";
  }

  static std::string caveat(const Result& result) {
    if (result.status == "completed") return " (its method has no test of optimality)";
    if (result.succeeded()) {
      const bool at_jump = result.message.find("the response jumps") != std::string::npos;
      return at_jump ? " (the response jumps just beyond it, so take its unrounded numbers from "
                       "--solution)"
                     : "";
    }
    return fmt::format(" (its run ended as {}, so this is provisional)", result.status);
  }

  /// Of a decision that breaks a constraint under ra, the one that it breaks most.
  static std::string at_risk(const Result& result) {
    const auto hostile = std::ranges::find(result.scores, "ra", &Score::formulation);
    return shorten(hostile->violated[0].name, 80);
  }

  [[nodiscard]] std::string price_of_caution(const Result& safe, const Result& bold) const {
    if (!std::isfinite(safe.score("opt"))) {
      return fmt::format("If {} kind, {}, reaches {}.", follower_is_, decision(bold),
                         shown(bold.score("opt")));
    }
    const bool is_free = same_value(safe.score("opt"), bold.score("opt"));
    if (is_free || &safe == &bold) {
      return fmt::format(
          "Caution costs nothing here: if {} kind it gives {}, and no decision found does better.",
          follower_is_, shown(safe.score("opt")));
    }
    const std::string cost = fmt::format(
        "Compared with the {} decision{}, this caution costs {} if {} kind ({})", name(bold),
        bold.succeeded() ? "" : caveat(bold), rounded(gain(safe.score("opt"), bold.score("opt"))),
        follower_is_, against(safe.score("opt"), bold.score("opt")));
    if (bold.breaks("ra")) {
      return fmt::format("{}, and keeps the constraint '{}', which that decision can break.", cost,
                         at_risk(bold));
    }
    if (!std::isfinite(bold.score("ra"))) return cost + "; what it saves could not be found.";
    if (same_value(bold.score("ra"), safe.score("ra"))) {
      return cost + ", and saves nothing: that decision is as safe.";
    }
    return fmt::format("{}, and saves {} if hostile ({}).", cost,
                       rounded(gain(bold.score("ra"), safe.score("ra"))),
                       against(safe.score("ra"), bold.score("ra")));
  }

  /// Where there is nothing to compare.
  [[nodiscard]] std::vector<std::string> one_by_one() const {
    std::vector<std::string> said;
    said.reserve(candidates_.size() + 1);
    for (const Result* one : candidates_) {
      const bool repeats = one != candidates_[0] &&
                           decision_text(problem_.upper, one->x) ==
                               decision_text(problem_.upper, candidates_[0]->x) &&
                           one->x.size() <= most_entries;
      const std::string value =
          fmt::format("{} is then {} {}{}.", objective_.name, shown(one->value()),
                      condition(*one, one->formulation), caveat(*one));
      said.push_back(repeats ? fmt::format("That is the {} decision too: {}", name(*one), value)
                             : fmt::format("{} {}: {}", said.empty() ? "Choose" : "Or choose",
                                           decision(*one), value));
      if (one->breaks("ra")) {
        said.back() += fmt::format(" It is not safe: it breaks '{}' if {} hostile.", at_risk(*one),
                                   follower_is_);
      }
    }
    if (results_.size() == 1 && problem_.has_weights()) {
      said.emplace_back("Solve with -f all to see what caution costs and saves.");
    }
    return said;
  }

  [[nodiscard]] std::vector<std::string> on_front(const Result& result) const {
    std::vector<std::string> spans;
    for (const Objective& objective : problem_.upper.objectives) {
      Vector values;
      for (const FrontPoint& point : result.front) values.push_back(point.values.at(spans.size()));
      const auto [low, high] = std::ranges::minmax(values);
      spans.push_back(fmt::format("{} from {} to {}", objective.name, rounded(low), rounded(high)));
    }
    const std::string kind = name(result).empty() ? "" : name(result) + " ";
    return {fmt::format("Choose from the {}Pareto front below, which has {}{}.", kind,
                        counted(result.front.size(), "decision"), caveat(result)),
            fmt::format("It spans {}, {}.", fmt::join(spans, " and "),
                        condition(result, result.formulation))};
  }

  const Description& problem_;
  const std::vector<Result>& results_;
  const Objective& objective_;
  Range values_;
  std::string follower_is_;
  std::vector<const Result*> candidates_;
};

}  // namespace

std::vector<std::string> advice(const Description& problem, const std::vector<Result>& results) {
  return Adviser(problem, results).sentences();
}

}  // namespace bmoll::cli
