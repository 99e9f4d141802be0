// The calls that define a problem by callbacks. Each checks what can be known at once; the rest
// waits for build_problem, so that their order does not matter.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "capi/callbacks/followers.hpp"
#include "capi/session.hpp"
#include "core/support/error.hpp"
#include "core/support/limits.hpp"

using namespace bmoll;
using namespace bmoll::capi;

namespace {

/// Messages start with the call's name, since a plugin's author sees them far from the call.
template <class Body>
int32_t define(bmoll_problem* problem, const char* call, Body body) {
  return guarded(problem, [&] {
    try {
      problem->session.define(body);
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}: {}", call, error.what()));
    }
  });
}

LevelDefinition& level_of(Definition& definition, int32_t level) {
  require_level(level);
  return definition.levels[level];
}

ConstraintGroup& constraints_of(Definition& definition, int32_t level) {
  require_level(level);
  return definition.constraints[level];
}

void require_interval(double min, double max, const std::string& what) {
  if (min <= max && min < infinity && max > -infinity) return;
  throw InputError(
      fmt::format("no number lies between the min {} and the max {} of {}", min, max, what));
}

/// Overwrites `lows` and `highs` with whichever sides are given, if they leave no interval empty.
void read_intervals(const double* min, const double* max, std::vector<double>& lows,
                    std::vector<double>& highs) {
  for (std::size_t i = 0; i < lows.size(); ++i) {
    const double low = min != nullptr ? min[i] : lows[i];
    const double high = max != nullptr ? max[i] : highs[i];
    if (low < high) continue;
    require_interval(low, high, fmt::format("index {}", i));
  }
  if (min != nullptr) std::copy_n(min, lows.size(), lows.begin());
  if (max != nullptr) std::copy_n(max, highs.size(), highs.begin());
}

Pattern read_pattern(int64_t entries, const int64_t* rows, const int64_t* columns) {
  if (entries == BMOLL_DENSE) return {Pattern::Kind::dense, {}};
  require_range(entries, 0, limits::data_entries, "entries, unless BMOLL_DENSE,");
  require_size(rows, entries, entries, "rows");
  require_size(columns, entries, entries, "columns");
  Pattern pattern{Pattern::Kind::sparse, {}};
  pattern.entries.reserve(entries);
  for (int64_t k = 0; k < entries; ++k) {
    require_range(rows[k], 0, limits::data_entries, "a row");
    require_range(columns[k], 0, limits::data_entries, "a column");
    pattern.entries.push_back({static_cast<int>(rows[k]), static_cast<int>(columns[k])});
  }
  return pattern;
}

std::string optional_name(const char* name) { return name != nullptr ? name : ""; }

ConstraintBlock read_block(const char* name, int64_t count, int32_t kind) {
  require_range(count, 1, limits::variables, "the count");
  require_range(kind, BMOLL_CONVEX_INEQUALITY, BMOLL_EQUALITY, "the kind");
  return {optional_name(name), count, kind};
}

/// `width` is the number of columns, if the matrix is dense.
LinearBlock read_linear(const char* name, int64_t count, Index width, Pattern pattern,
                        const double* values, const double* min, const double* max) {
  require_range(count, 1, limits::variables, "the count");
  const int64_t size =
      pattern.kind == Pattern::Kind::dense ? count * width : std::ssize(pattern.entries);
  require_range(size, 0, limits::data_entries, "the number of entries");
  const Vector checked = finite_vector(values, size, size, "the matrix");
  LinearBlock block{optional_name(name), std::move(pattern),
                    std::vector<double>(checked.data(), checked.data() + size),
                    std::vector(count, -infinity), std::vector(count, infinity)};
  read_intervals(min, max, block.min, block.max);
  return block;
}

struct UserData {
  void* pointer;
  bmoll_destroy_fn destroy;

  UserData(void* user, bmoll_destroy_fn destructor) : pointer(user), destroy(destructor) {}
  UserData(const UserData&) = delete;
  UserData& operator=(const UserData&) = delete;
  ~UserData() {
    if (destroy != nullptr) destroy(pointer);
  }
};

}  // namespace

int32_t bmoll_set_name(bmoll_problem* problem, const char* name) {
  return define(problem, __func__,
                [&](Definition& d) { d.name = required_text(name, "the name"); });
}

int32_t bmoll_set_flags(bmoll_problem* problem, int32_t flags) {
  return define(problem, __func__, [&](Definition& d) {
    require_range(flags, 0, 2 * BMOLL_CONSTANT_HESSIANS - 1, "the flags");
    d.flags = flags;
  });
}

int32_t bmoll_set_user_data(bmoll_problem* problem, void* user, bmoll_destroy_fn destroy) {
  return define(problem, __func__, [&](Definition& d) {
    // A second owner of the same data would destroy it while it is in use.
    if (user != nullptr && user == d.user.get()) throw InputError("this user data is set already");
    d.user = std::shared_ptr<void>(std::make_shared<UserData>(user, destroy), user);
  });
}

int32_t bmoll_add_variables(bmoll_problem* problem, int32_t level, const char* name, int64_t size,
                            double min, double max, double start) {
  return define(problem, __func__, [&](Definition& d) {
    LevelDefinition& own = level_of(d, level);
    const std::string what = fmt::format("'{}'", required_text(name, "the name"));
    const int64_t count = size == BMOLL_SCALAR ? 1 : size;
    require_range(count, 1, limits::variables - std::ssize(own.start), "the size of " + what);
    require_interval(min, max, what);
    finite_vector(&start, 1, 1, "the start of " + what);
    if (*name == '\0') throw InputError("the name is empty");
    for (const LevelDefinition& any : d.levels) {
      if (std::ranges::find(any.blocks, name, &VariableBlock::name) != any.blocks.end()) {
        throw InputError(what + " names other variables already");
      }
    }
    // With room made first, running out of memory cannot leave the lists unequal.
    for (auto* list : {&own.min, &own.max, &own.start}) list->reserve(list->size() + count);
    own.blocks.push_back({name, count, size == BMOLL_SCALAR});
    own.min.insert(own.min.end(), count, min);
    own.max.insert(own.max.end(), count, max);
    own.start.insert(own.start.end(), count, start);
  });
}

int32_t bmoll_set_bounds(bmoll_problem* problem, int32_t level, int64_t size, const double* min,
                         const double* max) {
  return define(problem, __func__, [&](Definition& d) {
    LevelDefinition& own = level_of(d, level);
    require_size(&own, size, std::ssize(own.min), "each side");
    read_intervals(min, max, own.min, own.max);
  });
}

int32_t bmoll_add_objective(bmoll_problem* problem, int32_t level, const char* name,
                            int32_t sense) {
  return define(problem, __func__, [&](Definition& d) {
    std::vector<Objective>& objectives = level_of(d, level).objectives;
    const int64_t count = std::ssize(objectives) + 1;
    require_range(sense, BMOLL_MINIMIZE, BMOLL_MAXIMIZE, "the sense");
    require_range(count, 1,
                  level == BMOLL_UPPER ? limits::upper_objectives : limits::lower_objectives,
                  "the number of objectives");
    std::string own = optional_name(name);
    // As in a model, a lone objective is F or f, and several are numbered.
    const std::string letter = level == BMOLL_UPPER ? "F" : "f";
    if (own.empty() && count == 2 && objectives[0].name == letter) objectives[0].name += '1';
    if (own.empty()) own = count == 1 ? letter : letter + std::to_string(count);
    objectives.push_back({std::move(own), sense == BMOLL_MAXIMIZE});
  });
}

int32_t bmoll_set_objective_values(bmoll_problem* problem, int32_t level, bmoll_values_fn values) {
  return define(problem, __func__,
                [&](Definition& d) { level_of(d, level).objective_values = values; });
}

int32_t bmoll_set_upper_gradients(bmoll_problem* problem, bmoll_gradients_fn gradients) {
  return define(problem, __func__, [&](Definition& d) { d.upper_gradients = gradients; });
}

int32_t bmoll_set_lower_gradients(bmoll_problem* problem, bmoll_values_fn gradients) {
  return define(problem, __func__, [&](Definition& d) { d.lower_gradients = gradients; });
}

int32_t bmoll_set_hessian(bmoll_problem* problem, int64_t entries, const int64_t* rows,
                          const int64_t* columns, bmoll_hessian_fn hessian) {
  return define(problem, __func__, [&](Definition& d) {
    d.hessian = {read_pattern(entries, rows, columns), hessian};
  });
}

int32_t bmoll_set_hessian_product(bmoll_problem* problem, bmoll_product_fn product) {
  return define(problem, __func__, [&](Definition& d) { d.hessian_product = product; });
}

int32_t bmoll_set_mixed_hessian(bmoll_problem* problem, int64_t entries, const int64_t* rows,
                                const int64_t* columns, bmoll_hessian_fn hessian) {
  return define(problem, __func__, [&](Definition& d) {
    d.mixed_hessian = {read_pattern(entries, rows, columns), hessian};
  });
}

int32_t bmoll_set_mixed_product(bmoll_problem* problem, bmoll_product_fn product) {
  return define(problem, __func__, [&](Definition& d) { d.mixed_product = product; });
}

int32_t bmoll_add_linear_constraints(bmoll_problem* problem, int32_t level, const char* name,
                                     int64_t count, int64_t entries, const int64_t* rows,
                                     const int64_t* columns, const double* values,
                                     const double* min, const double* max) {
  return define(problem, __func__, [&](Definition& d) {
    const Index width = std::ssize(level_of(d, level).start);
    d.constraints[level].linear.push_back(
        read_linear(name, count, width, read_pattern(entries, rows, columns), values, min, max));
  });
}

int32_t bmoll_add_constraints(bmoll_problem* problem, int32_t level, const char* name,
                              int64_t count, int32_t kind) {
  return define(problem, __func__, [&](Definition& d) {
    ConstraintGroup& own = constraints_of(d, level);
    ConstraintBlock block = read_block(name, count, kind);
    if (level == BMOLL_LOWER && kind > BMOLL_LINEAR_EQUALITY) {
      throw InputError(
          "the kind of a lower constraint must be a convex or linear inequality, or a linear "
          "equality");
    }
    own.blocks.push_back(std::move(block));
  });
}

int32_t bmoll_set_constraint_values(bmoll_problem* problem, int32_t level, bmoll_values_fn values) {
  return define(problem, __func__,
                [&](Definition& d) { constraints_of(d, level).values = values; });
}

int32_t bmoll_set_jacobian(bmoll_problem* problem, int32_t level, int32_t by, int64_t entries,
                           const int64_t* rows, const int64_t* columns, bmoll_values_fn jacobian) {
  return define(problem, __func__, [&](Definition& d) {
    ConstraintGroup& own = constraints_of(d, level);
    require_level(by);
    if (by > level) {
      throw InputError(
          "these upper constraints cannot depend on y; declare those that do with "
          "bmoll_add_coupling_constraints");
    }
    own.jacobians[by] = {read_pattern(entries, rows, columns), jacobian};
  });
}

int32_t bmoll_set_upper_constraint_hessian(bmoll_problem* problem, int64_t entries,
                                           const int64_t* rows, const int64_t* columns,
                                           bmoll_hessian_fn hessian) {
  return define(problem, __func__, [&](Definition& d) {
    d.upper_constraint_hessian = {read_pattern(entries, rows, columns), hessian};
  });
}

int32_t bmoll_set_projection(bmoll_problem* problem, bmoll_values_fn nearest) {
  return define(problem, __func__, [&](Definition& d) { d.projection = nearest; });
}

int32_t bmoll_add_coupling_constraints(bmoll_problem* problem, const char* name, int64_t count,
                                       int32_t kind) {
  return define(problem, __func__, [&](Definition& d) {
    d.constraints[coupling_group].blocks.push_back(read_block(name, count, kind));
  });
}

int32_t bmoll_set_coupling_values(bmoll_problem* problem, bmoll_values_fn values) {
  return define(problem, __func__,
                [&](Definition& d) { d.constraints[coupling_group].values = values; });
}

int32_t bmoll_set_coupling_jacobian(bmoll_problem* problem, int32_t by, int64_t entries,
                                    const int64_t* rows, const int64_t* columns,
                                    bmoll_values_fn jacobian) {
  return define(problem, __func__, [&](Definition& d) {
    require_level(by);
    d.constraints[coupling_group].jacobians[by] = {read_pattern(entries, rows, columns), jacobian};
  });
}

int32_t bmoll_add_linear_coupling_constraints(bmoll_problem* problem, const char* name,
                                              int64_t count, int64_t entries, const int64_t* rows,
                                              const int64_t* columns, const double* values,
                                              const double* min, const double* max) {
  return define(problem, __func__, [&](Definition& d) {
    const Index width =
        std::ssize(d.levels[BMOLL_UPPER].start) + std::ssize(d.levels[BMOLL_LOWER].start);
    d.constraints[coupling_group].linear.push_back(
        read_linear(name, count, width, read_pattern(entries, rows, columns), values, min, max));
  });
}

int32_t bmoll_set_prepare(bmoll_problem* problem, bmoll_prepare_fn prepare) {
  return define(problem, __func__, [&](Definition& d) { d.prepare = prepare; });
}

int32_t bmoll_set_workspace(bmoll_problem* problem, bmoll_create_fn create,
                            bmoll_destroy_fn destroy) {
  return define(problem, __func__, [&](Definition& d) {
    if (create == nullptr && destroy != nullptr) throw InputError("create is NULL");
    d.create_workspace = create;
    d.destroy_workspace = destroy;
  });
}

int32_t bmoll_add_follower(bmoll_problem* problem, const char* name, bmoll_problem* follower) {
  return define(problem, __func__, [&](Definition& definition) {
    require_pointer(follower, "the follower");
    const LevelDefinition& upper = definition.levels[BMOLL_UPPER];
    if (upper.blocks.empty() || upper.objectives.empty()) {
      throw InputError("the leader needs its variables and objectives first");
    }
    require_range(std::ssize(definition.followers) + 1, 1, limits::followers,
                  "the number of followers");
    Session own = follower->session;
    AddedFollower added{{}, true};
    if (own.kind() == Session::Kind::callbacks) {
      own.define(
          [&](Definition& given) { added.has_terms = complete_follower(definition, given); });
    }
    added.follower.name =
        name != nullptr && *name != 0 ? name : std::to_string(definition.followers.size() + 1);
    added.follower.problem = own.problem();
    require_follower(definition, added.follower.problem->structure());
    Options options = own.options();
    added.follower.dirichlet = std::move(options.dirichlet);
    added.follower.scenarios = std::move(options.scenarios);
    if (!definition.follower_names.insert(added.follower.name).second) {
      throw InputError(fmt::format("two followers are called '{}'", added.follower.name));
    }
    definition.followers.push_back(std::move(added));
  });
}

int32_t bmoll_set_upper_degree(bmoll_problem* problem, int32_t degree) {
  return define(problem, __func__, [&](Definition& definition) {
    require_range(degree, 0, 2, "the degree");
    definition.upper_degree = degree;
  });
}
