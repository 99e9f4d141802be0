#pragma once

#include <array>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "capi/boundary.hpp"
#include "capi/callbacks/definition.hpp"
#include "capi/plugin.hpp"
#include "dsl/model.hpp"
#include "dsl/read/model_file.hpp"

namespace bmoll::capi {

using Parameters = std::vector<std::pair<std::string, double>>;

/// dsl::compile_epigraph for one model; empty unless its upper level has kinks.
using Epigraphs = std::function<std::shared_ptr<const Problem>(Formulation)>;

/// The same functions under a structure with another start.
std::shared_ptr<const Problem> restarted(std::shared_ptr<const Problem> base, Structure structure);

/// What a model, plugin or definition gives at one choice of parameters and data.
struct Compiled {
  std::shared_ptr<const Problem> problem;
  Parameters parameters;
  Options options;
  std::vector<std::string> files;
  Epigraphs epigraphs{};
};

/// The state behind a problem handle. It compiles when first asked, and again after a change.
/// Everything throws InputError, and then leaves the session as it was.
class Session {
 public:
  enum class Kind { none, model, plugin, callbacks };

  void load_model(std::string path, std::optional<std::string> text);
  void load_plugin(const std::string& path_or_name);
  /// Lets `change` edit the definition, which makes this a problem of callbacks.
  void define(const std::function<void(Definition&)>& change);

  void set_parameter(const std::string& name, double value);
  double declare_parameter(const std::string& name, double fallback);
  void set_data(const std::string& name, dsl::GivenData array);
  void set_start(std::int32_t level, const double* start, std::int64_t size);
  void set_option(const std::string& name, const std::string& value);

  [[nodiscard]] Kind kind() const { return kind_; }
  [[nodiscard]] const std::string& path() const { return path_; }
  const Compiled& compiled();
  /// With the user's start.
  std::shared_ptr<const Problem> problem();
  Options options();

 private:
  void load(Session loaded);
  void forget_compiled();
  [[nodiscard]] Options overridden(Options options) const;
  Compiled compile_model();
  [[nodiscard]] Compiled compile_plugin() const;
  [[nodiscard]] Compiled compile_definition() const;

  Kind kind_ = Kind::none;
  std::string path_;
  std::optional<std::string> text_;
  std::shared_ptr<const dsl::ModelSpec> spec_;
  Plugin plugin_;
  Definition definition_;

  dsl::ParameterOverrides parameters_;
  Parameters declared_;
  std::shared_ptr<const dsl::DataOverrides> data_;
  std::vector<std::string> data_names_;
  std::array<std::optional<Vector>, 2> starts_;
  std::vector<std::pair<std::string, std::string>> options_;

  std::shared_ptr<const Compiled> compiled_;
  std::shared_ptr<const Problem> started_;
};

}  // namespace bmoll::capi

struct bmoll_problem {
  const bmoll_find_fn find = bmoll::capi::find_function;  // First, where plugins look for it.
  bmoll::capi::Session session;
  bmoll_progress_fn progress = nullptr;
  void* progress_user = nullptr;
  const bmoll::Vector* progress_point = nullptr;  ///< While that callback runs.
  bmoll_log_fn log = nullptr;
  void* log_user = nullptr;
  std::string option_text;

  /// Kept between calls of bmoll_objectives, which come by the thousand for a picture.
  std::shared_ptr<const bmoll::Problem> evaluated;
  std::unique_ptr<bmoll::Evaluator> evaluator;

  bmoll::capi::Message error;
  /// A plugin need not check its calls, since the first to fail is kept and fails the load.
  bmoll::capi::Message first_error;
  std::int32_t first_code = BMOLL_OK;

  std::int32_t fail() {
    const std::int32_t code = report_exception(error);
    if (first_code == BMOLL_OK) {
      first_code = code;
      first_error.set(error.c_str());
    }
    return code;
  }
};
