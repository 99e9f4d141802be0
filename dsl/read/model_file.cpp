#include "dsl/read/model_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "core/support/limits.hpp"
#include "core/support/nearest_name.hpp"
#include "core/support/numbers.hpp"
#include "dsl/read/data_section.hpp"
#include "dsl/read/fields.hpp"
#include "dsl/read/file.hpp"
#include "dsl/read/sets_section.hpp"

namespace bmoll::dsl {
namespace {

std::vector<NamedExpression> read_named(const YamlNode* section, std::string_view what) {
  std::vector<NamedExpression> named;
  if (section == nullptr) return named;
  for (const auto& [name, value] : entries_of(*section, what)) {
    named.push_back({name, expression_of(*value, in_quotes(name.value))});
  }
  return named;
}

std::optional<PerEntry> read_per_entry(const YamlNode::Entry* entry) {
  if (entry == nullptr) return std::nullopt;
  const std::string what = in_quotes(entry->key.value);
  if (!entry->value->is_list())
    return PerEntry{entry->key, {}, {expression_of(*entry->value, what)}};
  const NestedList nested = nested_list_of(*entry->value, what);
  PerEntry list{entry->key, nested.extents, {}};
  const std::string item_what = "an entry of " + what;
  for (const YamlNode* item : nested.items) list.items.push_back(expression_of(*item, item_what));
  return list;
}

/// The ways in which other languages ask for whole numbers.
void refuse_integer(const YamlNode& variable) {
  const auto is_discrete = [](std::string_view word) {
    return std::ranges::any_of(
        std::array{"integer", "int", "binary", "bin", "boolean", "bool"},
        [&](std::string_view known) { return equal_ignoring_case(word, known); });
  };
  const auto refuse = [](const Text& place) {
    fail(place, 0, "integer variables are not supported: every variable is continuous",
         "remove this to solve the continuous relaxation");
  };
  if (variable.is_scalar() && is_discrete(variable.text.value)) refuse(variable.text);
  for (const auto& [key, value] : variable.entries) {
    const bool denied = !parse_flag(value->text.value).value_or(true);
    if (is_discrete(key.value) && !denied) refuse(key);
    if ((key.value == "type" || key.value == "domain") && is_discrete(value->text.value)) {
      refuse(key);
    }
  }
}

VariableSpec read_variable(const Text& name, const YamlNode& node) {
  const std::string what = "the variable " + in_quotes(name.value);
  refuse_integer(node);
  if (node.is_scalar() || node.is_list()) {
    fail(node.text, 0, what + " takes a map of size, min, max and start",
         "write it as in {size: 3, min: 0, max: 1, start: 0.5}, or {} for a free scalar");
  }
  YamlNode continuous = node;
  std::erase_if(continuous.entries, [](const auto& entry) { return entry.key.value == "integer"; });
  const Fields fields(continuous, what, {"size", "min", "max", "start"});
  VariableSpec variable{name,
                        {},
                        read_per_entry(fields.entry("min")),
                        read_per_entry(fields.entry("max")),
                        read_per_entry(fields.entry("start"))};
  if (const YamlNode* size = fields.find("size")) variable.size = sizes_of(*size);
  return variable;
}

/// A map from names to their details, or a list of names and such maps.
std::vector<VariableSpec> read_variables(const YamlNode& node) {
  std::vector<VariableSpec> variables;
  const auto add_map = [&](const YamlNode& map) {
    for (const auto& [name, details] : entries_of(map, "'variables'")) {
      variables.push_back(read_variable(name, *details));
    }
  };
  if (!node.is_list()) add_map(node);
  for (const YamlPointer& item : node.items) {
    if (item->is_map()) {
      add_map(*item);
    } else {
      variables.push_back(read_variable(text_of(*item, "a variable's name"), YamlNode{}));
    }
  }
  if (variables.empty()) fail(node.text, 0, "'variables' is empty", "a level needs at least one");
  return variables;
}

/// One expression, a map from names to expressions, or a list of either. A name may be empty.
std::vector<NamedExpression> read_expressions(const YamlNode& node, std::string_view what) {
  std::vector<NamedExpression> expressions;
  const auto add = [&](const YamlNode& part) {
    if (!part.is_map()) return expressions.push_back({{}, expression_of(part, what)});
    for (const auto& [name, value] : part.entries) {
      refuse_expression_as_key(name);
      expressions.push_back({name, expression_of(*value, in_quotes(name.value))});
    }
  };
  if (!node.is_list()) add(node);
  for (const YamlPointer& item : node.items) add(*item);
  return expressions;
}

/// In `[x + 0,5*y]` the comma makes two objectives, each of them valid.
void refuse_split_number(const Text& expression) {
  const std::string& source = expression.source->text;
  const std::size_t at = expression.position;
  const auto is_digit = [](char c) { return c >= '0' && c <= '9'; };
  if (at < 2 || source[at - 1] != ',' || !is_digit(source[at - 2]) || !is_digit(source[at])) return;
  fail({"", expression.source, at - 1}, 0,
       "this may be a decimal comma, but in a list it separates two expressions",
       "write a decimal point, or put a space after the comma");
}

void add_objectives(std::vector<ObjectiveSpec>& objectives, const YamlNode::Entry& entry,
                    std::string_view level, std::int64_t limit) {
  const std::vector<NamedExpression> found = read_expressions(*entry.value, "an objective");
  if (found.empty()) fail(entry.key, 0, in_quotes(entry.key.value) + " is empty");
  for (const auto& [name, expression] : found) {
    refuse_split_number(expression);
    if (std::ssize(objectives) == limit) {
      fail(expression, 0,
           fmt::format("there are more than the limit of {} {} objectives", limit, level));
    }
    if (name.source && std::ranges::count(objectives, name.value, &ObjectiveSpec::name) > 0) {
      fail(name, 0, "two objectives are called " + in_quotes(name.value));
    }
    objectives.push_back({name.value, expression, entry.key.value.starts_with("max")});
  }
}

LevelSpec read_level(const YamlNode& node, std::string_view name, std::int64_t objective_limit,
                     std::vector<std::string> keys = {}) {
  keys.insert(keys.begin(),
              {"variables", "minimize", "maximize", "subject_to", "minimise", "maximise"});
  const Fields fields(node, in_quotes(name), keys);
  LevelSpec level;
  level.variables = read_variables(fields.require("variables"));
  for (const YamlNode::Entry& entry : node.entries) {
    const std::string& key = entry.key.value;
    if (!key.starts_with("minimi") && !key.starts_with("maximi")) continue;
    const std::string american = key.substr(0, 6) + "ze";
    if (key != american && fields.find(american) != nullptr) {
      fail(entry.key, 0, fmt::format("'{}' is given twice, here as '{}'", american, key),
           "put several objectives in one list");
    }
    add_objectives(level.objectives, entry, name, objective_limit);
  }
  if (level.objectives.empty()) {
    fail(node.text, 0, fmt::format("'{}' has no 'minimize' or 'maximize'", name));
  }
  if (const YamlNode* constraints = fields.find("subject_to");
      constraints && !constraints->is_empty()) {
    for (NamedExpression& constraint : read_expressions(*constraints, "a constraint")) {
      refuse_split_number(constraint.expression);
      level.constraints.push_back(std::move(constraint));
    }
  }
  return level;
}

void read_beliefs(const YamlNode::Entry& entry, FollowerSpec& follower) {
  if (!follower.dirichlet.empty() || !follower.scenarios.empty())
    fail(entry.key, 0, "scenarios and dirichlet both choose the weights; give only one of them");
  Options options;
  if (entry.key.value == "dirichlet" && entry.value->is_list()) {
    for (const YamlPointer& item : items_of(*entry.value, "'dirichlet'"))
      follower.dirichlet.push_back(expression_of(*item, "an entry of 'dirichlet'"));
  } else {
    apply_option(options, entry.key, *entry.value);
  }
  for (const double number : options.dirichlet)
    follower.dirichlet.push_back({fmt::format("{}", number), entry.key.source, entry.key.position});
  follower.scenarios = std::move(options.scenarios);
  const std::size_t given =
      follower.scenarios.empty() ? follower.dirichlet.size() : follower.scenarios[0].weights.size();
  if (given > 0 && given != follower.level.objectives.size()) {
    fail(entry.key, 0,
         fmt::format("'{}' needs a number for each objective, and this follower has {}, not {}",
                     entry.key.value, follower.level.objectives.size(), given));
  }
}

FollowerSpec read_follower(const YamlNode& node) {
  FollowerSpec follower;
  follower.name = {"", node.text.source, node.text.position};
  follower.level = read_level(node, "lower", limits::lower_objectives,
                              {"name", "for", "dirichlet", "scenarios"});
  for (const YamlNode::Entry& entry : node.entries) {
    const std::string& key = entry.key.value;
    if (key == "name") follower.name = text_of(*entry.value, "a follower's name");
    if (key == "for") follower.range = expression_of(*entry.value, "'for'");
    if (key == "dirichlet" || key == "scenarios") read_beliefs(entry, follower);
  }
  return follower;
}

void read_lower(const YamlNode& node, ModelSpec& model) {
  if (node.is_list() && node.items.empty()) fail(node.text, 0, "'lower' is empty");
  if (!node.is_list()) model.followers.push_back(read_follower(node));
  for (const YamlPointer& item : node.items) {
    FollowerSpec follower = read_follower(*item);
    const auto same = [&](const FollowerSpec& other) {
      return other.name.value == follower.name.value;
    };
    if (!follower.name.value.empty() && std::ranges::any_of(model.followers, same))
      fail(follower.name, 0, "two followers are called " + in_quotes(follower.name.value));
    model.followers.push_back(std::move(follower));
  }
  FollowerSpec& first = model.followers.front();
  if (model.followers.size() > 1 || first.range || !first.dirichlet.empty() ||
      !first.scenarios.empty())
    return;
  model.lower = std::move(first.level);
  model.followers.clear();
}

void refuse_study(const YamlNode& root) {
  for (const YamlNode::Entry& entry : root.entries) {
    if (entry.key.value != "problem") continue;
    fail(entry.key, 0, "unknown key 'problem' in the model; this looks like a study",
         "run a study with `bmoll study`; a model's name goes under 'name'");
  }
}

}  // namespace

ModelSpec read_model_file(const std::string& path, const DataOverrides& data) {
  ModelSpec model =
      read_model_text(read_file(path, limits::yaml_file_bytes, Pipes::allowed), path, data);
  model.files.insert(model.files.begin(), path);
  return model;
}

ModelSpec read_model_text(std::string_view bytes, const std::string& path,
                          const DataOverrides& data) {
  const YamlPointer root = read_yaml(bytes, path);
  check_version(*root);
  refuse_study(*root);
  const Fields fields(
      *root, "the model",
      {"version", "name", "parameters", "sets", "data", "define", "upper", "lower", "solver"});
  ModelSpec model;
  const YamlNode* name = fields.find("name");
  model.name =
      name != nullptr && !name->is_empty() ? text_of(*name, "'name'").value : stem_of(path);
  model.parameters = read_named(fields.find("parameters"), "'parameters'");
  model.definitions = read_named(fields.find("define"), "'define'");
  model.upper = read_level(fields.require("upper"), "upper", limits::upper_objectives);
  read_lower(fields.require("lower"), model);
  if (const YamlNode* solver = fields.find("solver")) {
    for (const auto& [option, value] : entries_of(*solver, "'solver'")) {
      apply_option(model.options, option, *value);
    }
  }
  // Last, so that a slip elsewhere is reported without waiting for large files.
  DataFiles files(model.files);
  if (const YamlNode* sets = fields.find("sets")) model.sets = read_sets_section(*sets, files);
  const YamlNode* section = fields.find("data");
  const YamlNode no_data;
  read_data_section(section != nullptr ? *section : no_data, data, path, files, model);
  return model;
}

}  // namespace bmoll::dsl
