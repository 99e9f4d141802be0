#include "capi/session.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "capi/helpers.hpp"
#include "core/support/error.hpp"
#include "core/support/nearest_name.hpp"

namespace bmoll::capi {
namespace {

/// Another problem from another start.
class Restarted final : public Problem {
 public:
  Restarted(std::shared_ptr<const Problem> base, Structure structure)
      : base_(std::move(base)), structure_(std::move(structure)) {}
  [[nodiscard]] const Structure& structure() const override { return structure_; }
  [[nodiscard]] std::unique_ptr<Evaluator> evaluator() const override { return base_->evaluator(); }

 private:
  std::shared_ptr<const Problem> base_;
  Structure structure_;
};

void require_known(const std::string& name, const std::vector<std::string>& known,
                   const char* kind) {
  if (std::ranges::find(known, name) != known.end()) return;
  std::string hint = did_you_mean(name, known);
  if (hint.empty()) {
    for (const std::string& other : known) hint += (hint.empty() ? "it has " : ", ") + other;
  }
  throw InputError(fmt::format("the problem has no {} '{}'; {}", kind, name,
                               hint.empty() ? "it has none" : hint));
}

void require_parameter(const std::string& name, const Parameters& declared) {
  std::vector<std::string> names;
  for (const auto& parameter : declared) names.push_back(parameter.first);
  require_known(name, names, "parameter");
}

/// Whatever the plugin throws is caught here, while its code is still loaded.
void run_definition(const Plugin& plugin, bmoll_problem& instance) {
  std::int32_t returned = BMOLL_OK;
  guarded(&instance, [&] { returned = plugin.define(&instance); });
  if (instance.first_code == BMOLL_ERROR_MEMORY) throw std::bad_alloc();
  if (instance.first_code != BMOLL_OK) throw InputError(instance.first_error.c_str());
  if (returned != BMOLL_OK) {
    throw InputError(fmt::format("bmoll_plugin_define failed with code {}", returned));
  }
}

}  // namespace

std::shared_ptr<const Problem> restarted(std::shared_ptr<const Problem> base, Structure structure) {
  return std::make_shared<Restarted>(std::move(base), std::move(structure));
}

void Session::load(Session loaded) {
  if (kind_ != Kind::none) throw InputError("this handle has a problem already; make a new handle");
  loaded.parameters_ = parameters_;
  loaded.data_ = data_;
  loaded.options_ = options_;
  loaded.compiled();
  *this = std::move(loaded);
}

void Session::load_model(std::string path, std::optional<std::string> text) {
  Session loaded;
  loaded.kind_ = Kind::model;
  loaded.path_ = std::move(path);
  loaded.text_ = std::move(text);
  load(std::move(loaded));
}

void Session::load_plugin(const std::string& path_or_name) {
  Session loaded;
  loaded.kind_ = Kind::plugin;
  loaded.plugin_ = open_plugin(path_or_name);
  loaded.path_ = loaded.plugin_.path;
  load(std::move(loaded));
}

void Session::define(const std::function<void(Definition&)>& change) {
  if (kind_ == Kind::model || kind_ == Kind::plugin) {
    throw InputError("a loaded problem cannot be redefined; make a new handle for callbacks");
  }
  change(definition_);
  kind_ = Kind::callbacks;
  forget_compiled();
}

void Session::forget_compiled() {
  started_.reset();
  compiled_.reset();
}

void Session::set_parameter(const std::string& name, double value) {
  if (std::isnan(value)) throw InputError(fmt::format("the parameter '{}' cannot be NaN", name));
  if (kind_ == Kind::callbacks) {
    throw InputError(fmt::format("cannot set '{}' once callbacks have defined the problem", name));
  }
  if (kind_ != Kind::none) require_parameter(name, declared_);
  const auto old = parameters_.find(name);
  if (old != parameters_.end() && old->second == value) return;
  parameters_[name] = value;
  forget_compiled();
}

double Session::declare_parameter(const std::string& name, double fallback) {
  define([](Definition&) {});
  for (const auto& [known, value] : declared_) {
    if (known == name) return value;
  }
  const auto set = parameters_.find(name);
  return declared_.emplace_back(name, set == parameters_.end() ? fallback : set->second).second;
}

void Session::set_data(const std::string& name, dsl::GivenData array) {
  if (kind_ != Kind::none) require_known(name, data_names_, "data");
  // Copies of this handle share the arrays, which may be large.
  auto data = std::make_shared<dsl::DataOverrides>(data_ ? *data_ : dsl::DataOverrides{});
  (*data)[name] = std::move(array);
  data_ = std::move(data);
  spec_.reset();
  forget_compiled();
}

void Session::set_start(std::int32_t level, const double* start, std::int64_t size) {
  const std::string name = fmt::format("the {} start", level_name(level));
  if (kind_ == Kind::callbacks && (level == BMOLL_UPPER || definition_.followers.empty())) {
    std::vector<double>& own = definition_.levels[level].start;
    const Vector values = finite_vector(start, size, std::ssize(own), name);
    std::copy_n(values.data(), size, own.begin());
    forget_compiled();
    return;
  }
  const Structure& structure = compiled().problem->structure();
  const Index expected = (level == BMOLL_UPPER ? structure.upper : structure.lower).declared_size();
  starts_[level] = finite_vector(start, size, expected, name);
  started_.reset();
}

void Session::set_option(const std::string& name, const std::string& value) {
  Options trial;
  bmoll::set_option(trial, name, value);
  options_.reserve(options_.size() + 1);
  std::erase_if(options_, [&](const auto& option) { return option.first == name; });
  options_.emplace_back(name, value);
}

Options Session::overridden(Options options) const {
  for (const auto& [name, value] : options_) bmoll::set_option(options, name, value);
  return options;
}

Options Session::options() {
  const bool loaded = kind_ == Kind::model || kind_ == Kind::plugin;
  return overridden(loaded ? compiled().options : Options{});
}

Compiled Session::compile_model() {
  if (!spec_) {
    const dsl::DataOverrides none;
    const dsl::DataOverrides& data = data_ ? *data_ : none;
    spec_ = std::make_shared<dsl::ModelSpec>(text_ ? dsl::read_model_text(*text_, path_, data)
                                                   : dsl::read_model_file(path_, data));
    data_names_.clear();
    for (const dsl::DataSpec& entry : spec_->data) data_names_.push_back(entry.name.value);
  }
  dsl::Model model = dsl::compile_model(*spec_, parameters_);
  Epigraphs epigraphs;
  if (model.problem->structure().kinked_upper) {
    epigraphs = [spec = spec_, parameters = parameters_](Formulation formulation) {
      return dsl::compile_epigraph(*spec, parameters, formulation);
    };
  }
  return {std::move(model.problem), std::move(model.parameters), spec_->options, spec_->files,
          std::move(epigraphs)};
}

Compiled Session::compile_plugin() const {
  bmoll_problem instance;
  Session& defined = instance.session;
  defined.parameters_ = parameters_;
  defined.data_ = data_;
  defined.define([&](Definition& definition) {
    definition.library = plugin_.library;
    definition.name = std::filesystem::path(path_).stem().string();
  });
  try {
    run_definition(plugin_, instance);
    Compiled compiled = defined.compile_definition();
    compiled.options = defined.options();
    compiled.files = {path_};
    return compiled;
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", path_, error.what()));
  }
}

Compiled Session::compile_definition() const {
  for (const auto& parameter : parameters_) require_parameter(parameter.first, declared_);
  if (data_) require_known(data_->begin()->first, {}, "data");
  return {build_problem(definition_), declared_, {}, {}};
}

const Compiled& Session::compiled() {
  if (compiled_) return *compiled_;
  if (kind_ == Kind::none) throw InputError("there is no problem yet; load one or define one");
  auto compiled = std::make_shared<Compiled>(kind_ == Kind::model    ? compile_model()
                                             : kind_ == Kind::plugin ? compile_plugin()
                                                                     : compile_definition());
  declared_ = compiled->parameters;
  compiled_ = std::move(compiled);
  return *compiled_;
}

std::shared_ptr<const Problem> Session::problem() {
  const std::shared_ptr<const Problem>& base = compiled().problem;
  if (!starts_[BMOLL_UPPER] && !starts_[BMOLL_LOWER]) return base;
  if (started_) return started_;
  Structure structure = base->structure();
  for (const std::int32_t level : {BMOLL_UPPER, BMOLL_LOWER}) {
    const std::optional<Vector>& given = starts_[level];
    if (!given) continue;
    Level& own = level == BMOLL_UPPER ? structure.upper : structure.lower;
    if (given->size() != own.declared_size()) {
      throw InputError(
          fmt::format("the {} level now has {} variables, but its start was set for {}",
                      level_name(level), own.declared_size(), given->size()));
    }
    own.start = with_helpers(own, *given);
  }
  started_ = restarted(base, std::move(structure));
  return started_;
}

}  // namespace bmoll::capi
