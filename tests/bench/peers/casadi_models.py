"""The models of examples/ again, as CasADi expressions."""
import csv
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import casadi as ca  # type: ignore[import]
import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Function = Callable[[Any, Any], Any]


def nothing(*_: Any) -> Any:
    return ca.SX(0, 1)


@dataclass
class Model:
    """Everything is minimized. The leader's objective is `upper` plus the largest of `peaks`."""

    start: Array
    x_bounds: tuple[float, float]
    m: int
    upper: Function
    lower: Callable[[Any, Any], Sequence[Any]]
    inequalities: Function = nothing  # The follower's, <= 0, bounds included.
    equalities: Function = nothing
    x_inequalities: Callable[[Any], Any] = nothing
    x_equalities: Callable[[Any], Any] = nothing
    peaks: Function = nothing
    data: dict[str, Array] = field(default_factory=dict)  # Replaces random data of the model file.


def table(name: str) -> list[dict[str, str]]:
    with open(f"data/{name}.csv", newline="") as file:
        return list(csv.DictReader(file))


def column(rows: list[dict[str, str]], name: str) -> Array:
    return np.array([float(row[name]) for row in rows])


def dot(data: ArrayLike, variables: Any) -> Any:
    return ca.dot(ca.DM(data), variables)


def diabetes() -> tuple[Array, Array, Array]:
    rows = np.loadtxt("data/diabetes.csv", delimiter=",", skiprows=1)
    return rows[:, 0], rows[:, 1:10], rows[:, 10]


def squares(matrix: Array, target: Array, w: Any) -> Any:
    """|matrix w - target|^2, from its normal equations, which keeps the expression short."""
    return (ca.bilin(ca.DM(matrix.T @ matrix), w, w) - 2 * dot(matrix.T @ target, w)
            + target @ target)


def tariff() -> Model:
    cost, usual = np.array([0.8, 1.6, 2.4, 1.2]), np.array([3., 5, 8, 4])
    return Model(
        np.full(4, 2.), (0.5, 6), 4, lambda x, y: 0.05 * ca.sumsqr(y) - ca.dot(x - cost, y),
        lambda x, y: [ca.dot(x, y) + 0.75 * ca.sumsqr(y - usual),
                      ca.sumsqr(y - usual) + 0.3 * ca.sumsqr(ca.diff(y))],
        x_inequalities=lambda x: x[2] - x[0] - 2, x_equalities=lambda x: ca.sum1(x) - 10)


def fair_ridge() -> Model:
    group, a, b = diabetes()
    trains = [(np.arange(442) < 60) & (group == own) for own in (0, 1)]
    return Model(
        np.full(9, -1.), (-6, 4), 9,
        lambda x, y: squares(a[60:], b[60:], y) / 382 + 0.001 * ca.sumsqr(x + 1),
        lambda x, y: [squares(a[rows], b[rows], y) / 30 + ca.dot(ca.exp(x), y**2)
                      for rows in trains])


def denoise() -> Model:
    n, random = 32, np.random.default_rng(1)
    i, j = np.indices((n, n)) + 1
    clean = (0.2 + 0.6 * ((i / n - 0.4)**2 + (j / n - 0.4)**2 < 0.07)
             + 0.3 * (np.minimum(i, j) > 0.65 * n))
    noise = {"fine": random.uniform(-0.15, 0.15, (n, n)),
             "coarse": random.uniform(-0.3, 0.3, (n, n))}

    def lower(x: Any, y: Any) -> list[Any]:
        u = ca.reshape(y, n, n)
        down, across = u[1:, :-1] - u[:-1, :-1], u[:-1, 1:] - u[:-1, :-1]
        variation = ca.sum1(ca.sum2(ca.sqrt(down**2 + across**2 + 1e-4)))
        return [ca.sumsqr(u - clean - own) / 2 + x * variation for own in noise.values()]

    return Model(np.array([0.05]), (0.001, 1), n * n,
                 lambda x, y: ca.sumsqr(ca.reshape(y, n, n) - clean), lower, data=noise)


def lasso() -> Model:
    _, a, b = diabetes()
    # y is the positive and the negative part of the coefficients.
    return Model(
        np.array([0.1]), (0.001, 1), 18, lambda x, y: squares(a[60:], b[60:], y[:9] - y[9:]) / 382,
        lambda x, y: [squares(a[rows], b[rows], y[:9] - y[9:]) / 60 + x * ca.sum1(y)
                      for rows in (slice(30), slice(30, 60))],
        lambda x, y: -y)


def dispatch() -> Model:
    cost, carbon, most = np.array([1., 2, 4]), np.array([3, 1.2, 0]), np.array([8., 6, 4])
    return Model(
        np.array([0.2]), (0, 3), 3, lambda x, y: dot(carbon + cost / 2, y) + 2 * x**2,
        lambda x, y: [dot(cost, y) + x * dot(carbon, y) + 0.2 * ca.sumsqr(y),
                      0.3 * dot(carbon, y) + 0.2 * ca.sumsqr(y)],
        lambda x, y: ca.vertcat(-y, y - most), lambda x, y: ca.sum1(y) - 10)


def peak() -> Model:
    hour = np.arange(1, 25)
    usual = 1.5 + 1.2 * np.exp(-((hour - 19) / 2.5)**2) + 0.6 * np.exp(-((hour - 8) / 2)**2)
    return Model(
        np.zeros(24), (0, 0.8), 24,
        lambda x, y: 0.025 * ca.sumsqr(x) + 0.12 * ca.sumsqr(ca.diff(x)),
        lambda x, y: [ca.dot(x, y) + 0.2 * ca.sumsqr(y - usual),
                      ca.dot(x, y) / 2 + 0.6 * ca.sumsqr(y - usual)],
        lambda x, y: ca.vertcat(0.5 - y, y - 4), lambda x, y: ca.sum1(y) - usual.sum(),
        peaks=lambda x, y: y)


def mining() -> Model:
    demand = 100 + 4. * np.arange(1, 6)
    return Model(
        np.full(5, 10.), (0, 120), 5, lambda x, y: ca.dot(20 - x, y),
        lambda x, y: [ca.dot(2 * y + 1 + x - demand, y), 10 * ca.sum1(y)],
        lambda x, y: ca.vertcat(-y, ca.sum1(y) - 75))


def diet() -> Model:
    nutrients = np.loadtxt("data/nutrients.csv", delimiter=",")
    distaste, own = np.loadtxt("data/distaste.csv"), 1. * (np.arange(1, 78) <= 38.5)
    return Model(
        np.array([0.2]), (0, 1), 77, lambda x, y: -x * dot(own, y),
        lambda x, y: [ca.dot(1 + x * own, y), dot(distaste, y) + ca.dot(1 + x * own, y) / 2],
        lambda x, y: ca.vertcat(-y, 1 - ca.mtimes(nutrients, y)))


def roads() -> Model:
    links, trips = table("roads"), table("trips")
    towns = [row["town"] for row in table("towns")]
    origins = list(dict.fromkeys(row["origin"] for row in trips))
    minutes, capacity, fuel = (column(links, name) for name in ("minutes", "capacity", "fuel"))
    tolled = [[row["road"] for row in links].index(f"{town}-Dale")
              for town in ("Ash", "Birch", "Cedar")]
    cars = {(row["origin"], row["destination"]): float(row["cars"]) for row in trips}

    def traffic(y: Any) -> Any:
        return ca.sum2(ca.reshape(y, len(links), len(origins)))

    def lower(x: Any, y: Any) -> list[Any]:
        v = traffic(y)
        time = dot(minutes, v + 0.03 * v**5 / capacity**4)
        return [time + share * (dot(fuel, v) + ca.dot(x, v[tolled])) for share in (0.5, 2)]

    def arrivals(_: Any, y: Any) -> Any:
        flows = ca.reshape(y, len(links), len(origins))
        return ca.vertcat(*(
            dot([(row["to"] == town) - (row["from"] == town) for row in links], flows[:, k])
            - cars.get((origin, town), 0)
            for k, origin in enumerate(origins) for town in towns if town != origin))

    return Model(np.ones(3), (0, 20), len(links) * len(origins),
                 lambda x, y: dot(minutes, traffic(y) * (1 + 0.15 * (traffic(y) / capacity)**4)),
                 lower, lambda x, y: -y, arrivals)


MODELS = {make.__name__: make for make in (
    tariff, fair_ridge, denoise, lasso, dispatch, peak, mining, diet, roads)}
