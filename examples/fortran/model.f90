! Solves the model named on the command line, such as examples/sp1.yaml, under each attitude to the
! follower's weights.
program model
  use bmoll
  implicit none
  type(bmoll_problem) :: problem
  type(bmoll_result), allocatable :: results(:)
  character(4096) :: path
  integer :: k

  call get_command_argument(1, path)
  call problem%load(path)
  call problem%solve_all(results)
  do k = 1, size(results)
    print '(4a, f7.4, a, *(f7.4, :, ", "))', results(k)%formulation, ": ", results(k)%status_name, &
      ", value ", results(k)%value, " at x = ", results(k)%x
  end do
  deallocate (results)
  call problem%free()
end program
