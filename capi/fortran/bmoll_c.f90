! bmoll.h, declaration by declaration; the header says what each one means. Strings end in
! c_null_char, indices count from 0, and an argument left out is a null pointer.
module bmoll_c
  use, intrinsic :: iso_c_binding
  implicit none

  ! Fortran ignores case, so the header's name for the first would be the function's too.
  integer(c_int32_t), parameter :: BMOLL_HEADER_ABI_VERSION = 3
  integer(c_int32_t), parameter :: BMOLL_OK = 0
  integer(c_int32_t), parameter :: BMOLL_UNDEFINED = 1
  integer(c_int32_t), parameter :: BMOLL_FATAL = 2
  integer(c_int32_t), parameter :: BMOLL_ERROR_INPUT = -1
  integer(c_int32_t), parameter :: BMOLL_ERROR_MEMORY = -2
  integer(c_int32_t), parameter :: BMOLL_ERROR_CALLBACK = -3
  integer(c_int32_t), parameter :: BMOLL_ERROR_INTERNAL = -4
  integer(c_int32_t), parameter :: BMOLL_UPPER = 0
  integer(c_int32_t), parameter :: BMOLL_LOWER = 1
  integer(c_int32_t), parameter :: BMOLL_OPT = 0
  integer(c_int32_t), parameter :: BMOLL_RN = 1
  integer(c_int32_t), parameter :: BMOLL_RA = 2
  integer(c_int32_t), parameter :: BMOLL_CVAR = 3
  integer(c_int32_t), parameter :: BMOLL_CONVERGED = 0
  integer(c_int32_t), parameter :: BMOLL_COMPLETED = 1
  integer(c_int32_t), parameter :: BMOLL_ITERATION_LIMIT = 2
  integer(c_int32_t), parameter :: BMOLL_TIME_LIMIT = 3
  integer(c_int32_t), parameter :: BMOLL_INTERRUPTED = 4
  integer(c_int32_t), parameter :: BMOLL_STALLED = 5
  integer(c_int32_t), parameter :: BMOLL_UNBOUNDED = 6
  integer(c_int32_t), parameter :: BMOLL_INFEASIBLE = 7
  integer(c_int32_t), parameter :: BMOLL_LOWER_LEVEL_FAILED = 8
  integer(c_int32_t), parameter :: BMOLL_EVALUATION_FAILED = 9
  integer(c_int32_t), parameter :: BMOLL_SCALAR = -1
  integer(c_int32_t), parameter :: BMOLL_DENSE = -2
  integer(c_int32_t), parameter :: BMOLL_MINIMIZE = 0
  integer(c_int32_t), parameter :: BMOLL_MAXIMIZE = 1
  integer(c_int32_t), parameter :: BMOLL_CONVEX_INEQUALITY = 0
  integer(c_int32_t), parameter :: BMOLL_LINEAR_INEQUALITY = 1
  integer(c_int32_t), parameter :: BMOLL_LINEAR_EQUALITY = 2
  integer(c_int32_t), parameter :: BMOLL_INEQUALITY = 3
  integer(c_int32_t), parameter :: BMOLL_EQUALITY = 4
  integer(c_int32_t), parameter :: BMOLL_THREAD_SAFE = 1
  integer(c_int32_t), parameter :: BMOLL_STOCHASTIC = 2
  integer(c_int32_t), parameter :: BMOLL_QUADRATIC = 4
  integer(c_int32_t), parameter :: BMOLL_CONSTANT_HESSIANS = 8

  abstract interface
    integer(c_int32_t) function bmoll_progress_fn(formulation, iteration, seconds, value, &
      stationarity, user) bind(C)
      import
      integer(c_int32_t), value :: formulation
      integer(c_int64_t), value :: iteration
      real(c_double), value :: seconds, value, stationarity
      type(c_ptr), value :: user
    end function
    subroutine bmoll_log_fn(line, user) bind(C)
      import
      character(kind=c_char), intent(in) :: line(*)
      type(c_ptr), value :: user
    end subroutine
    integer(c_int32_t) function bmoll_values_fn(n, x, m, y, sample, out, user) bind(C)
      import
      integer(c_int64_t), value :: n, m, sample
      real(c_double), intent(in) :: x(n), y(m)
      real(c_double), intent(inout) :: out(*)
      type(c_ptr), value :: user
    end function
    integer(c_int32_t) function bmoll_gradients_fn(n, x, m, y, sample, by_x, by_y, user) bind(C)
      import
      integer(c_int64_t), value :: n, m, sample
      real(c_double), intent(in) :: x(n), y(m)
      real(c_double), intent(inout) :: by_x(n, *), by_y(m, *)
      type(c_ptr), value :: user
    end function
    integer(c_int32_t) function bmoll_hessian_fn(n, x, m, y, sample, weights, multipliers, out, &
      user) bind(C)
      import
      integer(c_int64_t), value :: n, m, sample
      real(c_double), intent(in) :: x(n), y(m), weights(*), multipliers(*)
      real(c_double), intent(inout) :: out(*)
      type(c_ptr), value :: user
    end function
    integer(c_int32_t) function bmoll_product_fn(n, x, m, y, sample, weights, multipliers, v, &
      out, user) bind(C)
      import
      integer(c_int64_t), value :: n, m, sample
      real(c_double), intent(in) :: x(n), y(m), weights(*), multipliers(*), v(m)
      real(c_double), intent(inout) :: out(*)
      type(c_ptr), value :: user
    end function
    integer(c_int32_t) function bmoll_prepare_fn(n, x, m, y, sample, new_x, user) bind(C)
      import
      integer(c_int64_t), value :: n, m, sample
      real(c_double), intent(in) :: x(n), y(m)
      integer(c_int32_t), value :: new_x
      type(c_ptr), value :: user
    end function
    type(c_ptr) function bmoll_create_fn(user) bind(C)
      import
      type(c_ptr), value :: user
    end function
    subroutine bmoll_destroy_fn(user) bind(C)
      import
      type(c_ptr), value :: user
    end subroutine
  end interface

  interface
    type(c_ptr) function bmoll_version() bind(C)
      import
    end function
    integer(c_int32_t) function bmoll_abi_version() bind(C)
      import
    end function
    type(c_ptr) function bmoll_problem_new() bind(C)
      import
    end function
    type(c_ptr) function bmoll_problem_copy(problem) bind(C)
      import
      type(c_ptr), value :: problem
    end function
    subroutine bmoll_problem_free(problem) bind(C)
      import
      type(c_ptr), value :: problem
    end subroutine
    type(c_ptr) function bmoll_problem_error(problem) bind(C)
      import
      type(c_ptr), value :: problem
    end function
    type(c_ptr) function bmoll_result_new() bind(C)
      import
    end function
    subroutine bmoll_result_free(result) bind(C)
      import
      type(c_ptr), value :: result
    end subroutine
    type(c_ptr) function bmoll_result_error(result) bind(C)
      import
      type(c_ptr), value :: result
    end function
    integer(c_int32_t) function bmoll_load_model(problem, path) bind(C)
      import
      type(c_ptr), value :: problem
      character(kind=c_char), intent(in) :: path(*)
    end function
    integer(c_int32_t) function bmoll_load_model_text(problem, text, path) bind(C)
      import
      type(c_ptr), value :: problem
      character(kind=c_char), intent(in) :: text(*)
      character(kind=c_char), intent(in), optional :: path(*)
    end function
    integer(c_int32_t) function bmoll_load_plugin(problem, path_or_name) bind(C)
      import
      type(c_ptr), value :: problem
      character(kind=c_char), intent(in) :: path_or_name(*)
    end function
    integer(c_int32_t) function bmoll_load(problem, model_or_plugin) bind(C)
      import
      type(c_ptr), value :: problem
      character(kind=c_char), intent(in) :: model_or_plugin(*)
    end function
    integer(c_int32_t) function bmoll_set_parameter(problem, name, value) bind(C)
      import
      type(c_ptr), value :: problem
      character(kind=c_char), intent(in) :: name(*)
      real(c_double), value :: value
    end function
    integer(c_int32_t) function bmoll_set_parameter_text(problem, name, value) bind(C)
      import
      type(c_ptr), value :: problem
      character(kind=c_char), intent(in) :: name(*), value(*)
    end function
    integer(c_int32_t) function bmoll_set_data(problem, name, rows, columns, values) bind(C)
      import
      type(c_ptr), value :: problem
      character(kind=c_char), intent(in) :: name(*)
      integer(c_int64_t), value :: rows, columns
      real(c_double), intent(in) :: values(*)
    end function
    integer(c_int32_t) function bmoll_set_sparse_data(problem, name, rows, columns, count, &
                                                      row_indices, column_indices, values) bind(C)
      import
      type(c_ptr), value :: problem
      character(kind=c_char), intent(in) :: name(*)
      integer(c_int64_t), value :: rows, columns, count
      integer(c_int64_t), intent(in) :: row_indices(*), column_indices(*)
      real(c_double), intent(in) :: values(*)
    end function
    integer(c_int32_t) function bmoll_set_start(problem, level, size, start) bind(C)
      import
      type(c_ptr), value :: problem
      integer(c_int32_t), value :: level
      integer(c_int64_t), value :: size
      real(c_double), intent(in) :: start(*)
    end function
    integer(c_int32_t) function bmoll_set_option(problem, name, value) bind(C)
      import
      type(c_ptr), value :: problem
      character(kind=c_char), intent(in) :: name(*), value(*)
    end function
    type(c_ptr) function bmoll_get_option(problem, name) bind(C)
      import
      type(c_ptr), value :: problem
      character(kind=c_char), intent(in) :: name(*)
    end function
    integer(c_int32_t) function bmoll_set_progress(problem, progress, user) bind(C)
      import
      type(c_ptr), value :: problem, user
      type(c_funptr), value :: progress
    end function
    integer(c_int32_t) function bmoll_progress_x(problem, n, x) bind(C)
      import
      type(c_ptr), value :: problem
      integer(c_int64_t), value :: n
      real(c_double), intent(out) :: x(*)
    end function
    integer(c_int32_t) function bmoll_set_log(problem, log, user) bind(C)
      import
      type(c_ptr), value :: problem, user
      type(c_funptr), value :: log
    end function
    integer(c_int32_t) function bmoll_solve(problem, result) bind(C)
      import
      type(c_ptr), value :: problem, result
    end function
    integer(c_int32_t) function bmoll_evaluate(problem, n, x, result) bind(C)
      import
      type(c_ptr), value :: problem, result
      integer(c_int64_t), value :: n
      real(c_double), intent(in) :: x(*)
    end function
    integer(c_int32_t) function bmoll_score(problem, n, x, result) bind(C)
      import
      type(c_ptr), value :: problem, result
      integer(c_int64_t), value :: n
      real(c_double), intent(in) :: x(*)
    end function
    integer(c_int32_t) function bmoll_respond(problem, n, x, q, count, weights, result) bind(C)
      import
      type(c_ptr), value :: problem, result
      integer(c_int64_t), value :: n, q, count
      real(c_double), intent(in) :: x(*)
      real(c_double), intent(in), optional :: weights(*)
    end function
    integer(c_int32_t) function bmoll_project(problem, n, x, nearest) bind(C)
      import
      type(c_ptr), value :: problem
      integer(c_int64_t), value :: n
      real(c_double), intent(in) :: x(*)
      real(c_double), intent(out) :: nearest(*)
    end function
    integer(c_int32_t) function bmoll_objectives(problem, level, n, x, m, y, count, values) &
      bind(C)
      import
      type(c_ptr), value :: problem
      integer(c_int32_t), value :: level
      integer(c_int64_t), value :: n, m, count
      real(c_double), intent(in) :: x(*), y(*)
      real(c_double), intent(out) :: values(*)
    end function
    integer(c_int32_t) function bmoll_check(problem, result) bind(C)
      import
      type(c_ptr), value :: problem, result
    end function
    integer(c_int32_t) function bmoll_describe(problem, result) bind(C)
      import
      type(c_ptr), value :: problem, result
    end function
    integer(c_int32_t) function bmoll_list_options(result) bind(C)
      import
      type(c_ptr), value :: result
    end function
    integer(c_int32_t) function bmoll_read_study(result, path) bind(C)
      import
      type(c_ptr), value :: result
      character(kind=c_char), intent(in) :: path(*)
    end function
    integer(c_int32_t) function bmoll_parse_number(problem, text, value) bind(C)
      import
      type(c_ptr), value :: problem
      character(kind=c_char), intent(in) :: text(*)
      real(c_double), intent(out) :: value
    end function
    integer(c_int64_t) function bmoll_result_count(result) bind(C)
      import
      type(c_ptr), value :: result
    end function
    integer(c_int32_t) function bmoll_result_status(result, record) bind(C)
      import
      type(c_ptr), value :: result
      integer(c_int64_t), value :: record
    end function
    integer(c_int32_t) function bmoll_result_shape(result, record, field, rows, columns) bind(C)
      import
      type(c_ptr), value :: result
      integer(c_int64_t), value :: record
      character(kind=c_char), intent(in) :: field(*)
      integer(c_int64_t), intent(out) :: rows, columns
    end function
    integer(c_int32_t) function bmoll_result_array(result, record, field, size, values) bind(C)
      import
      type(c_ptr), value :: result
      integer(c_int64_t), value :: record, size
      character(kind=c_char), intent(in) :: field(*)
      real(c_double), intent(out) :: values(*)
    end function
    real(c_double) function bmoll_result_number(result, record, field) bind(C)
      import
      type(c_ptr), value :: result
      integer(c_int64_t), value :: record
      character(kind=c_char), intent(in) :: field(*)
    end function
    type(c_ptr) function bmoll_result_text(result, record, field, index) bind(C)
      import
      type(c_ptr), value :: result
      integer(c_int64_t), value :: record, index
      character(kind=c_char), intent(in) :: field(*)
    end function
    integer(c_int32_t) function bmoll_set_name(problem, name) bind(C)
      import
      type(c_ptr), value :: problem
      character(kind=c_char), intent(in) :: name(*)
    end function
    integer(c_int32_t) function bmoll_set_flags(problem, flags) bind(C)
      import
      type(c_ptr), value :: problem
      integer(c_int32_t), value :: flags
    end function
    integer(c_int32_t) function bmoll_set_user_data(problem, user, destroy) bind(C)
      import
      type(c_ptr), value :: problem, user
      type(c_funptr), value :: destroy
    end function
    integer(c_int32_t) function bmoll_add_variables(problem, level, name, size, min, max, start) &
      bind(C)
      import
      type(c_ptr), value :: problem
      integer(c_int32_t), value :: level
      character(kind=c_char), intent(in) :: name(*)
      integer(c_int64_t), value :: size
      real(c_double), value :: min, max, start
    end function
    integer(c_int32_t) function bmoll_set_bounds(problem, level, size, min, max) bind(C)
      import
      type(c_ptr), value :: problem
      integer(c_int32_t), value :: level
      integer(c_int64_t), value :: size
      real(c_double), intent(in), optional :: min(*), max(*)
    end function
    integer(c_int32_t) function bmoll_add_objective(problem, level, name, sense) bind(C)
      import
      type(c_ptr), value :: problem
      integer(c_int32_t), value :: level, sense
      character(kind=c_char), intent(in), optional :: name(*)
    end function
    integer(c_int32_t) function bmoll_set_objective_values(problem, level, values) bind(C)
      import
      type(c_ptr), value :: problem
      integer(c_int32_t), value :: level
      type(c_funptr), value :: values
    end function
    integer(c_int32_t) function bmoll_set_upper_gradients(problem, gradients) bind(C)
      import
      type(c_ptr), value :: problem
      type(c_funptr), value :: gradients
    end function
    integer(c_int32_t) function bmoll_set_lower_gradients(problem, gradients) bind(C)
      import
      type(c_ptr), value :: problem
      type(c_funptr), value :: gradients
    end function
    integer(c_int32_t) function bmoll_set_hessian(problem, entries, rows, columns, hessian) &
      bind(C)
      import
      type(c_ptr), value :: problem
      integer(c_int64_t), value :: entries
      integer(c_int64_t), intent(in), optional :: rows(*), columns(*)
      type(c_funptr), value :: hessian
    end function
    integer(c_int32_t) function bmoll_set_hessian_product(problem, product) bind(C)
      import
      type(c_ptr), value :: problem
      type(c_funptr), value :: product
    end function
    integer(c_int32_t) function bmoll_set_mixed_hessian(problem, entries, rows, columns, hessian) &
      bind(C)
      import
      type(c_ptr), value :: problem
      integer(c_int64_t), value :: entries
      integer(c_int64_t), intent(in), optional :: rows(*), columns(*)
      type(c_funptr), value :: hessian
    end function
    integer(c_int32_t) function bmoll_set_mixed_product(problem, product) bind(C)
      import
      type(c_ptr), value :: problem
      type(c_funptr), value :: product
    end function
    integer(c_int32_t) function bmoll_add_linear_constraints(problem, level, name, count, &
      entries, rows, columns, values, min, max) bind(C)
      import
      type(c_ptr), value :: problem
      integer(c_int32_t), value :: level
      character(kind=c_char), intent(in), optional :: name(*)
      integer(c_int64_t), value :: count, entries
      integer(c_int64_t), intent(in), optional :: rows(*), columns(*)
      real(c_double), intent(in) :: values(*)
      real(c_double), intent(in), optional :: min(*), max(*)
    end function
    integer(c_int32_t) function bmoll_add_constraints(problem, level, name, count, kind) bind(C)
      import
      type(c_ptr), value :: problem
      integer(c_int32_t), value :: level, kind
      character(kind=c_char), intent(in), optional :: name(*)
      integer(c_int64_t), value :: count
    end function
    integer(c_int32_t) function bmoll_set_constraint_values(problem, level, values) bind(C)
      import
      type(c_ptr), value :: problem
      integer(c_int32_t), value :: level
      type(c_funptr), value :: values
    end function
    integer(c_int32_t) function bmoll_set_jacobian(problem, level, by, entries, rows, columns, &
      jacobian) bind(C)
      import
      type(c_ptr), value :: problem
      integer(c_int32_t), value :: level, by
      integer(c_int64_t), value :: entries
      integer(c_int64_t), intent(in), optional :: rows(*), columns(*)
      type(c_funptr), value :: jacobian
    end function
    integer(c_int32_t) function bmoll_set_upper_constraint_hessian(problem, entries, rows, &
      columns, hessian) bind(C)
      import
      type(c_ptr), value :: problem
      integer(c_int64_t), value :: entries
      integer(c_int64_t), intent(in), optional :: rows(*), columns(*)
      type(c_funptr), value :: hessian
    end function
    integer(c_int32_t) function bmoll_set_projection(problem, nearest) bind(C)
      import
      type(c_ptr), value :: problem
      type(c_funptr), value :: nearest
    end function
    integer(c_int32_t) function bmoll_add_coupling_constraints(problem, name, count, kind) bind(C)
      import
      type(c_ptr), value :: problem
      character(kind=c_char), intent(in), optional :: name(*)
      integer(c_int64_t), value :: count
      integer(c_int32_t), value :: kind
    end function
    integer(c_int32_t) function bmoll_set_coupling_values(problem, values) bind(C)
      import
      type(c_ptr), value :: problem
      type(c_funptr), value :: values
    end function
    integer(c_int32_t) function bmoll_set_coupling_jacobian(problem, by, entries, rows, columns, &
      jacobian) bind(C)
      import
      type(c_ptr), value :: problem
      integer(c_int32_t), value :: by
      integer(c_int64_t), value :: entries
      integer(c_int64_t), intent(in), optional :: rows(*), columns(*)
      type(c_funptr), value :: jacobian
    end function
    integer(c_int32_t) function bmoll_add_linear_coupling_constraints(problem, name, count, &
      entries, rows, columns, values, min, max) bind(C)
      import
      type(c_ptr), value :: problem
      character(kind=c_char), intent(in), optional :: name(*)
      integer(c_int64_t), value :: count, entries
      integer(c_int64_t), intent(in), optional :: rows(*), columns(*)
      real(c_double), intent(in) :: values(*)
      real(c_double), intent(in), optional :: min(*), max(*)
    end function
    integer(c_int32_t) function bmoll_set_prepare(problem, prepare) bind(C)
      import
      type(c_ptr), value :: problem
      type(c_funptr), value :: prepare
    end function
    integer(c_int32_t) function bmoll_set_workspace(problem, create, destroy) bind(C)
      import
      type(c_ptr), value :: problem
      type(c_funptr), value :: create, destroy
    end function
    integer(c_int32_t) function bmoll_add_follower(problem, name, follower) bind(C)
      import
      type(c_ptr), value :: problem
      character(kind=c_char), intent(in) :: name(*)
      type(c_ptr), value :: follower
    end function
    integer(c_int32_t) function bmoll_set_upper_degree(problem, degree) bind(C)
      import
      type(c_ptr), value :: problem
      integer(c_int32_t), value :: degree
    end function
    integer(c_int32_t) function bmoll_parameter(problem, name, fallback, value) bind(C)
      import
      type(c_ptr), value :: problem
      character(kind=c_char), intent(in) :: name(*)
      real(c_double), value :: fallback
      real(c_double), intent(out) :: value
    end function
    integer(c_int32_t) function bmoll_integer_parameter(problem, name, fallback, min, max, value) &
      bind(C)
      import
      type(c_ptr), value :: problem
      character(kind=c_char), intent(in) :: name(*)
      integer(c_int64_t), value :: fallback, min, max
      integer(c_int64_t), intent(out) :: value
    end function
    integer(c_int32_t) function bmoll_fail(problem, message) bind(C)
      import
      type(c_ptr), value :: problem
      character(kind=c_char), intent(in) :: message(*)
    end function
  end interface
end module
