#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace bmoll::cli {

inline constexpr double unknown = std::numeric_limits<double>::quiet_NaN();

using Vector = std::vector<double>;
using Columns = std::vector<Vector>;

struct Setting {
  std::string name;
  std::string value;

  bool operator==(const Setting&) const = default;
};
using Settings = std::vector<Setting>;

/// One index of a block.
struct Dimension {
  std::size_t size = 1;
  std::vector<std::string> labels{};  ///< Empty where entries are numbered.

  [[nodiscard]] std::string label(std::size_t position) const {
    return labels.empty() ? std::to_string(position + 1) : labels[position];
  }
};

struct Block {
  std::string name;
  std::size_t size = 1;
  std::vector<Dimension> shape{};  ///< Empty for a scalar.

  /// An entry's label along each index. Entries are counted from zero, row by row.
  [[nodiscard]] std::vector<std::string> labels(std::size_t entry) const {
    std::vector<std::string> found(shape.size());
    for (std::size_t k = shape.size(); k-- > 0; entry /= shape[k].size) {
      found[k] = shape[k].label(entry % shape[k].size);
    }
    return found;
  }
  /// `x`, `x[3]` or `x[2, tea]`.
  [[nodiscard]] std::string entry_name(std::size_t entry) const { return with(labels(entry)); }
  /// `x`, `x[1..3]` or `x[1..2, tea..cocoa]`.
  [[nodiscard]] std::string declaration() const {
    std::vector<std::string> ranges = labels(0);
    for (std::size_t k = 0; k < shape.size(); ++k) {
      ranges[k].append("..").append(shape[k].label(shape[k].size - 1));
    }
    return with(ranges);
  }
  [[nodiscard]] std::string with(const std::vector<std::string>& subscripts) const {
    std::string text = name;
    for (const std::string& subscript : subscripts) {
      text.append(&subscript == subscripts.data() ? "[" : ", ").append(subscript);
    }
    return subscripts.empty() ? text : text + "]";
  }
};

struct Objective {
  std::string name;
  bool maximized = false;
};

struct Level {
  std::size_t size = 0;
  std::vector<Block> blocks;
  std::vector<Objective> objectives;
  std::size_t bounds = 0;  ///< Finite ones.
  std::size_t constraints = 0;
  std::size_t equalities = 0;
  bool linear = true;
};

/// One of several.
struct Follower {
  std::string name;
  std::size_t objectives = 1;
  std::vector<std::size_t> places{};  ///< Of its variables in y.
};

struct Description {
  std::string name, kind, hessian_form, hessian_variation;
  std::vector<std::string> files;  ///< All that it was read from.
  std::vector<std::pair<std::string, double>> parameters;
  Level upper, lower;
  std::vector<Follower> followers;       ///< Empty if there is one.
  std::size_t coupling_constraints = 0;  ///< The upper ones that involve y, counted apart.
  std::size_t coupling_equalities = 0;
  std::size_t hessian_entries = 0;
  bool thread_safe = true;
  bool stochastic = false;
  bool own_projection = false;

  /// Whether any follower has more than one objective.
  [[nodiscard]] bool has_weights() const {
    return lower.objectives.size() > std::max<std::size_t>(followers.size(), 1);
  }
};

struct Iterate {
  std::int64_t iteration = 0;
  double seconds = 0;
  double value = unknown;
  double stationarity = unknown;
};

struct ActiveConstraint {
  std::string name;
  double multiplier = 0;
  double share = 1;
};

/// An upper constraint that binds or is violated.
struct UpperConstraint {
  std::string name;
  double amount = 0;  ///< The multiplier, or the violation.
  Vector weights;     ///< Empty if it does not involve y.
};
using UpperConstraints = std::vector<UpperConstraint>;

struct FrontPoint {
  Vector values, x;
  double stationarity = unknown;
};

/// A decision's value under one formulation.
struct Score {
  std::string formulation;
  double value = unknown;
  std::string failure{};  ///< Why the value is unknown.
  UpperConstraints violated{};
};

/// One record of bmoll_solve or bmoll_evaluate.
struct Result {
  std::string formulation, status, message, weights_search;
  std::string version;  ///< Of the bmoll that ran it, if it is a study's trial.
  Vector values, x, y, weights, lower_values;
  Columns gradients;
  std::vector<ActiveConstraint> active;
  UpperConstraints binding, violated;
  std::vector<FrontPoint> front;
  std::vector<Iterate> history;
  std::vector<Score> scores;  ///< Empty until score_decision has run.
  double stationarity = unknown;
  double seconds = 0;
  double scoring_seconds = 0;  ///< For `scores`.
  std::int64_t iterations = 0;
  std::int64_t lower_solves = 0;

  [[nodiscard]] double value() const { return values.size() == 1 ? values[0] : unknown; }
  [[nodiscard]] double score(std::string_view under) const {
    for (const Score& entry : scores) {
      if (entry.formulation == under) return entry.value;
    }
    return unknown;
  }
  /// Whether scoring found that the decision breaks an upper constraint under that formulation.
  [[nodiscard]] bool breaks(std::string_view under) const {
    for (const Score& entry : scores) {
      if (entry.formulation == under) return !entry.violated.empty();
    }
    return false;
  }

  [[nodiscard]] bool succeeded() const { return status == "converged" || status == "completed"; }
  /// Whether it ended at a sound point or front, if not always at the optimum.
  [[nodiscard]] bool usable() const {
    const bool cut_short = status == "iteration_limit" || status == "time_limit" ||
                           status == "interrupted" || status == "stalled";
    return (succeeded() || cut_short) && (std::isfinite(value()) || !front.empty());
  }
};

/// The follower's answer to one vector of weights.
struct Response {
  Vector weights, lower_values;
  double value = unknown;    ///< Of the first upper objective.
  double first_y = unknown;  ///< The rest is dropped, since it may be a million numbers.
};

struct Finding {
  std::string severity, topic, message;
};

struct OptionInfo {
  std::string name, default_value, accepts, description;
};

/// One of a study's runs at one point of its sweep.
struct StudyRun {
  std::string name;
  Settings swept, options, parameters;
};

struct Study {
  std::string name, problem;
  std::size_t trials = 1;
  std::int64_t seed = 1;
  bool random_starts = false;
  std::vector<StudyRun> runs;
};

}  // namespace bmoll::cli
