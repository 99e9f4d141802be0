/* bmoll: bilevel optimization with several objectives at the lower level.
 *
 *   minimize over x in X   F(x, y)   subject to   G(x, y) <= 0,
 *   where y minimizes  sum_j w[j] f_j(x, y)  over Y(x)
 *
 * Make a problem, load or define it, and solve it into a result; see docs/c-api.md.
 *
 * - x has n entries and y has m. Arrays are column-major, indices count from 0, an absent bound is
 *   infinite, and text is UTF-8. What you pass in is copied; arrays you get are yours to allocate.
 * - A call that returns int32_t gives BMOLL_OK or a negative error. A failed call changes nothing
 *   and leaves a message on its first handle. Nothing throws, aborts or prints, a null handle is an
 *   error, and floating-point traps are masked for the length of a call.
 * - One thread at a time may use a handle. Separate handles work on separate threads at once, and
 *   may be freed in any order.
 * - This interface only grows: no name, number or signature here will change.
 */
#ifndef BMOLL_H
#define BMOLL_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
#ifdef __GNUC__
#pragma GCC visibility push(default)
#endif

#define BMOLL_ABI_VERSION 3 /* Rises whenever this header gains something. */

typedef struct bmoll_problem bmoll_problem; /* A problem, with its parameters and options. */
typedef struct bmoll_result bmoll_result;   /* Records of named fields, which a call fills. */

enum bmoll_code {
  BMOLL_OK = 0,
  BMOLL_UNDEFINED = 1,       /* From a callback: no value at this point, so back off. */
  BMOLL_FATAL = 2,           /* From a callback: give up. */
  BMOLL_ERROR_INPUT = -1,    /* A bad argument, model, plugin, parameter or option. */
  BMOLL_ERROR_MEMORY = -2,   /* Out of memory. */
  BMOLL_ERROR_CALLBACK = -3, /* A callback gave up, in a call that has no status to say so. */
  BMOLL_ERROR_INTERNAL = -4
};
enum bmoll_level { BMOLL_UPPER = 0, BMOLL_LOWER = 1 };
enum bmoll_formulation { BMOLL_OPT = 0, BMOLL_RN = 1, BMOLL_RA = 2, BMOLL_CVAR = 3 };

const char* bmoll_version(void); /* Such as "0.1.0". */
int32_t bmoll_abi_version(void);

/* ---- Handles. `new` and `copy` give NULL when out of memory; `free` accepts NULL. ---- */

bmoll_problem* bmoll_problem_new(void);
/* Shares the compiled model, plugin instance or user data, and copies the parameters, start and
 * options, but not the progress and log callbacks. Several threads may copy one problem at once.
 * Copies may run at once if bmoll_describe says `thread_safe`; if not, load the plugin once per
 * thread. */
bmoll_problem* bmoll_problem_copy(const bmoll_problem* problem);
void bmoll_problem_free(bmoll_problem* problem);
/* Why the last failed call did. Never NULL; valid until the next call on the handle. */
const char* bmoll_problem_error(const bmoll_problem* problem);

bmoll_result* bmoll_result_new(void);
void bmoll_result_free(bmoll_result* result);
const char* bmoll_result_error(const bmoll_result* result);

/* ---- Loading. A handle takes one problem: loaded, or defined by callbacks. ---- */

/* These never load native code. Messages call text `path` (which may be NULL), and its data files
 * are relative to that. */
int32_t bmoll_load_model(bmoll_problem* problem, const char* path);
int32_t bmoll_load_model_text(bmoll_problem* problem, const char* text, const char* path);
/* A path, or a name to find as NAME.so on BMOLL_PLUGIN_PATH and then among the shipped plugins. */
int32_t bmoll_load_plugin(bmoll_problem* problem, const char* path_or_name);
/* A plugin if it ends in .so, or is a bare name that is no file. A model otherwise. */
int32_t bmoll_load(bmoll_problem* problem, const char* model_or_plugin);

/* Set these before loading, and the problem is compiled once; an unknown name fails the load. Set
 * them later, and it is compiled again by the next call that needs it. */
int32_t bmoll_set_parameter(bmoll_problem* problem, const char* name, double value);
int32_t bmoll_set_parameter_text(bmoll_problem* problem, const char* name, const char* value);
/* Replaces an entry of a model's `data`. With 0 columns it is a vector of `rows` entries. */
int32_t bmoll_set_data(bmoll_problem* problem, const char* name, int64_t rows, int64_t columns,
                       const double* values);
/* The same with a matrix that stays sparse: `count` entries in any order, at indices from 0. Those
 * in one place add up. */
int32_t bmoll_set_sparse_data(bmoll_problem* problem, const char* name, int64_t rows,
                              int64_t columns, int64_t count, const int64_t* row_indices,
                              const int64_t* column_indices, const double* values);

/* ---- Settings ---- */

int32_t bmoll_set_start(bmoll_problem* problem, int32_t level, int64_t size, const double* start);
/* Wins over a model's `solver:` and a plugin's own choice, whether set before loading or after. */
int32_t bmoll_set_option(bmoll_problem* problem, const char* name, const char* value);
/* NULL on failure; otherwise valid until the next call on the handle. */
const char* bmoll_get_option(bmoll_problem* problem, const char* name);

/* Runs on the calling thread after each iteration, and ten times a second within a long one or any
 * other long call. Unknown numbers are NaN. Return 0 to go on, or anything else to stop with the
 * best point so far. */
typedef int32_t (*bmoll_progress_fn)(int32_t formulation, int64_t iteration, double seconds,
                                     double value, double stationarity, void* user);
int32_t bmoll_set_progress(bmoll_problem* problem, bmoll_progress_fn progress, void* user);
/* From within that callback: the x of its iteration. All NaN where it has none, as outside a solve.
 */
int32_t bmoll_progress_x(bmoll_problem* problem, int64_t n, double* x);
/* Receives bmoll_solve's iteration log on the calling thread, a line at a time and without its line
 * break. The text is for people, and lasts until the callback returns. NULL turns the log off. */
typedef void (*bmoll_log_fn)(const char* line, void* user);
int32_t bmoll_set_log(bmoll_problem* problem, bmoll_log_fn log, void* user);

/* ---- Running. Each call replaces what the result held; its fields are listed in backquotes.
 * There are p upper and q lower objectives. Values are in the user's sign. ---- */

/* A record per formulation. BMOLL_OK means that there is a result; its status says how it ended.
 * Text: `formulation` `status` `message` `weights_search` (exact or sampled) `active_names`.
 * Numbers: `value` (NaN unless p is 1)
 * `stationarity` `iterations` `lower_solves` `seconds`. Arrays, empty where they do not apply:
 * `values` (p) `x` `y` `weights` `lower_values` (q) `gradients` (n by p, from bmoll_evaluate)
 * `active_multipliers` `active_shares` `history_iteration` `history_seconds` `history_value`
 * `history_stationarity` and, with p > 1, a front of k points: `front_values` (p by k)
 * `front_x` (n by k) `front_stationarity`.
 * The upper constraints that bind: `binding_names` (text) `binding_multipliers` `binding_weights`.
 * Those that x breaks, worst first: `violated_names` (text) `violated_amounts` `violated_weights`.
 * These weights have q rows and a column per name, which is NaN for a constraint in x alone. */
int32_t bmoll_solve(bmoll_problem* problem, bmoll_result* result);
/* The same records, with each formulation's value and (sub)gradient at x. */
int32_t bmoll_evaluate(bmoll_problem* problem, int64_t n, const double* x, bmoll_result* result);
/* Likewise without the gradients, which can cost many times as much. */
int32_t bmoll_score(bmoll_problem* problem, int64_t n, const double* x, bmoll_result* result);
/* The follower's answers at x to `count` vectors of weights (q by count), or with NULL to weights
 * spread evenly, which traces the lower-level Pareto front. One record, a column per answer and NaN
 * in a failed one: `weights` `y` `upper_values` `lower_values`, and as text the first `failure`.
 * With several followers, each one's weights sum to 1, and NULL draws them from the beliefs. */
int32_t bmoll_respond(bmoll_problem* problem, int64_t n, const double* x, int64_t q, int64_t count,
                      const double* weights, bmoll_result* result);
/* The point of X nearest to x, whatever the coupling constraints. The arrays may be the same. */
int32_t bmoll_project(bmoll_problem* problem, int64_t n, const double* x, double* nearest);
/* The `count` objectives of a level at any x and y; all NaN where one is undefined, or uses a
 * model's dual(...). */
int32_t bmoll_objectives(bmoll_problem* problem, int32_t level, int64_t n, const double* x,
                         int64_t m, const double* y, int64_t count, double* values);
/* Tests derivatives, flags, convexity and the start. A record per finding, all text: `severity`
 * (ok, warning or error) `topic` `message`. */
int32_t bmoll_check(bmoll_problem* problem, bmoll_result* result);
/* One record. Text: `name` `kind` (model, plugin or callbacks) `path` `files` (all that were read)
 * `hessian_form` (dense, sparse or products) `hessian_variation` (general, with_x or constant)
 * `parameter_names`. Numbers: `n` `m` `hessian_entries` `parameter_values` and, as 0 or 1,
 * `thread_safe` `stochastic` `own_projection`. After `upper_` or `lower_`: `block_names`
 * `block_sizes` `block_scalar` `min` `max` `start` `objective_names` `maximized` `constraints`
 * `equalities` `linear`. Counted apart from those: `coupling_constraints` `coupling_equalities`.
 * Also per level: `block_shapes` (3 by the blocks, with 0 for an index that a block lacks; its
 * entries run row by row), `block_labelled` (1 where such an index runs over a set), and `labels`
 * (text: those of each such index in turn). Empty unless there are several followers:
 * `follower_names` (text), `follower_objectives` (how many each has) and `follower_of_y` (m). */
int32_t bmoll_describe(bmoll_problem* problem, bmoll_result* result);

/* A record per option, all text: `name` `default` `accepts` `description`. */
int32_t bmoll_list_options(bmoll_result* result);
/* A record per run and point of the sweep. Text: `run` and, after `swept_`, `option_` or
 * `parameter_`, `names` and `values`. The same in each: `study` `problem` (text), `trials` `seed`
 * `random_starts`. */
int32_t bmoll_read_study(bmoll_result* result, const char* path);
/* Reads a number as models and data files are read, in any locale. */
int32_t bmoll_parse_number(bmoll_problem* problem, const char* text, double* value);

/* ---- Reading a result. A vector or a list of texts has one column. ---- */

enum bmoll_status {
  BMOLL_CONVERGED = 0, /* A stationarity test passed. */
  BMOLL_COMPLETED = 1, /* A method with no such test used its budget. */
  BMOLL_ITERATION_LIMIT = 2,
  BMOLL_TIME_LIMIT = 3,
  BMOLL_INTERRUPTED = 4,
  BMOLL_STALLED = 5,
  BMOLL_UNBOUNDED = 6,
  BMOLL_INFEASIBLE = 7,
  BMOLL_LOWER_LEVEL_FAILED = 8,
  BMOLL_EVALUATION_FAILED = 9
};

int64_t bmoll_result_count(const bmoll_result* result);            /* Records, or an error. */
int32_t bmoll_result_status(bmoll_result* result, int64_t record); /* A status, or an error. */
int32_t bmoll_result_shape(bmoll_result* result, int64_t record, const char* field, int64_t* rows,
                           int64_t* columns);
/* `size` must be rows times columns. */
int32_t bmoll_result_array(bmoll_result* result, int64_t record, const char* field, int64_t size,
                           double* values);
/* A field of one number; NaN on failure. */
double bmoll_result_number(bmoll_result* result, int64_t record, const char* field);
/* NULL on failure; otherwise valid until the result is filled again or freed. */
const char* bmoll_result_text(bmoll_result* result, int64_t record, const char* field,
                              int64_t index);

/* ---- Defining a problem by callbacks ----
 *
 * Only variables, objectives and their values are required. Each derivative left out is taken by
 * differences of the best thing supplied. A callback returns BMOLL_OK, BMOLL_UNDEFINED or
 * BMOLL_FATAL; a NaN or an infinity in its output counts as undefined. The outputs of derivatives
 * arrive zeroed. `sample` matters only under BMOLL_STOCHASTIC. Callbacks for X get m = 0.
 *
 * L is  sum_j weights[j] f_j + sum_i multipliers[i] g_i  over the lower objectives f and the lower
 * constraints g of bmoll_add_constraints. The weight of a maximized objective arrives negated. */

typedef int32_t (*bmoll_values_fn)(int64_t n, const double* x, int64_t m, const double* y,
                                   uint64_t sample, double* out, void* user);
typedef int32_t (*bmoll_gradients_fn)(int64_t n, const double* x, int64_t m, const double* y,
                                      uint64_t sample, double* by_x, double* by_y, void* user);
typedef int32_t (*bmoll_hessian_fn)(int64_t n, const double* x, int64_t m, const double* y,
                                    uint64_t sample, const double* weights,
                                    const double* multipliers, double* out, void* user);
typedef int32_t (*bmoll_product_fn)(int64_t n, const double* x, int64_t m, const double* y,
                                    uint64_t sample, const double* weights,
                                    const double* multipliers, const double* v, double* out,
                                    void* user);
typedef int32_t (*bmoll_prepare_fn)(int64_t n, const double* x, int64_t m, const double* y,
                                    uint64_t sample, int32_t new_x, void* user);
typedef void* (*bmoll_create_fn)(void* user);
typedef void (*bmoll_destroy_fn)(void* user);

enum bmoll_size {
  BMOLL_SCALAR = -1, /* As the size of a block: one entry, shown without an index. */
  BMOLL_DENSE = -2   /* As the `entries` of a matrix: all of them, column by column. */
};
enum bmoll_sense { BMOLL_MINIMIZE = 0, BMOLL_MAXIMIZE = 1 };
enum bmoll_constraint_kind {
  BMOLL_CONVEX_INEQUALITY = 0, /* <= 0, and smooth and convex in its own level's variables. */
  BMOLL_LINEAR_INEQUALITY = 1, /* <= 0, and affine in them. */
  BMOLL_LINEAR_EQUALITY = 2,   /* == 0, and affine in them. */
  BMOLL_INEQUALITY = 3,        /* <= 0, smooth and of any shape. Not for the lower level. */
  BMOLL_EQUALITY = 4           /* == 0, likewise. */
};
enum bmoll_flag {
  BMOLL_THREAD_SAFE = 1,      /* Callbacks may run at once, and on other threads than yours. */
  BMOLL_STOCHASTIC = 2,       /* Equal `sample`s mean one mini-batch, and 0 means all the data. */
  BMOLL_QUADRATIC = 4,        /* The lower objectives' Hessians in y do not depend on y, */
  BMOLL_CONSTANT_HESSIANS = 8 /* or on neither x nor y. */
};

int32_t bmoll_set_name(bmoll_problem* problem, const char* name);
int32_t bmoll_set_flags(bmoll_problem* problem, int32_t flags);
/* `destroy` may be NULL. It runs once, when no handle needs the data any more. */
int32_t bmoll_set_user_data(bmoll_problem* problem, void* user, bmoll_destroy_fn destroy);

/* Appends a block to x or y. bmoll_set_bounds and bmoll_set_start then take the whole level, entry
 * by entry. A NULL `min` or `max` leaves that side as it was. */
int32_t bmoll_add_variables(bmoll_problem* problem, int32_t level, const char* name, int64_t size,
                            double min, double max, double start);
int32_t bmoll_set_bounds(bmoll_problem* problem, int32_t level, int64_t size, const double* min,
                         const double* max);

/* The name of an objective or of constraints may be NULL. One callback serves a whole level. */
int32_t bmoll_add_objective(bmoll_problem* problem, int32_t level, const char* name, int32_t sense);
int32_t bmoll_set_objective_values(bmoll_problem* problem, int32_t level, bmoll_values_fn values);
/* by_x is n by p and by_y is m by p. The lower gradients are in y alone: m by q. */
int32_t bmoll_set_upper_gradients(bmoll_problem* problem, bmoll_gradients_fn gradients);
int32_t bmoll_set_lower_gradients(bmoll_problem* problem, bmoll_values_fn gradients);

/* A sparse matrix lists the row and column of each of its `entries`, and its callback fills them in
 * that order; repeats add up. With a NULL callback the pattern makes differences cheap.
 * d2L/dy2 is m by m. Dense, its lower triangle is read; sparse, list one of each symmetric pair. */
int32_t bmoll_set_hessian(bmoll_problem* problem, int64_t entries, const int64_t* rows,
                          const int64_t* columns, bmoll_hessian_fn hessian);
/* (d2L/dy2) v. With this alone, no Hessian is ever formed. */
int32_t bmoll_set_hessian_product(bmoll_problem* problem, bmoll_product_fn product);
/* The n by m matrix of d2L/dx[i]dy[j], or its product with v, which has n entries. */
int32_t bmoll_set_mixed_hessian(bmoll_problem* problem, int64_t entries, const int64_t* rows,
                                const int64_t* columns, bmoll_hessian_fn hessian);
int32_t bmoll_set_mixed_product(bmoll_problem* problem, bmoll_product_fn product);

/* min <= A v <= max, where v is the level's variables and A has `count` rows. Either side may be
 * NULL, and equal sides make an equality. These need no callback and have no part in L. */
int32_t bmoll_add_linear_constraints(bmoll_problem* problem, int32_t level, const char* name,
                                     int64_t count, int64_t entries, const int64_t* rows,
                                     const int64_t* columns, const double* values,
                                     const double* min, const double* max);
/* Appends constraints that a callback computes. Those of the lower level may depend on x; for upper
 * ones that depend on y, see the coupling constraints below. */
int32_t bmoll_add_constraints(bmoll_problem* problem, int32_t level, const char* name,
                              int64_t count, int32_t kind);
int32_t bmoll_set_constraint_values(bmoll_problem* problem, int32_t level, bmoll_values_fn values);
/* A row per constraint of `level`, and a column per variable of the level `by`. */
int32_t bmoll_set_jacobian(bmoll_problem* problem, int32_t level, int32_t by, int64_t entries,
                           const int64_t* rows, const int64_t* columns, bmoll_values_fn jacobian);
/* The n by n Hessian of sum_i multipliers[i] c_i over the upper constraints; no weights. */
int32_t bmoll_set_upper_constraint_hessian(bmoll_problem* problem, int64_t entries,
                                           const int64_t* rows, const int64_t* columns,
                                           bmoll_hessian_fn hessian);
/* Gives X by the nearest point to x, in place of upper constraints. Any bounds must contain X. */
int32_t bmoll_set_projection(bmoll_problem* problem, bmoll_values_fn nearest);

/* Coupling constraints are the leader's constraints on x and y. Under opt they hold at the response
 * chosen, and under rn, cvar and ra at every response that the follower might give. They have no
 * part in L or X, and may go with a projection. Of a kind, only <= or == matters here. */
int32_t bmoll_add_coupling_constraints(bmoll_problem* problem, const char* name, int64_t count,
                                       int32_t kind);
int32_t bmoll_set_coupling_values(bmoll_problem* problem, bmoll_values_fn values);
/* A row per constraint of that callback, and a column per variable of the level `by`. */
int32_t bmoll_set_coupling_jacobian(bmoll_problem* problem, int32_t by, int64_t entries,
                                    const int64_t* rows, const int64_t* columns,
                                    bmoll_values_fn jacobian);
/* As bmoll_add_linear_constraints, where v is x followed by y, so that A has n + m columns. */
int32_t bmoll_add_linear_coupling_constraints(bmoll_problem* problem, const char* name,
                                              int64_t count, int64_t entries, const int64_t* rows,
                                              const int64_t* columns, const double* values,
                                              const double* min, const double* max);

/* To share work between callbacks. `prepare` runs whenever x, y or the sample has changed, before
 * any other callback but those for X; `new_x` is 0 if only y has. To keep what it computes, have
 * `create` make a workspace from the user data (NULL is failure). Every stream of evaluations then
 * gets its own, which its callbacks receive as `user`, on one thread at a time. */
int32_t bmoll_set_prepare(bmoll_problem* problem, bmoll_prepare_fn prepare);
int32_t bmoll_set_workspace(bmoll_problem* problem, bmoll_create_fn create,
                            bmoll_destroy_fn destroy);

/* ---- Several followers, each with weights of its own ----
 *
 * A follower is a problem in another handle, loaded or defined, with the same x. Add each once it
 * is complete, and after the leader's variables and objectives; the leader defines no lower level.
 * y, the weights and the lower objectives are then those of each follower in turn.
 *
 * A follower's upper objectives are added to the leader's, and its coupling constraints become the
 * leader's. It may leave out the upper level. Its options `dirichlet` and `scenarios` are the
 * beliefs about it. The leader's own callbacks see the whole y, and may be left out too. */

/* Takes a copy, as bmoll_problem_copy does. The name may be NULL. */
int32_t bmoll_add_follower(bmoll_problem* problem, const char* name, bmoll_problem* follower);
/* Promises that the leader's own objectives are of this degree in y: 0, 1 or 2. Up to 1, opt, rn
 * and ra are exact, and at 2 rn is. Otherwise they are searched or sampled. */
int32_t bmoll_set_upper_degree(bmoll_problem* problem, int32_t degree);

/* ---- Plugins ----
 *
 *   #define BMOLL_PLUGIN
 *   #include <bmoll.h>
 *   BMOLL_DEFINE_PLUGIN(problem) { ...the calls above...; return BMOLL_OK; }
 *
 * Build it with `cc -shared -fPIC`; it does not link libbmoll. The body runs once per instance, and
 * instances must share no mutable state. Any call that fails in it fails the load.
 *
 * In another language, such as Fortran, export these two with bind(C):
 *
 *   int32_t bmoll_plugin_abi(void);                        returns BMOLL_ABI_VERSION
 *   int32_t bmoll_plugin_define(bmoll_problem* problem);
 *
 * Every bmoll_problem starts with a bmoll_find_fn, which gives any function of this header by name.
 * Read it with c_f_pointer, and call it and what it returns through c_f_procpointer. */

typedef void (*bmoll_any_fn)(void);
typedef bmoll_any_fn (*bmoll_find_fn)(const char* name);

/* Declares a parameter and gives its value: the one that was set, or else `fallback`. */
int32_t bmoll_parameter(bmoll_problem* problem, const char* name, double fallback, double* value);
int32_t bmoll_integer_parameter(bmoll_problem* problem, const char* name, int64_t fallback,
                                int64_t min, int64_t max, int64_t* value);
/* Leaves a message and returns BMOLL_ERROR_INPUT, for a plugin that cannot define its problem. */
int32_t bmoll_fail(bmoll_problem* problem, const char* message);

#ifdef BMOLL_PLUGIN
int32_t bmoll_plugin_abi(void);
int32_t bmoll_plugin_define(bmoll_problem* problem);
#define BMOLL_DEFINE_PLUGIN(problem)                           \
  int32_t bmoll_plugin_abi(void) { return BMOLL_ABI_VERSION; } \
  int32_t bmoll_plugin_define(bmoll_problem* problem)

#define BMOLL_CALL_(f, p, ...) ((__typeof__(&f))(*(bmoll_find_fn*)(p))(#f))(p, __VA_ARGS__)
/* clang-format off */
#define bmoll_set_start(...) BMOLL_CALL_(bmoll_set_start, __VA_ARGS__)
#define bmoll_set_option(...) BMOLL_CALL_(bmoll_set_option, __VA_ARGS__)
#define bmoll_set_name(...) BMOLL_CALL_(bmoll_set_name, __VA_ARGS__)
#define bmoll_set_flags(...) BMOLL_CALL_(bmoll_set_flags, __VA_ARGS__)
#define bmoll_set_user_data(...) BMOLL_CALL_(bmoll_set_user_data, __VA_ARGS__)
#define bmoll_add_variables(...) BMOLL_CALL_(bmoll_add_variables, __VA_ARGS__)
#define bmoll_set_bounds(...) BMOLL_CALL_(bmoll_set_bounds, __VA_ARGS__)
#define bmoll_add_objective(...) BMOLL_CALL_(bmoll_add_objective, __VA_ARGS__)
#define bmoll_set_objective_values(...) BMOLL_CALL_(bmoll_set_objective_values, __VA_ARGS__)
#define bmoll_set_upper_gradients(...) BMOLL_CALL_(bmoll_set_upper_gradients, __VA_ARGS__)
#define bmoll_set_lower_gradients(...) BMOLL_CALL_(bmoll_set_lower_gradients, __VA_ARGS__)
#define bmoll_set_hessian(...) BMOLL_CALL_(bmoll_set_hessian, __VA_ARGS__)
#define bmoll_set_hessian_product(...) BMOLL_CALL_(bmoll_set_hessian_product, __VA_ARGS__)
#define bmoll_set_mixed_hessian(...) BMOLL_CALL_(bmoll_set_mixed_hessian, __VA_ARGS__)
#define bmoll_set_mixed_product(...) BMOLL_CALL_(bmoll_set_mixed_product, __VA_ARGS__)
#define bmoll_add_linear_constraints(...) BMOLL_CALL_(bmoll_add_linear_constraints, __VA_ARGS__)
#define bmoll_add_constraints(...) BMOLL_CALL_(bmoll_add_constraints, __VA_ARGS__)
#define bmoll_set_constraint_values(...) BMOLL_CALL_(bmoll_set_constraint_values, __VA_ARGS__)
#define bmoll_set_jacobian(...) BMOLL_CALL_(bmoll_set_jacobian, __VA_ARGS__)
#define bmoll_set_upper_constraint_hessian(...) BMOLL_CALL_(bmoll_set_upper_constraint_hessian, __VA_ARGS__)
#define bmoll_set_projection(...) BMOLL_CALL_(bmoll_set_projection, __VA_ARGS__)
#define bmoll_add_coupling_constraints(...) BMOLL_CALL_(bmoll_add_coupling_constraints, __VA_ARGS__)
#define bmoll_set_coupling_values(...) BMOLL_CALL_(bmoll_set_coupling_values, __VA_ARGS__)
#define bmoll_set_coupling_jacobian(...) BMOLL_CALL_(bmoll_set_coupling_jacobian, __VA_ARGS__)
#define bmoll_add_linear_coupling_constraints(...) BMOLL_CALL_(bmoll_add_linear_coupling_constraints, __VA_ARGS__)
#define bmoll_set_prepare(...) BMOLL_CALL_(bmoll_set_prepare, __VA_ARGS__)
#define bmoll_set_workspace(...) BMOLL_CALL_(bmoll_set_workspace, __VA_ARGS__)
#define bmoll_add_follower(...) BMOLL_CALL_(bmoll_add_follower, __VA_ARGS__)
#define bmoll_set_upper_degree(...) BMOLL_CALL_(bmoll_set_upper_degree, __VA_ARGS__)
#define bmoll_parameter(...) BMOLL_CALL_(bmoll_parameter, __VA_ARGS__)
#define bmoll_integer_parameter(...) BMOLL_CALL_(bmoll_integer_parameter, __VA_ARGS__)
#define bmoll_fail(...) BMOLL_CALL_(bmoll_fail, __VA_ARGS__)
/* clang-format on */
#endif

#ifdef __GNUC__
#pragma GCC visibility pop
#endif
#ifdef __cplusplus
}
#endif

#endif
