"""Every way to state one problem, with n different from m, gives its closed-form answer."""

import os
import subprocess
import unittest
from pathlib import Path

import numpy as np

import bmoll

A = np.array([[1, 2], [0, 1], [-1, 0.5]])
B = np.array([[0, 1], [2, -1], [1, 1]])
C, T, POINT = np.array([1, 0, -1]), np.array([1, 2, 0]), np.array([0.5, -0.25])
MODEL = Path(__file__).parent / "uneven/uneven.yaml"


def by_callbacks(**derivatives):
    return bmoll.define(
        bmoll.Upper(2, min=-1, max=1, minimize=lambda x, y: ((y - T) @ (y - T) + x @ x) / 2),
        bmoll.Lower(3, minimize=[lambda x, y: sum((y - A @ x)**2) / 2,
                                 lambda x, y: sum((y - B @ x - C)**2) / 2], **derivatives))


def mixed(x, y, weights, multipliers):
    return -(weights[0] * A + weights[1] * B).T


def table(problem):
    """A row of status, value and x for opt, rn and ra, then rn's value and gradient at POINT."""
    at_point = problem.evaluate("rn", POINT)
    return [*([1 - r.converged, r.value, *r.x] for r in problem.solve_all().values()),
            [at_point.status == "completed", at_point.value, *at_point.gradients[0]]]


def quadratic(shares, probabilities):
    """The mean of the upper objective over the second weight, as a form in (x, 1)."""
    maps = [np.column_stack([(1 - s) * A + s * B, s * C - T]) for s in shares]
    return np.diag([1, 1, 0]) + sum(p * M.T @ M for M, p in zip(maps, probabilities))


def minimum(form):
    x = np.linalg.solve(form[:2, :2], -form[:2, 2])
    return [(form[2, 2] + form[2, :2] @ x) / 2, *x]


def closed_form():
    grid = np.linspace(0, 1, 20001)
    mean = quadratic([0, 0.5, 1], [1 / 6, 4 / 6, 1 / 6])  # Simpson's rule is exact here.
    slope = mean @ [*POINT, 1]
    # The upper objective is convex in the weights, so by duality ra is the worst mix of the ends.
    return [[0, *min(minimum(quadratic([s], [1])) for s in grid)],
            [0, *minimum(mean)],
            [0, *max(minimum(quadratic([0, 1], [1 - p, p])) for p in grid)],
            [1, slope @ [*POINT, 1] / 2, *slope[:2]]]


class Agreement(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.expected = np.array(closed_form())

    def agrees(self, rows):
        rows = np.array(rows, dtype=float)
        np.testing.assert_allclose(rows[:, :2], self.expected[:, :2], atol=1e-6)
        np.testing.assert_allclose(rows[:3], self.expected[:3], atol=1e-4)
        np.testing.assert_allclose(rows[3], self.expected[3], atol=1e-6)

    def program_agrees(self, variable):
        if variable not in os.environ:
            self.skipTest("no compiler")
        self.agrees(np.loadtxt(subprocess.check_output([os.environ[variable]]).splitlines()))

    def test_yaml(self):
        self.agrees(table(bmoll.load(MODEL)))

    def test_plugin(self):
        self.agrees(table(bmoll.load(os.environ["UNEVEN_PLUGIN"])))

    def test_c(self):
        self.program_agrees("UNEVEN_C")

    def test_fortran(self):
        self.program_agrees("UNEVEN_FORTRAN")

    def test_python(self):
        self.agrees(table(by_callbacks(mixed_hessian=mixed)))

    def test_the_supplied_mixed_hessian_is_the_one_used(self):
        scrambled = by_callbacks(mixed_hessian=lambda *point: mixed(*point).T.reshape(2, 3))
        gradient = scrambled.evaluate("rn", POINT).gradients[0]
        self.assertGreater(abs(gradient - self.expected[3, 2:]).max(), 0.1)
        self.assertIn("error", [finding.severity for finding in scrambled.check()])

    def test_a_transposed_mixed_hessian_is_refused(self):
        with self.assertRaisesRegex(bmoll.InputError, r"mixed_hessian .*\(3, 2\).*\(2, 3\)"):
            by_callbacks(mixed_hessian=lambda *point: mixed(*point).T).solve("rn")

    def test_every_form_of_derivative(self):
        gradients = [lambda x, y: y - A @ x, lambda x, y: y - B @ x - C]
        rows, columns = np.indices((2, 3)).reshape(2, -1)
        for forms in (
            dict(hessian=lambda x, y, w, _: sum(w) * np.eye(3), hessian_variation="constant"),
            dict(hessian=bmoll.Sparse(range(3), range(3), lambda x, y, w, _: [sum(w)] * 3),
                 mixed_hessian=bmoll.Sparse(rows, columns, lambda *point: mixed(*point).ravel())),
            dict(hessian=bmoll.Sparse(range(3), range(3))),
            dict(hessian_product=lambda x, y, w, _, v: sum(w) * v,
                 mixed_product=lambda x, y, w, _, v: mixed(x, y, w, _) @ v),
        ):
            with self.subTest(list(forms)):
                self.agrees(table(by_callbacks(gradients=gradients, **forms)))

    def test_data_from_memory_in_any_layout(self):
        spaced = np.repeat(C, 2)[::2]
        self.agrees(table(bmoll.load(MODEL, data={"A": A, "B": np.asfortranarray(B), "c": spaced})))
