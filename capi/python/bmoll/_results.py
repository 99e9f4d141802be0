"""Results as plain values. A matrix has a row per point, response or objective."""

import ctypes
import itertools
from dataclasses import dataclass, field
from typing import NamedTuple, Optional, Union

import numpy as np

from ._library import Array, Handle


class _Progress(NamedTuple):
    formulation: str
    iteration: int
    seconds: float
    value: float
    stationarity: float


class Iterate(_Progress):
    """What a progress callback sees. Unknown numbers are NaN. The decision `x` is an attribute
    alone, so an Iterate unpacks into five."""

    x: Array


class History(NamedTuple):
    iteration: Array
    seconds: Array
    value: Array
    stationarity: Array


class Active(NamedTuple):
    """A constraint that holds the follower back, and the share of the weights at which it does."""

    name: str
    multiplier: float
    share: float


class Binding(NamedTuple):
    """An upper constraint that binds. It has weights if it involves y."""

    name: str
    multiplier: float
    weights: Array


class Violated(NamedTuple):
    """An upper constraint that x breaks, and the weights at which it does so most."""

    name: str
    violation: float
    weights: Array


class FollowerResult(NamedTuple):
    """The weights and response of one of several followers."""

    weights: Array
    y: Array
    lower_values: Array


class Front(NamedTuple):
    """The Pareto front of several upper objectives."""

    values: Array
    x: Array
    stationarity: Array


class Responses(NamedTuple):
    """The follower's answers at one x. A failed one is NaN, and `failure` says why."""

    weights: Array
    y: Array
    upper_values: Array
    lower_values: Array
    failure: str


class Finding(NamedTuple):
    severity: str
    topic: str
    message: str


class Option(NamedTuple):
    name: str
    default: str
    accepts: str
    description: str


@dataclass(frozen=True, eq=False)
class Result:
    """The outcome under one formulation. An array that does not apply is empty."""

    formulation: str
    status: str
    message: str
    value: float
    x: Array
    y: Array
    weights: Array
    stationarity: float
    iterations: int
    seconds: float
    lower_solves: int = field(repr=False)
    values: Array = field(repr=False)
    lower_values: Array = field(repr=False)
    gradients: Array = field(repr=False)
    variables: dict[str, Union[float, Array]] = field(repr=False)
    active: list[Active] = field(repr=False)
    history: History = field(repr=False)
    front: Optional[Front] = field(repr=False)
    binding: list[Binding] = field(repr=False, default_factory=list)
    violated: list[Violated] = field(repr=False, default_factory=list)
    weights_search: str = field(repr=False, default="sampled")
    followers: dict[str, FollowerResult] = field(repr=False, default_factory=dict)

    @property
    def converged(self) -> bool:
        return self.status == "converged"


class Record(NamedTuple):
    """One record of a bmoll_result."""

    handle: Handle
    position: int

    def shape(self, name: str) -> tuple[int, int]:
        rows, columns = ctypes.c_int64(), ctypes.c_int64()
        self.handle.call("result_shape", self.position, name, rows, columns)
        return rows.value, columns.value

    def vector(self, name: str) -> Array:
        rows, columns = self.shape(name)
        values = np.empty(rows * columns)
        self.handle.call("result_array", self.position, name, values.size, values)
        return values

    def matrix(self, name: str) -> Array:
        return self.vector(name).reshape(self.shape(name)[::-1])

    def number(self, name: str) -> float:
        return float(self.vector(name)[0])

    def text(self, name: str, entry: int = 0) -> str:
        return str(self.handle.call("result_text", self.position, name, entry))

    def texts(self, name: str) -> list[str]:
        return [self.text(name, entry) for entry in range(self.shape(name)[0])]


def records(handle: Handle) -> list[Record]:
    return [Record(handle, position) for position in range(handle.call("result_count"))]


def _by_name(values: Array, description: Record, level: str) -> dict[str, Union[float, Array]]:
    if values.size == 0:
        return {}
    ends = np.cumsum(description.vector(f"{level}_block_sizes"), dtype=int)
    blocks = zip(description.texts(f"{level}_block_names"), np.split(values, ends),
                 description.matrix(f"{level}_block_shapes").astype(int))
    return {name: block.reshape(shape[shape > 0]) if shape.any() else float(block[0])
            for name, block, shape in blocks}


def read_labels(description: Record) -> dict[str, list[list[str]]]:
    """For each variable that has labels, those along each index; none where it is numbered."""
    found = {}
    for level in ("upper", "lower"):
        labels = iter(description.texts(f"{level}_labels"))
        for name, shape, labelled in zip(description.texts(f"{level}_block_names"),
                                         description.matrix(f"{level}_block_shapes").astype(int),
                                         description.matrix(f"{level}_block_labelled")):
            if labelled.any():
                found[name] = [list(itertools.islice(labels, int(size * has)))
                               for size, has in zip(shape, labelled) if size]
    return found


def _upper_constraints(record: Record, kind: str, amounts: str) -> list[tuple[str, float, Array]]:
    weights = [row[~np.isnan(row)] for row in record.matrix(f"{kind}_weights")]
    return list(zip(record.texts(f"{kind}_names"), record.vector(f"{kind}_{amounts}").tolist(),
                    weights))


def _followers(record: Record, description: Record) -> dict[str, FollowerResult]:
    y, owners = record.vector("y"), description.vector("follower_of_y").astype(int)
    if y.size == 0 or owners.size == 0:
        return {}
    ends = np.cumsum(description.vector("follower_objectives"), dtype=int)
    responses = np.split(y[np.argsort(owners, kind="stable")], np.cumsum(np.bincount(owners)))
    return dict(zip(description.texts("follower_names"),
                    map(FollowerResult, np.split(record.vector("weights"), ends), responses,
                        np.split(record.vector("lower_values"), ends))))


def read_result(record: Record, description: Record) -> Result:
    x, y = record.vector("x"), record.vector("y")
    front = Front(record.matrix("front_values"), record.matrix("front_x"),
                  record.vector("front_stationarity"))
    return Result(
        formulation=record.text("formulation"),
        status=record.text("status"),
        message=record.text("message"),
        weights_search=record.text("weights_search"),
        value=record.number("value"),
        x=x,
        y=y,
        weights=record.vector("weights"),
        stationarity=record.number("stationarity"),
        iterations=int(record.number("iterations")),
        seconds=record.number("seconds"),
        lower_solves=int(record.number("lower_solves")),
        values=record.vector("values"),
        lower_values=record.vector("lower_values"),
        gradients=record.matrix("gradients"),
        variables={**_by_name(x, description, "upper"), **_by_name(y, description, "lower")},
        active=list(map(Active, record.texts("active_names"),
                        record.vector("active_multipliers").tolist(),
                        record.vector("active_shares").tolist())),
        history=History(*(record.vector(f"history_{name}") for name in History._fields)),
        front=front if front.values.size else None,
        binding=[Binding(*one) for one in _upper_constraints(record, "binding", "multipliers")],
        violated=[Violated(*one) for one in _upper_constraints(record, "violated", "amounts")],
        followers=_followers(record, description),
    )


def read_responses(record: Record) -> Responses:
    return Responses(record.matrix("weights"), record.matrix("y"), record.matrix("upper_values"),
                     record.matrix("lower_values"), record.text("failure"))
