"""What a user hands over: other libraries' arrays, pickles, and plugins as they are built."""
import copy
import os
import pickle
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import numpy as np
import pandas
import scipy.sparse
import scipy.sparse.linalg
from numpy.testing import assert_allclose

import bmoll
from header import ROOT

# The leader's best x is c[1], whatever the follower does.
MODEL = """
parameters: {shift: 0}
data: {c: %s}
upper: {variables: {x: {}}, minimize: "(x - c[1] - shift)^2 + y"}
lower: {variables: {y: {}}, minimize: [y^2, (y - 1)^2]}
"""
PLUGIN = """
#define BMOLL_PLUGIN
#include <bmoll.h>
inline double target = TARGET;  // GCC makes this unique in the process, and never unloads its file.
static int32_t values(int64_t, const double* x, int64_t, const double* y, uint64_t, double* out,
                      void*) {
  out[0] = (y[0] - x[0]) * (y[0] - x[0]) + (x[0] - target - TARGET) * (x[0] - target - TARGET);
  return BMOLL_OK;
}
BMOLL_DEFINE_PLUGIN(problem) {
  for (int level = BMOLL_UPPER; level <= BMOLL_LOWER; ++level) {
    bmoll_add_variables(problem, level, level == BMOLL_UPPER ? "x" : "y", 1, -9, 9, 0);
    bmoll_add_objective(problem, level, nullptr, BMOLL_MINIMIZE);
    bmoll_set_objective_values(problem, level, values);
  }
  return BMOLL_OK;
}
"""


def best_x(problem):
    return round(problem.solve("opt").x[0], 5)


def with_data(c):
    return bmoll.load_text(MODEL % "[0]", data={"c": c})


def smoother(m, hessian):
    """The follower smooths x times a ramp, and the leader wants the ramp itself."""
    ramp = np.linspace(0, 1, m)
    steps = scipy.sparse.diags([-1.0, 1.0], [0, 1], shape=(m - 1, m))
    matrix = (scipy.sparse.identity(m) + steps.T @ steps).tocsr()
    shape = scipy.sparse.linalg.spsolve(matrix, ramp)
    problem = bmoll.define(
        bmoll.Upper(1, minimize=lambda x, y: np.mean((y - ramp)**2),
                    gradients=lambda x, y: (0, 2 * (y - ramp) / m)),
        bmoll.Lower(m, minimize=lambda x, y: y @ (matrix @ y) / 2 - x * (ramp @ y),
                    gradients=lambda x, y: matrix @ y - x * ramp, hessian=hessian(matrix),
                    mixed_hessian=lambda x, y, w, _: scipy.sparse.csr_matrix(-w * ramp)))
    return problem, shape @ ramp / (shape @ shape)


class Arrays(unittest.TestCase):
    def test_sparse_hessians(self):
        def listed(matrix):
            return bmoll.Sparse(*scipy.sparse.triu(matrix).nonzero(), whole(matrix))

        def whole(matrix):
            return lambda x, y, weights, _: weights[0] * matrix

        def upper(matrix):
            return whole(scipy.sparse.triu(matrix))

        def lower(matrix):
            return whole(scipy.sparse.tril(matrix))

        for m, hessian in ((5, whole), (5, listed), (5, upper), (60, upper), (60, lower),
                           (20000, whole)):
            problem, x = smoother(m, hessian)
            self.assertAlmostEqual(best_x(problem), x, delta=2e-5)
            if m < 100:
                self.assertEqual({finding.severity for finding in problem.check()}, {"ok"})

    def test_an_entry_outside_the_pattern_is_named(self):
        problem, _ = smoother(5, lambda matrix: bmoll.Sparse(range(5), range(5), lambda *_: matrix))
        with self.assertRaisesRegex(bmoll.InputError, r"lower.hessian has an entry at \(1, 0\)"):
            problem.solve("opt")

    def test_nullable_columns(self):
        for kind in ("Int64", "Float64", "boolean"):
            self.assertEqual(best_x(with_data(pandas.Series([1, 0], dtype=kind))), 1)
            with self.assertRaisesRegex(bmoll.InputError, "data 'c' has missing values"):
                with_data(pandas.Series([1, None], dtype=kind))
        table = pandas.DataFrame({"a": [1, 2], "b": [3.5, 4]}).convert_dtypes()
        model = MODEL.replace("c[1]", "c[1, 2]") % "[[0, 0]]"
        self.assertEqual(best_x(bmoll.load_text(model, data={"c": table})), 3.5)
        with self.assertRaisesRegex(TypeError, "expected real numbers"):
            with_data(pandas.Series(["1"], dtype="string"))

    def test_masked_entries_are_refused(self):
        masked = np.ma.array([7.0, 2.0], mask=[True, False])
        problem = with_data(np.ma.array([3.0], mask=[False]))
        self.assertEqual(best_x(problem), 3)
        for use in (lambda: with_data(masked), lambda: with_data([masked, masked]),
                    lambda: problem.evaluate("rn", masked[:1]),
                    lambda: problem.solve("rn", start=[masked[0]]),
                    lambda: bmoll.load_text(MODEL % "[0]", {"shift": masked[0]}),
                    lambda: smoother(2, lambda _: lambda *_: [masked, masked])[0].solve("opt")):
            self.assertRaisesRegex(bmoll.InputError, "has masked entries", use)

    def test_progress_gets_the_decision(self):
        seen = []
        result = with_data([3]).solve("rn", start=[1], progress=seen.append, starts=0)
        formulation, iteration, seconds, value, stationarity = seen[0]
        assert_allclose(seen[-1].x, result.x, atol=1e-6)
        for step in seen:
            self.assertAlmostEqual(step.value, (step.x[0] - 3)**2 + 0.5)


class Files(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(scratch.name)

    def test_a_pickle_gives_the_same_problem_from_another_folder(self):
        Path("c.csv").write_text("2\n")
        Path("mine.yaml").write_text(MODEL % "{file: c.csv}")
        given = np.array([5.0])
        problems = [bmoll.load("mine.yaml", {"shift": 1}), bmoll.load_text(MODEL % "{file: c.csv}"),
                    with_data(given), bmoll.load("sp1")]
        given[0] = 0
        Path("mine.yaml").unlink()
        os.mkdir("elsewhere")
        os.chdir("elsewhere")
        copies = copy.deepcopy(pickle.loads(pickle.dumps(problems)))
        self.assertEqual([best_x(each) for each in copies], [3, 2, 5, -1])
        self.assertEqual([each.name for each in copies], [each.name for each in problems])

        Path("../c.csv").write_text("4\n")
        with self.assertRaisesRegex(bmoll.InputError, "c.csv is gone, or has changed"):
            pickle.loads(pickle.dumps(problems[0]))
        with self.assertRaisesRegex(TypeError, "made by define"):
            pickle.dumps(smoother(2, lambda _: None)[0])

    def test_a_rebuilt_plugin_runs_its_new_code_beside_the_old(self):
        Path("p.cpp").write_text(PLUGIN)
        problems = []
        for target in (1, 2, 3):
            subprocess.run(["c++", "-std=c++17", "-shared", "-fPIC", f"-DTARGET={target}", "-I",
                            bmoll.include_folder(), "p.cpp", "-o", "p.so"], check=True)
            problems += [bmoll.load("p.so"), bmoll.load("./p.so")]
        self.assertEqual([best_x(each) for each in problems], [2, 2, 4, 4, 6, 6])
        self.assertEqual(sorted(os.listdir()), ["p.cpp", "p.so"])

    def test_the_shipped_plugins_are_found_after_chdir(self):
        library = Path(os.environ["BMOLL_LIBRARY"])
        script = "import bmoll, os; bmoll.version(); os.chdir('/'); print(bmoll.load('sp1').name)"
        environment = {**os.environ, "BMOLL_LIBRARY": f"./{library.name}",
                       "PYTHONPATH": str(ROOT / "capi/python")}
        self.assertEqual(subprocess.check_output([sys.executable, "-c", script], text=True,
                                                 cwd=library.parent, env=environment), "sp1\n")
