#include "cli/results/tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>

#include "cli/io/text.hpp"

namespace bmoll::cli {
namespace {

using Cell = std::function<std::string(const Result&)>;
using Field = std::function<const Vector&(const Result&)>;

std::string entry_or_dash(const Vector& vector, std::size_t k) {
  return show_number(k < vector.size() ? vector[k] : unknown);
}

/// `0.5, 0.5`, or the first few of many.
std::string show_weights(const Vector& weights) {
  constexpr std::size_t most = 4;
  std::string text;
  for (std::size_t k = 0; k < std::min(weights.size(), most); ++k) {
    text += (k == 0 ? "" : ", ") + show_number(std::round(1000 * weights[k]) / 1000, 3);
  }
  return weights.size() > most ? text + ", …" : text;
}

/// One row among upper constraints. A name comes once for each of the weights at which it binds.
struct Listing {
  std::string name;
  std::size_t repeat;

  bool operator==(const Listing&) const = default;

  [[nodiscard]] const UpperConstraint* among(const UpperConstraints& constraints) const {
    std::size_t seen = 0;
    for (const UpperConstraint& constraint : constraints) {
      if (constraint.name == name && seen++ == repeat) return &constraint;
    }
    return nullptr;
  }
};

class Comparison {
 public:
  Comparison(const Description& problem, const std::vector<Result>& results, std::size_t entries)
      : problem_(problem), results_(results), entries_(entries) {
    table_.header = {""};
    for (const Result& result : results) {
      table_.header.push_back(attitude(problem, results, result));
    }
  }

  Table take() { return std::move(table_); }

  void decision() { variables("Decision", problem_.upper, &Result::x); }

  void values() {
    const auto& objectives = problem_.upper.objectives;
    if (!any([](const Result& result) { return !result.values.empty(); })) return;
    heading(objectives.size() > 1 ? "Values" : "Value");
    for (std::size_t k = 0; k < objectives.size(); ++k) {
      row(objectives[k].name + (objectives[k].maximized ? " (maximized)" : " (minimized)"),
          [&](const Result& result) { return entry_or_dash(result.values, k); });
    }
  }

  void scores() {
    if (!any([](const Result& result) { return !result.scores.empty(); })) return;
    const bool alone = !problem_.has_weights();
    heading(fmt::format("Each decision's value if the {} {}", whose("follower"),
                        alone ? "tied response is" : "weights are"));
    for (const auto& [under, label] :
         {std::pair{"opt", "the best for you (opt)"},
          {"rn", alone ? "the least in norm (rn)" : "random, on average (rn)"},
          {"ra", "the worst for you (ra)"}}) {
      row(label, [under = under](const Result& result) {
        return (result.breaks(under) ? "* " : "") + show_number(result.score(under));
      });
    }
  }

  void gradients() {
    const auto& objectives = problem_.upper.objectives;
    const Vector none;
    for (std::size_t k = 0; k < objectives.size(); ++k) {
      variables(objectives.size() > 1 ? "Gradient of " + objectives[k].name : "Gradient",
                problem_.upper, [&](const Result& result) -> const Vector& {
                  return k < result.gradients.size() ? result.gradients[k] : none;
                });
    }
  }

  void response() {
    if (problem_.has_weights()) objectives(whose("Follower") + " weights", &Result::weights);
    variables(whose("Follower") + " response", problem_.lower, &Result::y);
    objectives(whose("Follower") + " objectives", &Result::lower_values);
  }

  void upper_constraints(const std::string& title, UpperConstraints Result::*list) {
    const std::vector<Listing> listings = first_listings(list);
    if (listings.empty()) return;
    heading(title);
    for (std::size_t k = 0; k < std::min(listings.size(), entries_); ++k) {
      const auto found = [&](const Result& result) { return listings[k].among(result.*list); };
      const auto has_weights = [&](const Result& result) {
        return found(result) != nullptr && found(result)->weights.size() > 1;
      };
      row(listings[k].name, [&](const Result& result) {
        return show_number(found(result) != nullptr ? found(result)->amount : unknown, 5);
      });
      if (!any(has_weights)) continue;
      row("  at weights", [&](const Result& result) {
        return has_weights(result) ? show_weights(found(result)->weights) : "-";
      });
    }
    if (listings.size() > entries_) {
      row("… in all", [&](const Result& result) { return std::to_string((result.*list).size()); });
    }
  }

  void active_constraints() {
    std::vector<std::string> names;
    for (const Result& result : results_) {
      for (const ActiveConstraint& active : result.active) {
        if (names.size() <= entries_ && std::ranges::find(names, active.name) == names.end()) {
          names.push_back(active.name);
        }
      }
    }
    if (names.empty()) return;
    heading("Multipliers of the " + whose("follower") + " active constraints");
    for (std::size_t k = 0; k < std::min(names.size(), entries_); ++k) {
      row(names[k], [&](const Result& result) { return multiplier(result, names[k]); });
    }
    if (names.size() > entries_) {
      row("… in all", [](const Result& result) { return std::to_string(result.active.size()); });
    }
  }

  void run(Origin origin) {
    heading("Run");
    row("status", [](const Result& result) { return result.status; });
    row("weights search", [](const Result& result) { return result.weights_search; });
    if (origin == Origin::solved) {
      if (any([](const Result& result) { return !result.front.empty(); })) {
        row("points", [](const Result& result) { return std::to_string(result.front.size()); });
      }
      row("stationarity", [](const Result& result) { return show_number(result.stationarity, 2); });
      row("iterations", [](const Result& result) { return std::to_string(result.iterations); });
    }
    row("time", [](const Result& result) { return show_seconds(result.seconds); });
    if (any([](const Result& result) { return !result.scores.empty(); })) {
      row("time to score",
          [](const Result& result) { return show_seconds(result.scoring_seconds); });
    }
  }

 private:
  [[nodiscard]] std::string whose(const std::string& follower) const {
    return follower + (problem_.followers.size() > 1 ? "s'" : "'s");
  }

  /// Takes from each result in turn, so that a long list hides no other's first entries. Stops at
  /// one more than the table shows.
  [[nodiscard]] std::vector<Listing> first_listings(UpperConstraints Result::*list) const {
    std::vector<Listing> listings;
    for (std::size_t k = 0; k <= entries_; ++k) {
      for (const Result& result : results_) {
        const UpperConstraints& constraints = result.*list;
        if (k >= constraints.size() || listings.size() > entries_) continue;
        const std::string& name = constraints[k].name;
        const auto repeat =
            std::ranges::count(std::span(constraints).first(k), name, &UpperConstraint::name);
        const Listing listing{name, static_cast<std::size_t>(repeat)};
        if (std::ranges::find(listings, listing) == listings.end()) listings.push_back(listing);
      }
    }
    return listings;
  }

  static std::string multiplier(const Result& result, const std::string& name) {
    const auto active = std::ranges::find(result.active, name, &ActiveConstraint::name);
    if (active == result.active.end()) return "-";
    std::string text = show_number(active->multiplier, 5);
    if (active->share > 0.9995) return text;
    return fmt::format("{} ({:.3g}% of weights)", text, 100 * active->share);
  }

  bool any(const std::function<bool(const Result&)>& test) const {
    return std::ranges::any_of(results_, test);
  }

  void heading(const std::string& text) { table_.rows.push_back({text}); }

  void row(const std::string& label, const Cell& cell) {
    Table::Row cells{label};
    for (const Result& result : results_) cells.push_back(cell(result));
    table_.rows.push_back(std::move(cells));
  }

  /// Rows for `size` entries from `offset` on, without the middle ones if there are too many.
  void entries(std::size_t offset, std::size_t size, const Field& field,
               const std::function<std::string(std::size_t)>& name) {
    for (std::size_t k = 0; k < size; ++k) {
      if (size > entries_ && k == entries_ / 2) {
        row(fmt::format("… {} more", size - 1 - k), [](const Result&) { return "…"; });
        k = size - 1;
      }
      row(name(k), [&](const Result& result) { return entry_or_dash(field(result), offset + k); });
    }
  }

  void variables(const std::string& title, const Level& level, const Field& field) {
    if (!any([&](const Result& result) { return !field(result).empty(); })) return;
    heading(title);
    std::size_t offset = 0;
    for (const Block& block : level.blocks) {
      if (&block - level.blocks.data() == static_cast<std::ptrdiff_t>(3 * entries_)) {
        row(fmt::format("… {} more", level.size - offset), [](const Result&) { return "…"; });
        break;
      }
      entries(offset, block.size, field, [&](std::size_t k) { return block.entry_name(k); });
      offset += block.size;
    }
  }

  void objectives(const std::string& title, const Field& field) {
    if (!any([&](const Result& result) { return !field(result).empty(); })) return;
    heading(title);
    const auto& lower = problem_.lower.objectives;
    entries(0, lower.size(), field, [&](std::size_t k) { return lower[k].name; });
  }

  const Description& problem_;
  const std::vector<Result>& results_;
  std::size_t entries_;
  Table table_;
};

/// Each message once, after the formulations that gave it.
std::vector<std::string> messages(const std::vector<Result>& results, bool succeeded) {
  std::vector<std::pair<std::string, std::string>> said;
  for (const Result& result : results) {
    // The table already says as much as the plainest message of success.
    const bool plain = result.message.empty() ||
                       result.message.ends_with(" is within the tolerance") ||
                       result.message == "evaluated at the given x";
    if (result.succeeded() != succeeded || (succeeded && plain)) continue;
    const std::string text = succeeded ? result.message : result.status + ": " + result.message;
    const auto same = std::ranges::find(said, text, &decltype(said)::value_type::second);
    if (same == said.end()) {
      said.emplace_back(result.formulation, text);
    } else {
      same->first += ", " + result.formulation;
    }
  }
  std::vector<std::string> lines;
  lines.reserve(said.size());
  for (const auto& [who, text] : said) lines.push_back(fmt::format("{}: {}", who, text));
  return lines;
}

/// The worst of them, in words.
std::string violation_text(const UpperConstraints& violated) {
  const UpperConstraint& worst = violated.front();
  std::string text =
      fmt::format("'{}' by {}", shorten(worst.name, 80), show_number(worst.amount, 5));
  if (worst.weights.size() > 1)
    text += fmt::format(" at weights ({})", show_weights(worst.weights));
  return violated.size() > 1 ? fmt::format("{}, and {} more", text, violated.size() - 1) : text;
}

/// Explains the marks on a decision's scores. Neighbours that break the same share a line.
void add_footnotes(const Result& result, std::vector<std::string>& lines) {
  std::vector<std::pair<std::string, std::string>> said;
  for (const Score& score : result.scores) {
    if (score.violated.empty()) continue;
    std::string text = violation_text(score.violated);
    if (!said.empty() && said.back().second == text) {
      said.back().first += " and " + score.formulation;
    } else {
      said.emplace_back(score.formulation, std::move(text));
    }
  }
  for (const auto& [under, text] : said) {
    lines.push_back(
        fmt::format("* Under {}, the {} decision breaks {}.", under, result.formulation, text));
  }
}

}  // namespace

std::string attitude(std::string_view formulation) {
  if (formulation == "opt") return "optimistic";
  if (formulation == "rn") return "risk-neutral";
  if (formulation == "ra") return "risk-averse";
  return "CVaR";
}

std::string attitude(const Description& problem, const std::vector<Result>& results,
                     const Result& result) {
  if (problem.has_weights()) return attitude(result.formulation);
  if (results.size() == 1) return "";
  return result.formulation == "ra" ? "pessimistic" : attitude(result.formulation);
}

std::string sizes(const Description& problem) {
  const auto of = [](const Level& level) {
    return counted(level.size, "variable") + ", " + counted(level.objectives.size(), "objective");
  };
  const std::size_t followers = problem.followers.size();
  return fmt::format("upper level: {}; lower level: {}{}", of(problem.upper),
                     followers > 0 ? counted(followers, "follower") + " with " : "",
                     of(problem.lower));
}

Table comparison_table(const Description& problem, const std::vector<Result>& results,
                       Origin origin, std::size_t entries) {
  Comparison comparison(problem, results, entries);
  if (origin == Origin::solved) comparison.decision();
  comparison.values();
  comparison.scores();
  if (origin == Origin::evaluated) comparison.gradients();
  comparison.upper_constraints("Violations of the upper constraints", &Result::violated);
  comparison.upper_constraints("Multipliers of the binding upper constraints", &Result::binding);
  comparison.response();
  comparison.active_constraints();
  comparison.run(origin);
  return comparison.take();
}

Table front_table(const Description& problem, const Result& result) {
  constexpr std::size_t most_variables = 6;
  const std::size_t shown = std::min(problem.upper.size, most_variables);
  Table table{{"point"}, {}, 0};
  for (const Objective& objective : problem.upper.objectives) {
    table.header.push_back(objective.name);
  }
  std::size_t named = 0;
  for (const Block& block : problem.upper.blocks) {
    for (std::size_t k = 0; k < block.size && named < shown; ++k, ++named) {
      table.header.push_back(block.entry_name(k));
    }
  }
  if (shown < problem.upper.size) {
    table.header.push_back(fmt::format("{} more", problem.upper.size - shown));
  }
  for (const FrontPoint& point : result.front) {
    Table::Row row{std::to_string(table.rows.size() + 1)};
    for (const double value : point.values) row.push_back(show_number(value));
    for (std::size_t k = 0; k < shown; ++k) row.push_back(entry_or_dash(point.x, k));
    row.resize(table.header.size(), "…");
    table.rows.push_back(std::move(row));
  }
  return table;
}

std::string front_title(const Result& result) {
  return "Pareto front of " + attitude(result.formulation) + " decisions";
}

std::vector<std::string> warnings(const std::vector<Result>& results) {
  std::vector<std::string> lines = messages(results, false);
  for (const Result& result : results) {
    for (const Score& score : result.scores) {
      if (score.failure.empty()) continue;
      lines.push_back(fmt::format("the {} decision could not be scored under {}: {}",
                                  result.formulation, score.formulation, score.failure));
    }
  }
  return lines;
}

std::vector<std::string> notes(const std::vector<Result>& results) {
  std::vector<std::string> lines;
  for (const Result& result : results) add_footnotes(result, lines);
  for (std::string& message : messages(results, true)) lines.push_back(std::move(message));
  return lines;
}

}  // namespace bmoll::cli
