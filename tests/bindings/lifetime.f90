! When a problem is freed, seen through the destructor of its user data.
module counted
  use bmoll
  implicit none
  integer, target :: freed = 0

contains

  subroutine count_freed(user) bind(C)
    type(c_ptr), value :: user
    integer, pointer :: counter
    call c_f_pointer(user, counter)
    counter = counter + 1
  end subroutine

  subroutine build(problem)
    type(bmoll_problem), intent(out) :: problem
    call problem%set_user_data(c_loc(freed), count_freed)
  end subroutine

  type(bmoll_problem) function built()
    call build(built)
  end function

  subroutine by_subroutine()
    type(bmoll_problem) :: problem, other
    call build(problem)
    call build(problem)
    other = problem
    if (freed /= 1) error stop "intent(out) did not free the first problem alone"
  end subroutine

  subroutine by_function()
    type(bmoll_problem) :: problem
    problem = built()
    if (freed /= 2) error stop "a function's result was freed while in use"
  end subroutine
end module

program lifetime
  use, intrinsic :: iso_fortran_env, only: compiler_version
  use counted
  implicit none
  logical :: leaks

  call by_subroutine()
  if (freed /= 2) error stop "leaving the scope did not free the problem"

  ! The limit that docs/fortran.md states.
  leaks = index(compiler_version(), "GCC version 11.") + index(compiler_version(), "GCC version 12.") > 0
  call by_function()
  if (freed /= merge(2, 3, leaks)) error stop "function results are not freed as documented"
end program
