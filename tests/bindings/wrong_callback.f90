! This must not compile: the callback takes its sizes by reference.
module wrong
  use bmoll
  implicit none
contains
  integer(c_int32_t) function values(n, x, m, y, sample, out, user) bind(C)
    integer(c_int64_t) :: n, m, sample
    real(c_double), intent(in) :: x(n), y(m)
    real(c_double), intent(inout) :: out(*)
    type(c_ptr), value :: user
    values = BMOLL_OK
  end function

  subroutine define(problem)
    type(bmoll_problem), intent(inout) :: problem
    call problem%set_objectives(BMOLL_UPPER, 1, values)
  end subroutine
end module
