#include "dsl/read/study_file.hpp"

#include <fmt/format.h>
#include <sys/stat.h>

#include <algorithm>
#include <set>

#include "core/support/limits.hpp"
#include "core/support/numbers.hpp"
#include "dsl/read/decode.hpp"
#include "dsl/read/fields.hpp"
#include "dsl/read/file.hpp"

namespace bmoll::dsl {
namespace {

constexpr std::string_view parameter_prefix = "parameters.";

/// Leaves room to add the trial, and stays exact in a JSON reader's doubles.
constexpr std::int64_t largest_seed = std::int64_t{1} << 52;

/// The settings of one point of the sweep. Parameters keep their prefix.
using Point = std::vector<Setting>;

Setting read_option(const Text& name, const YamlNode& value) {
  if (name.value == "seed") {
    fail(name, 0, "a study gives each trial its own seed, so 'seed' is not an option here",
         "set 'seed' and 'trials' at the top of the study: trial t, from 0, runs with seed + t");
  }
  Options scratch;
  return {name.value, apply_option(scratch, name, value)};
}

Setting read_parameter(const Text& name, const YamlNode& value) {
  const Text& text = text_of(value, in_quotes(name.value));
  const std::optional<double> number = parse_number(text.value);
  if (!number)
    fail(text, 0, in_quotes(name.value) + " must be a number", decimal_comma_hint(text.value));
  return {name.value, format_number(*number)};
}

void add_settings(StudyRun& run, const Fields& fields) {
  if (const YamlNode* options = fields.find("options")) {
    for (const auto& [name, value] : entries_of(*options, "'options'")) {
      run.options.push_back(read_option(name, *value));
    }
  }
  if (const YamlNode* parameters = fields.find("parameters")) {
    for (const auto& [name, value] : entries_of(*parameters, "'parameters'")) {
      run.parameters.push_back(read_parameter(name, *value));
    }
  }
}

Setting read_swept(const Text& name, const YamlNode& value) {
  if (name.value == "parameters" || name.value == parameter_prefix || name.value == "options") {
    fail(name, 0, "a sweep names an option directly, and a parameter as parameters.NAME");
  }
  return name.value.starts_with(parameter_prefix) ? read_parameter(name, value)
                                                  : read_option(name, value);
}

std::int64_t size_of(const std::vector<Setting>& settings) {
  std::size_t bytes = 0;
  for (const Setting& setting : settings)
    bytes += sizeof setting + setting.name.size() + setting.value.size();
  return static_cast<std::int64_t>(bytes);
}

/// Throws before `copies` runs or points of `bytes` each are made.
void check_expansion(const Text& place, std::int64_t copies, std::int64_t bytes) {
  if (copies > limits::study_runs) {
    fail(place, 0,
         fmt::format(
             "the study has more than the limit of {} runs, counting each point of its sweep",
             limits::study_runs));
  }
  if (copies * bytes > limits::yaml_file_bytes) {
    fail(place, 0,
         fmt::format("with its runs written out, the study is larger than the limit of {} MiB",
                     limits::yaml_file_bytes >> 20));
  }
}

std::int64_t largest_size(const std::vector<Point>& points) {
  std::int64_t largest = 0;
  for (const Point& point : points) largest = std::max(largest, size_of(point));
  return largest;
}

/// Every combination of the lists' values, the last list changing fastest.
std::vector<Point> read_grid(const YamlNode& grid) {
  std::vector<Point> points(1);
  for (const auto& [name, list] : entries_of(grid, "'sweep'")) {
    const std::vector<YamlPointer>& items =
        items_of(*list, "the sweep of " + in_quotes(name.value));
    check_expansion(name, std::ssize(points) * std::ssize(items), 0);
    std::vector<Point> values;
    std::set<std::string> seen;
    for (const YamlPointer& item : items) {
      values.push_back({read_swept(name, *item)});
      if (!seen.insert(values.back()[0].value).second)
        fail(item->text, 0, "this value is in the sweep twice");
    }
    if (points.front().size() == limits::swept_names) {
      fail(name, 0,
           fmt::format("the sweep has more than the limit of {} names", limits::swept_names));
    }
    check_expansion(name, std::ssize(points) * std::ssize(items),
                    largest_size(points) + largest_size(values));
    std::vector<Point> longer;
    for (const Point& point : points) {
      for (const Point& value : values) longer.emplace_back(point).push_back(value[0]);
    }
    points = std::move(longer);
  }
  return points;
}

std::vector<Point> read_sweep(const YamlNode* sweep) {
  if (sweep == nullptr) return {Point{}};
  if (!sweep->is_list()) return read_grid(*sweep);
  check_expansion(sweep->text, std::ssize(sweep->items), 0);
  std::vector<Point> points;
  std::set<std::set<std::string>> seen;
  for (const YamlPointer& item : items_of(*sweep, "'sweep'")) {
    Point& point = points.emplace_back();
    std::set<std::string> identity;
    for (const auto& [name, value] : entries_of(*item, "a point of the sweep")) {
      point.push_back(read_swept(name, *value));
      identity.insert(name.value + "=" + point.back().value);
    }
    if (!seen.insert(identity).second) fail(item->text, 0, "this point is in the sweep twice");
  }
  return points;
}

/// Crosses the runs with the points of the sweep.
class RunList {
 public:
  RunList(StudyRun common, std::vector<Point> points)
      : common_(std::move(common)),
        points_(std::move(points)),
        point_bytes_(largest_size(points_)) {
    for (const Point& point : points_) {
      for (const Setting& setting : point) swept_.insert(setting.name);
    }
  }

  void add(const Text& name, const Fields& fields) {
    if (!names_.insert(name.value).second)
      fail(name, 0, "two runs are called " + in_quotes(name.value));
    refuse_swept(fields.find("options"), "");
    refuse_swept(fields.find("parameters"), parameter_prefix);
    StudyRun run = common_;
    run.name = name.value;
    add_settings(run, fields);
    check_expansion(
        name, std::ssize(runs_) + std::ssize(points_),
        std::ssize(run.name) + size_of(run.options) + size_of(run.parameters) + point_bytes_);
    for (const Point& point : points_) move_to(runs_.emplace_back(run), point);
  }

  std::vector<StudyRun> take() { return std::move(runs_); }

 private:
  void refuse_swept(const YamlNode* settings, std::string_view prefix) const {
    if (settings == nullptr) return;
    for (const YamlNode::Entry& entry : settings->entries) {
      if (!swept_.contains(std::string(prefix) + entry.key.value)) continue;
      fail(entry.key, 0, in_quotes(entry.key.value) + " is set by this run and by the sweep",
           "the sweep applies to every run, so remove one of the two");
    }
  }

  static void move_to(StudyRun& run, const Point& point) {
    for (Setting setting : point) {
      const bool is_parameter = setting.name.starts_with(parameter_prefix);
      if (is_parameter) setting.name.erase(0, parameter_prefix.size());
      run.swept.push_back(setting);
      (is_parameter ? run.parameters : run.options).push_back(std::move(setting));
    }
  }

  StudyRun common_;
  std::vector<Point> points_;
  std::int64_t point_bytes_;
  std::set<std::string> swept_, names_;
  std::vector<StudyRun> runs_;
};

std::vector<StudyRun> read_runs(const Fields& study, const Text& default_name) {
  StudyRun common;
  add_settings(common, study);
  RunList list(std::move(common), read_sweep(study.find("sweep")));
  const YamlNode* runs = study.find("runs");
  if (runs == nullptr) {
    const YamlNode nothing;
    list.add(default_name, Fields(nothing, "", {}));
  } else if (runs->is_map() && !runs->entries.empty()) {
    for (const auto& [name, run] : entries_of(*runs, "'runs'")) {
      list.add(name, Fields(*run, "the run " + in_quotes(name.value), {"options", "parameters"}));
    }
  } else {
    if (runs->is_map()) fail(runs->text, 0, "'runs' is empty");
    std::size_t number = 0;
    for (const YamlPointer& run : items_of(*runs, "'runs'")) {
      const Fields fields(*run, "a run", {"name", "options", "parameters"});
      const Text numbered{fmt::format("run {}", ++number), run->text.source, run->text.position};
      const YamlNode* name = fields.find("name");
      list.add(name != nullptr ? text_of(*name, "'name'") : numbered, fields);
    }
  }
  return list.take();
}

std::string find_problem(const Text& name) {
  std::string path = path_beside(name);
  struct stat status {};
  if (::stat(path.c_str(), &status) == 0 && S_ISREG(status.st_mode)) return path;
  const std::string folded = fold_name(name.value);
  if (folded.find_first_of("/\\") != std::string::npos || folded.ends_with(".yaml") ||
      folded.ends_with(".yml")) {
    fail(name, 0, fmt::format("there is no file '{:.300}'", path),
         "the problem's path is relative to the study file");
  }
  return name.value;
}

void refuse_model(const YamlNode& root) {
  for (const YamlNode::Entry& entry : root.entries) {
    if (entry.key.value != "upper") continue;
    fail(entry.key, 0, "this is a model, not a study",
         "solve it with `bmoll solve`, or name it under 'problem' in a study file");
  }
}

}  // namespace

Study read_study_file(const std::string& path) {
  return read_study_text(read_file(path, limits::yaml_file_bytes, Pipes::allowed), path);
}

Study read_study_text(std::string_view bytes, const std::string& path) {
  const YamlPointer root = read_yaml(bytes, path);
  check_version(*root);
  refuse_model(*root);
  const Fields fields(*root, "the study",
                      {"version", "name", "problem", "parameters", "options", "runs", "sweep",
                       "trials", "seed", "random_starts"});
  Study study;
  const YamlNode* name = fields.find("name");
  study.name =
      name != nullptr && !name->is_empty() ? text_of(*name, "'name'").value : stem_of(path);
  study.runs = read_runs(fields, {study.name, root->text.source, root->text.position});
  if (const YamlNode* trials = fields.find("trials")) {
    study.trials = integer_of(*trials, "'trials'", 1, limits::study_trials);
    if (study.trials * std::ssize(study.runs) > limits::study_solves) {
      fail(trials->text, 0,
           fmt::format("{} trials of {} runs are past the limit of {} solves", study.trials,
                       study.runs.size(), limits::study_solves));
    }
  }
  if (const YamlNode* seed = fields.find("seed"))
    study.seed = integer_of(*seed, "'seed'", 0, largest_seed);
  if (const YamlNode* random = fields.find("random_starts")) {
    const std::optional<bool> flag = parse_flag(text_of(*random, "'random_starts'").value);
    if (!flag) {
      fail(random->text, 0, "'random_starts' must be true or false",
           "each trial gets one random start, and 'trials' says how many there are");
    }
    study.random_starts = *flag;
  }
  study.problem = find_problem(text_of(fields.require("problem"), "'problem'"));
  return study;
}

}  // namespace bmoll::dsl
