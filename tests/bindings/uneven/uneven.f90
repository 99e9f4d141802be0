! uneven.yaml by callbacks. It prints what uneven.c does.
module uneven
  use bmoll
  implicit none
  real(c_double), parameter :: a(3, 2) = reshape([1d0, 0d0, -1d0, 2d0, 1d0, 0.5d0], [3, 2])
  real(c_double), parameter :: b(3, 2) = reshape([0d0, 2d0, 1d0, 1d0, -1d0, 1d0], [3, 2])
contains
  integer(c_int32_t) function upper(n, x, m, y, sample, out, user) bind(C)
    integer(c_int64_t), value :: n, m, sample
    real(c_double), intent(in) :: x(n), y(m)
    real(c_double), intent(inout) :: out(*)
    type(c_ptr), value :: user
    out(1) = (sum((y - [1, 2, 0])**2) + sum(x**2))/2
    upper = BMOLL_OK
  end function

  integer(c_int32_t) function lower(n, x, m, y, sample, out, user) bind(C)
    integer(c_int64_t), value :: n, m, sample
    real(c_double), intent(in) :: x(n), y(m)
    real(c_double), intent(inout) :: out(*)
    type(c_ptr), value :: user
    out(1:2) = [sum((y - matmul(a, x))**2), sum((y - matmul(b, x) - [1, 0, -1])**2)]/2
    lower = BMOLL_OK
  end function

  integer(c_int32_t) function mixed(n, x, m, y, sample, weights, multipliers, out, user) bind(C)
    integer(c_int64_t), value :: n, m, sample
    real(c_double), intent(in) :: x(n), y(m), weights(*), multipliers(*)
    real(c_double), intent(inout) :: out(*)
    type(c_ptr), value :: user
    out(1:n*m) = [transpose(-weights(1)*a - weights(2)*b)]
    mixed = BMOLL_OK
  end function

  subroutine run()
    type(bmoll_problem) :: problem
    type(bmoll_result), allocatable :: results(:)
    type(bmoll_result) :: result
    integer :: k
    call problem%add_variables(BMOLL_UPPER, "x", 2, min=-1d0, max=1d0)
    call problem%add_variables(BMOLL_LOWER, "y", 3)
    call problem%set_objectives(BMOLL_UPPER, 1, upper)
    call problem%set_objectives(BMOLL_LOWER, 2, lower)
    call problem%set_mixed_hessian(mixed)
    call problem%solve_all(results)
    print '(i0, 3es25.16)', (results(k)%status, results(k)%value, results(k)%x, k=1, size(results))
    call problem%evaluate("rn", [0.5d0, -0.25d0], result)
    print '(i0, 3es25.16)', result%status, result%value, result%gradients
  end subroutine
end module

program main
  use uneven
  call run()
end program
