"""Counts the calls that Python functions get under rn, with more and more of them supplied."""
from collections.abc import Iterator
from typing import Any

import numpy as np

import bmoll

STEPS = ("Values, a function each", "Values, one function a level", "And gradients",
         "And the Hessian", "And the mixed Hessian", "And `hessian_variation`")


class Counter:
    calls = 0

    def __call__(self, function: Any) -> Any:
        def counted(*arguments: Any) -> Any:
            self.calls += 1
            return function(*arguments)
        return counted


def sp1(step: int, count: Counter) -> bmoll.Problem:
    n = 20

    def values(x: Any, y: Any) -> list[Any]:
        return [np.sum((x - 1)**2 + (x - y)**2), np.sum((y - 3)**2 + (x - y)**2)]

    upper = bmoll.Upper(
        n, min=-2, max=3, start=1, minimize=count(lambda x, y: np.sum(x + y + x * (x + y) / 2)),
        gradients=count(lambda x, y: (1 + x + y / 2, 1 + x / 2)) if step >= 2 else None)
    return bmoll.define(upper, bmoll.Lower(
        n, **objectives(step, count, values, lambda x, y: [2 * (y - x), 4 * y - 6 - 2 * x]),
        **hessians(step, count, lambda w: (2 * w[0] + 4 * w[1]) * np.eye(n),
                   lambda w: -2 * sum(w) * np.eye(n))))


def constrained(step: int, count: Counter) -> bmoll.Problem:
    a, b = np.array([[1, 2], [0, 1], [-1, 0.5]]), np.array([[0., 1], [2, -1], [1, 1]])
    shift, target = np.array([1., 0, -1]), np.array([1., 2, 0])

    def misses(x: Any, y: Any) -> list[Any]:
        return [y - a @ x, y - b @ x - shift]

    upper = bmoll.Upper(
        2, min=-1, max=1, minimize=count(lambda x, y: (np.sum((y - target)**2) + x @ x) / 2),
        gradients=count(lambda x, y: (x, y - target)) if step >= 2 else None)
    budget = bmoll.Constraints(
        count(lambda x, y: y.sum() - 1 - x[0]), ["linear"],
        *([count(lambda x, y: [-1, 0]), count(lambda x, y: [1, 1, 1])] if step >= 2 else []))
    return bmoll.define(upper, bmoll.Lower(
        3, min=-0.5, constraints=budget,
        **objectives(step, count, lambda x, y: [v @ v / 2 for v in misses(x, y)], misses),
        **hessians(step, count, lambda w: sum(w) * np.eye(3), lambda w: -(w[0] * a + w[1] * b).T)))


def objectives(step: int, count: Counter, values: Any, gradients: Any) -> dict[str, Any]:
    if step == 0:
        return {"minimize": [count(lambda x, y, k=k: values(x, y)[k]) for k in range(2)]}
    return {"minimize": bmoll.Objectives(count(values), 2),
            "gradients": count(gradients) if step >= 2 else None}


def hessians(step: int, count: Counter, by_y: Any, mixed: Any) -> dict[str, Any]:
    given = {"hessian": count(lambda x, y, weights, _: by_y(weights)),
             "mixed_hessian": count(lambda x, y, weights, _: mixed(weights)),
             "hessian_variation": "constant"}
    return dict(list(given.items())[:max(step - 2, 0)])


def rows() -> Iterator[list[str]]:
    yield ["Supplied", "sp1 at n = 20", "2 by 3, with bounds and a constraint"]
    for step, name in enumerate(STEPS):
        cells = [name]
        for define in (sp1, constrained):
            count = Counter()
            result = define(step, count).solve("rn")
            cells.append(f"{count.calls:,}" if result.converged else result.status)
        yield cells
