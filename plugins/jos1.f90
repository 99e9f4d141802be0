! examples/jos1.yaml in Fortran: problem 1 of Giovannelli, Kent and Vicente (arXiv 2302.05540),
! Table 1. In place of the header it needs bmoll_c.f90 and bmoll_definitions.f90.
module jos1
  use, intrinsic :: iso_c_binding
  use bmoll_c
  use bmoll_definitions
  implicit none
  private

contains

  integer(c_int32_t) function bmoll_plugin_abi() bind(C)
    bmoll_plugin_abi = BMOLL_HEADER_ABI_VERSION
  end function

  recursive integer(c_int32_t) function bmoll_plugin_define(handle) result(code) bind(C)
    type(c_ptr), value :: handle
    type(bmoll_definition) :: problem
    integer :: n, i

    problem = bmoll_plugin(handle)
    call problem%integer_parameter("n", n, fallback=1, min=1, max=10000000, stat=code)
    if (code /= BMOLL_OK) return

    call problem%set_name("jos1")
    call problem%set_flags(BMOLL_THREAD_SAFE + BMOLL_QUADRATIC)
    call problem%add_variables(BMOLL_UPPER, "x", n, min=-2d0, start=1d0)
    call problem%add_variables(BMOLL_LOWER, "y", n)
    call problem%set_objectives(BMOLL_UPPER, 1, upper_value)
    call problem%set_objectives(BMOLL_LOWER, 2, lower_values)
    call problem%set_upper_gradients(upper_gradient)
    call problem%set_lower_gradients(lower_gradients)
    call problem%set_hessian(hessian_diagonal, rows=[(i, i=1, n)], columns=[(i, i=1, n)])
    call problem%set_mixed_product(mixed_product)
  end function

  ! `recursive` keeps a procedure's variables off static storage, so that threads can share it.

  recursive function upper_value(n, x, m, y, sample, out, user) result(code) bind(C, name="")
    integer(c_int64_t), value :: n, m, sample
    real(c_double), intent(in) :: x(n), y(m)
    real(c_double), intent(inout) :: out(*)
    type(c_ptr), value :: user
    integer(c_int32_t) :: code
    out(1) = sum(x + y + x*y/2 + x**2/2)
    code = BMOLL_OK
  end function

  recursive function upper_gradient(n, x, m, y, sample, by_x, by_y, user) result(code) &
    bind(C, name="")
    integer(c_int64_t), value :: n, m, sample
    real(c_double), intent(in) :: x(n), y(m)
    real(c_double), intent(inout) :: by_x(n, *), by_y(m, *)
    type(c_ptr), value :: user
    integer(c_int32_t) :: code
    by_x(:, 1) = 1 + y/2 + x
    by_y(:, 1) = 1 + x/2
    code = BMOLL_OK
  end function

  recursive function lower_values(n, x, m, y, sample, out, user) result(code) bind(C, name="")
    integer(c_int64_t), value :: n, m, sample
    real(c_double), intent(in) :: x(n), y(m)
    real(c_double), intent(inout) :: out(*)
    type(c_ptr), value :: user
    integer(c_int32_t) :: code
    out(1) = sum(x**2*y**2)/n
    out(2) = sum((x - 2)**2*(y - 2)**2)/n
    code = BMOLL_OK
  end function

  recursive function lower_gradients(n, x, m, y, sample, out, user) result(code) bind(C, name="")
    integer(c_int64_t), value :: n, m, sample
    real(c_double), intent(in) :: x(n), y(m)
    real(c_double), intent(inout) :: out(*)
    type(c_ptr), value :: user
    integer(c_int32_t) :: code
    out(1:m) = 2*x**2*y/n
    out(m + 1:2*m) = 2*(x - 2)**2*(y - 2)/n
    code = BMOLL_OK
  end function

  recursive function hessian_diagonal(n, x, m, y, sample, weights, multipliers, out, user) &
    result(code) bind(C, name="")
    integer(c_int64_t), value :: n, m, sample
    real(c_double), intent(in) :: x(n), y(m), weights(*), multipliers(*)
    real(c_double), intent(inout) :: out(*)
    type(c_ptr), value :: user
    integer(c_int32_t) :: code
    out(1:m) = 2*(weights(1)*x**2 + weights(2)*(x - 2)**2)/n
    code = BMOLL_OK
  end function

  recursive function mixed_product(n, x, m, y, sample, weights, multipliers, v, out, user) &
    result(code) bind(C, name="")
    integer(c_int64_t), value :: n, m, sample
    real(c_double), intent(in) :: x(n), y(m), weights(*), multipliers(*), v(m)
    real(c_double), intent(inout) :: out(*)
    type(c_ptr), value :: user
    integer(c_int32_t) :: code
    out(1:n) = 4*(weights(1)*x*y + weights(2)*(x - 2)*(y - 2))*v/n
    code = BMOLL_OK
  end function

end module
