"""Models of examples/ with their lower objectives averaged into one, solved by BLVPY."""
from typing import Any

import blvpy  # type: ignore[import]
import cvxpy as cp  # type: ignore[import]
import numpy as np

from casadi_models import Array, diabetes


def leader(start: Array, least: float, most: float) -> Any:
    x = cp.Variable(start.size, bounds=[least, most])
    x.value = start
    return x


def solve(x: Any, upper: Any, lower: Any, constraints: list[Any],
          upper_constraints: list[Any]) -> tuple[Array, bool]:
    """The decision, and whether BLVPY accepted it."""
    follower = blvpy.LowerProblem(cp.Minimize(lower), constraints, parameters=[x])
    problem = blvpy.BilevelProblem(cp.Minimize(upper), follower,
                                   upper_constraints=upper_constraints)
    result = problem.solve(verbose=False)
    return np.array(x.value), bool(result.succeeded)


def tariff() -> tuple[Array, bool]:
    cost, usual = np.array([0.8, 1.6, 2.4, 1.2]), np.array([3., 5, 8, 4])
    x, y = leader(np.full(4, 2.), 0.5, 6), cp.Variable(4)
    return solve(x, 0.05 * cp.sum_squares(y) - (x - cost) @ y,
                 (x @ y + 1.75 * cp.sum_squares(y - usual) + 0.3 * cp.sum_squares(cp.diff(y))) / 2,
                 [], [cp.sum(x) == 10, x[2] - x[0] <= 2])


def lasso() -> tuple[Array, bool]:
    _, a, b = diabetes()
    x, w, size = leader(np.array([0.1]), 0.001, 1), cp.Variable(9), cp.Variable(9)
    return solve(x, cp.sum_squares(a[60:] @ w - b[60:]) / 382,
                 cp.sum_squares(a[:60] @ w - b[:60]) / 120 + x[0] * cp.sum(size),
                 [w <= size, -size <= w], [])


def dispatch() -> tuple[Array, bool]:
    cost, carbon, most = np.array([1., 2, 4]), np.array([3, 1.2, 0]), np.array([8., 6, 4])
    x, y = leader(np.array([0.2]), 0, 3), cp.Variable(3)
    return solve(x, (carbon + cost / 2) @ y + 2 * cp.sum_squares(x),
                 ((cost + 0.3 * carbon) @ y + x[0] * (carbon @ y)) / 2 + 0.2 * cp.sum_squares(y),
                 [y >= 0, y <= most, cp.sum(y) == 10], [])


def mining() -> tuple[Array, bool]:
    demand = 100 + 4. * np.arange(1, 6)
    x, y = leader(np.full(5, 10.), 0, 120), cp.Variable(5)
    return solve(x, (20 - x) @ y, cp.sum_squares(y) + (x @ y + (11 - demand) @ y) / 2,
                 [y >= 0, cp.sum(y) <= 75], [])


def diet() -> tuple[Array, bool]:
    nutrients = np.loadtxt("data/nutrients.csv", delimiter=",")
    distaste, own = np.loadtxt("data/distaste.csv"), 1. * (np.arange(1, 78) <= 38.5)
    x, y = leader(np.array([0.2]), 0, 1), cp.Variable(77)
    return solve(x, -x[0] * (own @ y), (distaste / 2 + 0.75) @ y + 0.75 * x[0] * (own @ y),
                 [y >= 0, nutrients @ y >= 1], [])


MODELS = {run.__name__: run for run in (tariff, lasso, dispatch, mining, diet)}
