# The constants and functions of bmoll.h; the header says what each one means.

const ABI_VERSION = Int32(3)
const OK = Int32(0)
const UNDEFINED = Int32(1)
const FATAL = Int32(2)
const ERROR_INPUT = Int32(-1)
const ERROR_MEMORY = Int32(-2)
const ERROR_CALLBACK = Int32(-3)
const ERROR_INTERNAL = Int32(-4)
const UPPER = Int32(0)
const LOWER = Int32(1)
const OPT = Int32(0)
const RN = Int32(1)
const RA = Int32(2)
const CVAR = Int32(3)
const CONVERGED = Int32(0)
const COMPLETED = Int32(1)
const ITERATION_LIMIT = Int32(2)
const TIME_LIMIT = Int32(3)
const INTERRUPTED = Int32(4)
const STALLED = Int32(5)
const UNBOUNDED = Int32(6)
const INFEASIBLE = Int32(7)
const LOWER_LEVEL_FAILED = Int32(8)
const EVALUATION_FAILED = Int32(9)
const SCALAR = Int32(-1)
const DENSE = Int32(-2)
const MINIMIZE = Int32(0)
const MAXIMIZE = Int32(1)
const CONVEX_INEQUALITY = Int32(0)
const LINEAR_INEQUALITY = Int32(1)
const LINEAR_EQUALITY = Int32(2)
const INEQUALITY = Int32(3)
const EQUALITY = Int32(4)
const THREAD_SAFE = Int32(1)
const STOCHASTIC = Int32(2)
const QUADRATIC = Int32(4)
const CONSTANT_HESSIANS = Int32(8)

bmoll_version() =
    ccall((:bmoll_version, libbmoll), Cstring, ())
bmoll_abi_version() =
    ccall((:bmoll_abi_version, libbmoll), Int32, ())
bmoll_problem_new() =
    ccall((:bmoll_problem_new, libbmoll), Ptr{Cvoid}, ())
bmoll_problem_copy(problem) =
    ccall((:bmoll_problem_copy, libbmoll), Ptr{Cvoid}, (Ptr{Cvoid},), problem)
bmoll_problem_free(problem) =
    ccall((:bmoll_problem_free, libbmoll), Cvoid, (Ptr{Cvoid},), problem)
bmoll_problem_error(problem) =
    ccall((:bmoll_problem_error, libbmoll), Cstring, (Ptr{Cvoid},), problem)
bmoll_result_new() =
    ccall((:bmoll_result_new, libbmoll), Ptr{Cvoid}, ())
bmoll_result_free(result) =
    ccall((:bmoll_result_free, libbmoll), Cvoid, (Ptr{Cvoid},), result)
bmoll_result_error(result) =
    ccall((:bmoll_result_error, libbmoll), Cstring, (Ptr{Cvoid},), result)
bmoll_load_model(problem, path) =
    ccall((:bmoll_load_model, libbmoll), Int32, (Ptr{Cvoid}, Cstring), problem, path)
bmoll_load_model_text(problem, text, path) =
    ccall((:bmoll_load_model_text, libbmoll), Int32,
          (Ptr{Cvoid}, Cstring, Cstring),
          problem, text, path)
bmoll_load_plugin(problem, path_or_name) =
    ccall((:bmoll_load_plugin, libbmoll), Int32, (Ptr{Cvoid}, Cstring), problem, path_or_name)
bmoll_load(problem, model_or_plugin) =
    ccall((:bmoll_load, libbmoll), Int32, (Ptr{Cvoid}, Cstring), problem, model_or_plugin)
bmoll_set_parameter(problem, name, value) =
    ccall((:bmoll_set_parameter, libbmoll), Int32,
          (Ptr{Cvoid}, Cstring, Float64),
          problem, name, value)
bmoll_set_parameter_text(problem, name, value) =
    ccall((:bmoll_set_parameter_text, libbmoll), Int32,
          (Ptr{Cvoid}, Cstring, Cstring),
          problem, name, value)
bmoll_set_data(problem, name, rows, columns, values) =
    ccall((:bmoll_set_data, libbmoll), Int32,
          (Ptr{Cvoid}, Cstring, Int64, Int64, Ptr{Float64}),
          problem, name, rows, columns, values)
bmoll_set_sparse_data(problem, name, rows, columns, count, row_indices, column_indices, values) =
    ccall((:bmoll_set_sparse_data, libbmoll), Int32,
          (Ptr{Cvoid}, Cstring, Int64, Int64, Int64, Ptr{Int64}, Ptr{Int64}, Ptr{Float64}),
          problem, name, rows, columns, count, row_indices, column_indices, values)
bmoll_set_start(problem, level, size, start) =
    ccall((:bmoll_set_start, libbmoll), Int32,
          (Ptr{Cvoid}, Int32, Int64, Ptr{Float64}),
          problem, level, size, start)
bmoll_set_option(problem, name, value) =
    ccall((:bmoll_set_option, libbmoll), Int32,
          (Ptr{Cvoid}, Cstring, Cstring),
          problem, name, value)
bmoll_get_option(problem, name) =
    ccall((:bmoll_get_option, libbmoll), Cstring, (Ptr{Cvoid}, Cstring), problem, name)
bmoll_set_progress(problem, progress, user) =
    ccall((:bmoll_set_progress, libbmoll), Int32,
          (Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Cvoid}),
          problem, progress, user)
bmoll_progress_x(problem, n, x) =
    ccall((:bmoll_progress_x, libbmoll), Int32, (Ptr{Cvoid}, Int64, Ptr{Float64}), problem, n, x)
bmoll_set_log(problem, log, user) =
    ccall((:bmoll_set_log, libbmoll), Int32,
          (Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Cvoid}),
          problem, log, user)
bmoll_solve(problem, result) =
    ccall((:bmoll_solve, libbmoll), Int32, (Ptr{Cvoid}, Ptr{Cvoid}), problem, result)
bmoll_evaluate(problem, n, x, result) =
    ccall((:bmoll_evaluate, libbmoll), Int32,
          (Ptr{Cvoid}, Int64, Ptr{Float64}, Ptr{Cvoid}),
          problem, n, x, result)
bmoll_score(problem, n, x, result) =
    ccall((:bmoll_score, libbmoll), Int32,
          (Ptr{Cvoid}, Int64, Ptr{Float64}, Ptr{Cvoid}),
          problem, n, x, result)
bmoll_respond(problem, n, x, q, count, weights, result) =
    ccall((:bmoll_respond, libbmoll), Int32,
          (Ptr{Cvoid}, Int64, Ptr{Float64}, Int64, Int64, Ptr{Float64}, Ptr{Cvoid}),
          problem, n, x, q, count, weights, result)
bmoll_project(problem, n, x, nearest) =
    ccall((:bmoll_project, libbmoll), Int32,
          (Ptr{Cvoid}, Int64, Ptr{Float64}, Ptr{Float64}),
          problem, n, x, nearest)
bmoll_objectives(problem, level, n, x, m, y, count, values) =
    ccall((:bmoll_objectives, libbmoll), Int32,
          (Ptr{Cvoid}, Int32, Int64, Ptr{Float64}, Int64, Ptr{Float64}, Int64, Ptr{Float64}),
          problem, level, n, x, m, y, count, values)
bmoll_check(problem, result) =
    ccall((:bmoll_check, libbmoll), Int32, (Ptr{Cvoid}, Ptr{Cvoid}), problem, result)
bmoll_describe(problem, result) =
    ccall((:bmoll_describe, libbmoll), Int32, (Ptr{Cvoid}, Ptr{Cvoid}), problem, result)
bmoll_list_options(result) =
    ccall((:bmoll_list_options, libbmoll), Int32, (Ptr{Cvoid},), result)
bmoll_read_study(result, path) =
    ccall((:bmoll_read_study, libbmoll), Int32, (Ptr{Cvoid}, Cstring), result, path)
bmoll_parse_number(problem, text, value) =
    ccall((:bmoll_parse_number, libbmoll), Int32,
          (Ptr{Cvoid}, Cstring, Ptr{Float64}),
          problem, text, value)
bmoll_result_count(result) =
    ccall((:bmoll_result_count, libbmoll), Int64, (Ptr{Cvoid},), result)
bmoll_result_status(result, record) =
    ccall((:bmoll_result_status, libbmoll), Int32, (Ptr{Cvoid}, Int64), result, record)
bmoll_result_shape(result, record, field, rows, columns) =
    ccall((:bmoll_result_shape, libbmoll), Int32,
          (Ptr{Cvoid}, Int64, Cstring, Ptr{Int64}, Ptr{Int64}),
          result, record, field, rows, columns)
bmoll_result_array(result, record, field, size, values) =
    ccall((:bmoll_result_array, libbmoll), Int32,
          (Ptr{Cvoid}, Int64, Cstring, Int64, Ptr{Float64}),
          result, record, field, size, values)
bmoll_result_number(result, record, field) =
    ccall((:bmoll_result_number, libbmoll), Float64,
          (Ptr{Cvoid}, Int64, Cstring),
          result, record, field)
bmoll_result_text(result, record, field, index) =
    ccall((:bmoll_result_text, libbmoll), Cstring,
          (Ptr{Cvoid}, Int64, Cstring, Int64),
          result, record, field, index)
bmoll_set_name(problem, name) =
    ccall((:bmoll_set_name, libbmoll), Int32, (Ptr{Cvoid}, Cstring), problem, name)
bmoll_set_flags(problem, flags) =
    ccall((:bmoll_set_flags, libbmoll), Int32, (Ptr{Cvoid}, Int32), problem, flags)
bmoll_set_user_data(problem, user, destroy) =
    ccall((:bmoll_set_user_data, libbmoll), Int32,
          (Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Cvoid}),
          problem, user, destroy)
bmoll_add_variables(problem, level, name, size, min, max, start) =
    ccall((:bmoll_add_variables, libbmoll), Int32,
          (Ptr{Cvoid}, Int32, Cstring, Int64, Float64, Float64, Float64),
          problem, level, name, size, min, max, start)
bmoll_set_bounds(problem, level, size, min, max) =
    ccall((:bmoll_set_bounds, libbmoll), Int32,
          (Ptr{Cvoid}, Int32, Int64, Ptr{Float64}, Ptr{Float64}),
          problem, level, size, min, max)
bmoll_add_objective(problem, level, name, sense) =
    ccall((:bmoll_add_objective, libbmoll), Int32,
          (Ptr{Cvoid}, Int32, Cstring, Int32),
          problem, level, name, sense)
bmoll_set_objective_values(problem, level, values) =
    ccall((:bmoll_set_objective_values, libbmoll), Int32,
          (Ptr{Cvoid}, Int32, Ptr{Cvoid}),
          problem, level, values)
bmoll_set_upper_gradients(problem, gradients) =
    ccall((:bmoll_set_upper_gradients, libbmoll), Int32,
          (Ptr{Cvoid}, Ptr{Cvoid}),
          problem, gradients)
bmoll_set_lower_gradients(problem, gradients) =
    ccall((:bmoll_set_lower_gradients, libbmoll), Int32,
          (Ptr{Cvoid}, Ptr{Cvoid}),
          problem, gradients)
bmoll_set_hessian(problem, entries, rows, columns, hessian) =
    ccall((:bmoll_set_hessian, libbmoll), Int32,
          (Ptr{Cvoid}, Int64, Ptr{Int64}, Ptr{Int64}, Ptr{Cvoid}),
          problem, entries, rows, columns, hessian)
bmoll_set_hessian_product(problem, product) =
    ccall((:bmoll_set_hessian_product, libbmoll), Int32,
          (Ptr{Cvoid}, Ptr{Cvoid}),
          problem, product)
bmoll_set_mixed_hessian(problem, entries, rows, columns, hessian) =
    ccall((:bmoll_set_mixed_hessian, libbmoll), Int32,
          (Ptr{Cvoid}, Int64, Ptr{Int64}, Ptr{Int64}, Ptr{Cvoid}),
          problem, entries, rows, columns, hessian)
bmoll_set_mixed_product(problem, product) =
    ccall((:bmoll_set_mixed_product, libbmoll), Int32, (Ptr{Cvoid}, Ptr{Cvoid}), problem, product)
bmoll_add_linear_constraints(problem, level, name, count, entries, rows, columns,
                             values, min, max) =
    ccall((:bmoll_add_linear_constraints, libbmoll), Int32,
          (Ptr{Cvoid}, Int32, Cstring, Int64, Int64, Ptr{Int64}, Ptr{Int64}, Ptr{Float64},
           Ptr{Float64}, Ptr{Float64}),
          problem, level, name, count, entries, rows, columns, values, min, max)
bmoll_add_constraints(problem, level, name, count, kind) =
    ccall((:bmoll_add_constraints, libbmoll), Int32,
          (Ptr{Cvoid}, Int32, Cstring, Int64, Int32),
          problem, level, name, count, kind)
bmoll_set_constraint_values(problem, level, values) =
    ccall((:bmoll_set_constraint_values, libbmoll), Int32,
          (Ptr{Cvoid}, Int32, Ptr{Cvoid}),
          problem, level, values)
bmoll_set_jacobian(problem, level, by, entries, rows, columns, jacobian) =
    ccall((:bmoll_set_jacobian, libbmoll), Int32,
          (Ptr{Cvoid}, Int32, Int32, Int64, Ptr{Int64}, Ptr{Int64}, Ptr{Cvoid}),
          problem, level, by, entries, rows, columns, jacobian)
bmoll_set_upper_constraint_hessian(problem, entries, rows, columns, hessian) =
    ccall((:bmoll_set_upper_constraint_hessian, libbmoll), Int32,
          (Ptr{Cvoid}, Int64, Ptr{Int64}, Ptr{Int64}, Ptr{Cvoid}),
          problem, entries, rows, columns, hessian)
bmoll_set_projection(problem, nearest) =
    ccall((:bmoll_set_projection, libbmoll), Int32, (Ptr{Cvoid}, Ptr{Cvoid}), problem, nearest)
bmoll_add_coupling_constraints(problem, name, count, kind) =
    ccall((:bmoll_add_coupling_constraints, libbmoll), Int32,
          (Ptr{Cvoid}, Cstring, Int64, Int32),
          problem, name, count, kind)
bmoll_set_coupling_values(problem, values) =
    ccall((:bmoll_set_coupling_values, libbmoll), Int32,
          (Ptr{Cvoid}, Ptr{Cvoid}),
          problem, values)
bmoll_set_coupling_jacobian(problem, by, entries, rows, columns, jacobian) =
    ccall((:bmoll_set_coupling_jacobian, libbmoll), Int32,
          (Ptr{Cvoid}, Int32, Int64, Ptr{Int64}, Ptr{Int64}, Ptr{Cvoid}),
          problem, by, entries, rows, columns, jacobian)
bmoll_add_linear_coupling_constraints(problem, name, count, entries, rows, columns,
                                      values, min, max) =
    ccall((:bmoll_add_linear_coupling_constraints, libbmoll), Int32,
          (Ptr{Cvoid}, Cstring, Int64, Int64, Ptr{Int64}, Ptr{Int64}, Ptr{Float64},
           Ptr{Float64}, Ptr{Float64}),
          problem, name, count, entries, rows, columns, values, min, max)
bmoll_set_prepare(problem, prepare) =
    ccall((:bmoll_set_prepare, libbmoll), Int32, (Ptr{Cvoid}, Ptr{Cvoid}), problem, prepare)
bmoll_set_workspace(problem, create, destroy) =
    ccall((:bmoll_set_workspace, libbmoll), Int32,
          (Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Cvoid}),
          problem, create, destroy)
bmoll_add_follower(problem, name, follower) =
    ccall((:bmoll_add_follower, libbmoll), Int32, (Ptr{Cvoid}, Cstring, Ptr{Cvoid}),
          problem, name, follower)
bmoll_set_upper_degree(problem, degree) =
    ccall((:bmoll_set_upper_degree, libbmoll), Int32, (Ptr{Cvoid}, Int32), problem, degree)
bmoll_parameter(problem, name, fallback, value) =
    ccall((:bmoll_parameter, libbmoll), Int32,
          (Ptr{Cvoid}, Cstring, Float64, Ptr{Float64}),
          problem, name, fallback, value)
bmoll_integer_parameter(problem, name, fallback, min, max, value) =
    ccall((:bmoll_integer_parameter, libbmoll), Int32,
          (Ptr{Cvoid}, Cstring, Int64, Int64, Int64, Ptr{Int64}),
          problem, name, fallback, min, max, value)
bmoll_fail(problem, message) =
    ccall((:bmoll_fail, libbmoll), Int32, (Ptr{Cvoid}, Cstring), problem, message)
