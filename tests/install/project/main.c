#include <bmoll.h>
#include <stdio.h>

int main(int argc, char** argv) {
  bmoll_problem* problem = bmoll_problem_new();
  bmoll_result* result = bmoll_result_new();
  const int failed = argc != 2 || bmoll_load(problem, argv[1]) ||
                     bmoll_set_option(problem, "formulation", "ra") || bmoll_solve(problem, result);
  if (failed) {
    fprintf(stderr, "%s\n", bmoll_problem_error(problem));
  } else {
    printf("ra %.4f\n", bmoll_result_number(result, 0, "value"));
  }
  bmoll_result_free(result);
  bmoll_problem_free(problem);
  return failed;
}
