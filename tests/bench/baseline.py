"""The benchmark problems as a careful user would solve them with NumPy and SciPy.

Gradients are derived by hand. The follower takes warm-started Newton steps with LAPACK's Cholesky,
the leader uses L-BFGS-B, rn uses 16 Gauss nodes, and ra exchanges worst cases under SLSQP.

usage: baseline.py PROBLEM FORMULATION N      prints the value and the seconds as JSON
"""
import json
import sys
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, optimize  # type: ignore

Array = NDArray[np.float64]
Solver = Callable[[Array], Array]
ROOT = Path(__file__).resolve().parents[2]


def cholesky(matrix: Array) -> Solver:
    factor = linalg.cho_factor(matrix, lower=True, check_finite=False)
    return lambda right: np.asarray(linalg.cho_solve(factor, right, check_finite=False))


class Problem(ABC):
    """Two lower objectives, weighted w and 1 - w."""

    one_newton_step = True

    def __init__(self, size: int, low: float, high: float, start: float) -> None:
        self.size, self.low, self.high, self.start = size, low, high, start
        self.responses: dict[object, Array] = {}

    @abstractmethod
    def slopes(self, x: Array, y: Array) -> tuple[Array, Array]:
        """The gradient in y of each lower objective."""

    @abstractmethod
    def curvature(self, x: Array, y: Array, w: float) -> Solver:
        """Solves with the weighted Hessian."""

    @abstractmethod
    def mixed(self, x: Array, y: Array, w: float) -> Array | float:
        """The mixed Hessian, which is diagonal in all of these problems."""

    @abstractmethod
    def leader(self, x: Array, y: Array) -> tuple[float, Array, Array]:
        """The upper objective and its gradients in x and y."""

    def phi(self, x: Array, w: float, slot: object) -> tuple[float, Array, float]:
        y = self.responses.get(slot, np.zeros(self.size))
        while True:
            first, second = self.slopes(x, y)
            solve = self.curvature(x, y, w)
            step = solve(w * first + (1 - w) * second)
            y = self.responses[slot] = y - step
            if self.one_newton_step or abs(step).max() < 1e-7:
                break
        value, by_x, by_y = self.leader(x, y)
        adjoint = solve(by_y)
        first, second = self.slopes(x, y)
        return value, by_x - self.mixed(x, y, w) * adjoint, float(adjoint @ (second - first))


class Gkv1(Problem):
    def __init__(self, h1: Array, h2: Array, first: Array, second: Array) -> None:
        super().__init__(len(h1), 0, np.inf, 1)
        self.h1, self.h2, self.first, self.second = h1, h2, first, second

    def slopes(self, x: Array, y: Array) -> tuple[Array, Array]:
        return self.first @ y - x / 2, self.second @ y + x / 2

    def curvature(self, x: Array, y: Array, w: float) -> Solver:
        return cholesky(w * self.first + (1 - w) * self.second)

    def mixed(self, x: Array, y: Array, w: float) -> float:
        return 0.5 - w

    def leader(self, x: Array, y: Array) -> tuple[float, Array, Array]:
        by_y = self.h2 + x / 2
        return float(x @ (self.h1 + x / 2) + y @ by_y), self.h1 + x + y / 2, by_y


class Chain(Problem):
    one_newton_step = False

    def __init__(self, size: int) -> None:
        super().__init__(size, -1, 1, 0)
        self.target = np.sin(np.arange(size) + 1.0)
        self.links = np.convolve(np.ones(size - 1), [1, 1])

    def slopes(self, x: Array, y: Array) -> tuple[Array, Array]:
        first = np.sinh(y - x)
        rise = y[1:] - y[:-1]
        first[1:] += rise
        first[:-1] -= rise
        return first, y * (1 + y * y) - 2 * x

    def curvature(self, x: Array, y: Array, w: float) -> Solver:
        bands = np.empty((2, self.size))
        bands[0] = w * (np.cosh(y - x) + self.links) + (1 - w) * (1 + 3 * y * y)
        bands[1] = -w
        return lambda v: np.asarray(linalg.solveh_banded(bands, v, lower=True, check_finite=False))

    def mixed(self, x: Array, y: Array, w: float) -> Array:
        return np.asarray(2 * (w - 1) - w * np.cosh(y - x))

    def leader(self, x: Array, y: Array) -> tuple[float, Array, Array]:
        error = y - self.target
        return float(error @ error + x @ x / 10), x / 5, 2 * error


class FairRidge(Problem):
    def __init__(self) -> None:
        super().__init__(9, -6, 4, -1)
        rows = np.genfromtxt(ROOT / "examples/data/diabetes.csv", delimiter=",", skip_header=1)
        groups = [rows[:60][rows[:60, 0] == group, 1:] for group in (0, 1)]
        self.grams = [group[:, :9].T @ group[:, :9] / 15 for group in groups]
        self.moments = [group[:, :9].T @ group[:, 9] / 15 for group in groups]
        self.features, self.outcomes = rows[60:, 1:10], rows[60:, 10]

    def slopes(self, x: Array, y: Array) -> tuple[Array, Array]:
        penalty = 2 * np.exp(x) * y
        first, second = (g @ y - m + penalty for g, m in zip(self.grams, self.moments))
        return first, second

    def curvature(self, x: Array, y: Array, w: float) -> Solver:
        return cholesky(w * self.grams[0] + (1 - w) * self.grams[1] + 2 * np.diag(np.exp(x)))

    def mixed(self, x: Array, y: Array, w: float) -> Array:
        return np.asarray(2 * np.exp(x) * y)

    def leader(self, x: Array, y: Array) -> tuple[float, Array, Array]:
        error = self.features @ y - self.outcomes
        value = np.mean(error * error) + np.sum((x + 1) ** 2) / 1000
        return float(value), (x + 1) / 500, 2 * (error @ self.features) / len(error)


def make(name: str, size: int) -> Problem:
    if name == "gkv1_50":
        h1, h2, matrix = (np.genfromtxt(ROOT / f"tests/models/data/gkv1_{part}.csv", delimiter=",")
                          for part in ("h1", "h2", "H3"))
        return Gkv1(h1, h2, matrix, matrix)
    if name == "gkv1_dense":
        lag = np.arange(size, dtype=float)
        return Gkv1(2.5 * (np.sin(lag + 1) - 1), 1.5 * (np.cos(2 * lag + 2) - 1),
                    linalg.toeplitz(4 * np.exp(-lag / 2)), linalg.toeplitz(3 / (1 + 2 * lag**2)))
    return Chain(size) if name == "chain" else FairRidge()


def descend(function: Callable[[Array], tuple[float, Array]], start: Any,
            low: Any, high: Any) -> Any:
    return optimize.minimize(function, start, jac=True, method="L-BFGS-B",
                             bounds=optimize.Bounds(low, high),
                             options={"ftol": 1e-12, "gtol": 1e-7})


def optimistic(problem: Problem, x: Array, low: Array, high: Array) -> float:
    def both(z: Array) -> tuple[float, Array]:
        value, by_x, by_w = problem.phi(z[:-1], z[-1], None)
        return value, np.r_[by_x, by_w]

    runs = [descend(both, np.r_[x, w], np.r_[low, 0], np.r_[high, 1]) for w in (0, 0.5, 1)]
    return float(min(run.fun for run in runs))


def neutral(problem: Problem, x: Array, low: Array, high: Array) -> float:
    roots, masses = np.polynomial.legendre.leggauss(16)  # type: ignore

    def expectation(point: Array) -> tuple[float, Array]:
        total, gradient = 0.0, np.zeros(problem.size)
        for root, mass in zip(roots, masses / 2):
            value, by_x, _ = problem.phi(point, (1 + root) / 2, root)
            total += mass * value
            gradient += mass * by_x
        return total, gradient

    return float(descend(expectation, x, low, high).fun)


def averse(problem: Problem, x: Array, low: Array, high: Array) -> float:
    def flipped(w: Array) -> tuple[float, Array]:
        value, _, by_w = problem.phi(x, w[0], None)
        return -value, np.array([-by_w])

    worst_cases: list[float] = []
    margins = {
        "type": "ineq",
        "fun": lambda z: [z[0] - problem.phi(z[1:], w, w)[0] for w in worst_cases],
        "jac": lambda z: [np.r_[1, -problem.phi(z[1:], w, w)[1]] for w in worst_cases],
    }
    level = -np.inf
    while True:
        grid = np.linspace(0, 1, 17)[:, None]
        peak = descend(flipped, grid[np.argmin([flipped(w)[0] for w in grid])], [0], [1])
        if -peak.fun <= level + 1e-7 * (1 + abs(peak.fun)):
            return float(-peak.fun)
        worst_cases.append(peak.x[0])
        best = optimize.minimize(
            lambda z: z[0], np.r_[-peak.fun, x], jac=lambda z: np.eye(1, len(z))[0], method="SLSQP",
            bounds=optimize.Bounds(np.r_[-np.inf, low], np.r_[np.inf, high]), constraints=margins,
            options={"ftol": 1e-12, "maxiter": 1000}).x
        level, x = best[0], best[1:]


def solve(problem: Problem, formulation: str) -> float:
    method = {"opt": optimistic, "rn": neutral, "ra": averse}[formulation]
    x, low, high = (np.full(problem.size, float(entry))
                    for entry in (problem.start, problem.low, problem.high))
    return method(problem, x, low, high)


def main() -> None:
    problem = make(sys.argv[1], int(sys.argv[3]))
    solve(FairRidge(), sys.argv[2])  # SciPy imports on first use, which is not to be timed.
    began = time.perf_counter()
    value = solve(problem, sys.argv[2])
    print(json.dumps({"value": value, "seconds": time.perf_counter() - began}))


if __name__ == "__main__":
    main()
