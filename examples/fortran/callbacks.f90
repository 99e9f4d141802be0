! Defines SP1 by its values alone, and solves it for the worst case.
module sp1
  use bmoll
  implicit none
contains
  integer(c_int32_t) function leader(n, x, m, y, sample, out, user) bind(C)
    integer(c_int64_t), value :: n, m, sample
    real(c_double), intent(in) :: x(n), y(m)
    real(c_double), intent(inout) :: out(*)
    type(c_ptr), value :: user
    out(1) = sum(x + y + x*y/2 + x**2/2)
    leader = BMOLL_OK
  end function

  integer(c_int32_t) function follower(n, x, m, y, sample, out, user) bind(C)
    integer(c_int64_t), value :: n, m, sample
    real(c_double), intent(in) :: x(n), y(m)
    real(c_double), intent(inout) :: out(*)
    type(c_ptr), value :: user
    out(1:2) = [sum((x - 1)**2), sum((y - 3)**2)] + sum((x - y)**2)
    follower = BMOLL_OK
  end function
end module

program callbacks
  use sp1
  implicit none
  type(bmoll_problem) :: problem
  type(bmoll_result) :: result

  call problem%add_variables(BMOLL_UPPER, "x", 1, min=-2d0, max=3d0, start=1d0)
  call problem%add_variables(BMOLL_LOWER, "y", 1)
  call problem%set_objectives(BMOLL_UPPER, 1, leader)
  call problem%set_objectives(BMOLL_LOWER, 2, follower)
  call problem%solve("ra", result)
  print '(3a, f7.4, a, f7.4)', "ra: ", result%status_name, ", value ", result%value, &
    " at x = ", result%x
end program
