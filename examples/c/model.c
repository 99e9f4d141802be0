/* Solves a YAML model at n = 3, then traces the follower's Pareto front at the decision:
 *   cc model.c $(pkg-config --cflags --libs bmoll) && ./a.out ../sp1.yaml */
#include <bmoll.h>
#include <stdio.h>

enum { N = 3, OBJECTIVES = 2, POINTS = 5 };

int main(int argc, char** argv) {
  bmoll_problem* p = bmoll_problem_new();
  bmoll_result* solution = bmoll_result_new();
  bmoll_result* front = bmoll_result_new();
  double x[N];
  double f[POINTS][OBJECTIVES];

  int failed = bmoll_set_parameter(p, "n", N) ||
               bmoll_load_model(p, argc > 1 ? argv[1] : "examples/sp1.yaml") ||
               bmoll_set_option(p, "formulation", "ra") || bmoll_solve(p, solution) ||
               bmoll_result_status(solution, 0) != BMOLL_CONVERGED ||
               bmoll_result_array(solution, 0, "x", N, x) ||
               bmoll_respond(p, N, x, OBJECTIVES, POINTS, NULL, front) ||
               bmoll_result_array(front, 0, "lower_values", OBJECTIVES * POINTS, &f[0][0]);
  if (failed) {
    fprintf(stderr, "no solution: %s%s\n", bmoll_problem_error(p), bmoll_result_error(solution));
  } else {
    printf("worst case %.6f at x[0] = %.4f\n", bmoll_result_number(solution, 0, "value"), x[0]);
    for (int i = 0; i < POINTS; ++i) printf("  f = (%.4f, %.4f)\n", f[i][0], f[i][1]);
  }
  bmoll_problem_free(p);
  bmoll_result_free(solution);
  bmoll_result_free(front);
  return failed;
}
