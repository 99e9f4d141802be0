"""Defines a problem by Python functions."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Optional, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _header as c
from ._callbacks import Function, Sparse, Undefined, arrays, c_function, read, write
from ._library import Array, Handle, InputError, real_array, real_vector, require_unmasked
from ._problem import Problem, _set_options
from ._sparse import as_dense, found_pattern, in_pattern

Matrix = Union[Function, Sparse, None]

KINDS = {"convex": c.CONVEX_INEQUALITY, "linear": c.LINEAR_INEQUALITY,
         "equality": c.LINEAR_EQUALITY, "nonconvex": c.INEQUALITY, "nonlinear_equality": c.EQUALITY}
LEVEL_CALLS = "add_constraints", "set_constraint_values", "set_jacobian"
COUPLING_CALLS = "add_coupling_constraints", "set_coupling_values", "set_coupling_jacobian"
HESSIANS = {"general": 0, "with_x": c.QUADRATIC, "constant": c.CONSTANT_HESSIANS}


@dataclass(frozen=True)
class Objectives:
    """All of a level's objectives from one function, which returns a vector. `names` is a list, or
    just their number. The level's `gradients` may then be one function too, whose answers have a
    row per objective."""

    values: Function
    names: Union[int, Sequence[str]]


Functions = Union[Function, Sequence[Function], Mapping[str, Function], Objectives, None]


@dataclass(frozen=True)
class Linear:
    """min <= matrix @ v <= max, in the level's own variables v. SciPy's sparse matrices work."""

    matrix: Any
    min: ArrayLike = -math.inf
    max: ArrayLike = math.inf
    name: Optional[str] = None


@dataclass(frozen=True)
class Constraints:
    """values(x) at the upper level, or values(x, y) at the lower and as coupling, with an entry
    for each of `kinds`: "convex" or "linear" (<= 0), "equality" (== 0, and linear) or, for the
    leader alone, "nonconvex" (<= 0) or "nonlinear_equality" (== 0). The Jacobians take the same
    arguments and have a row per constraint."""

    values: Function
    kinds: Sequence[str] = ("convex",)
    by_x: Matrix = None
    by_y: Matrix = None
    name: Optional[str] = None


@dataclass(frozen=True)
class _Level:
    size: int
    minimize: Functions = None
    maximize: Functions = None
    min: ArrayLike = -math.inf
    max: ArrayLike = math.inf
    start: ArrayLike = 0.0
    gradients: Functions = None
    linear: Union[Linear, Sequence[Linear]] = ()
    constraints: Optional[Constraints] = None


@dataclass(frozen=True)
class Upper(_Level):
    """The leader. Objectives are f(x, y): one, a list, a dict by name, or Objectives.
    `gradients` has a function for each, which returns the pair (by x, by y).
    `constraint_hessian(x, multipliers)` is n by n, and `projection(x)` gives the nearest feasible
    point in place of constraints.
    `coupling` holds the leader's constraints on x and y, and `linear_coupling` those whose matrix
    has the columns of x and then of y. With several followers, y holds the variables of each in
    turn, and `degree` promises that the objectives are of degree 0, 1 or 2 in it."""

    constraint_hessian: Matrix = None
    projection: Optional[Function] = None
    coupling: Optional[Constraints] = None
    linear_coupling: Union[Linear, Sequence[Linear]] = ()
    degree: Optional[int] = None


@dataclass(frozen=True)
class Lower(_Level):
    """The follower. Each of `gradients` is by y alone. Second derivatives are those of
    weights @ objectives + multipliers @ constraints, and take (x, y, weights, multipliers):
    `hessian` is m by m and `mixed_hessian` is n by m. Their products take a vector v as well."""

    hessian: Matrix = None
    hessian_product: Optional[Function] = None
    mixed_hessian: Matrix = None
    mixed_product: Optional[Function] = None
    hessian_variation: str = "general"


@dataclass(frozen=True)
class Follower:
    """One of several, with weights of its own. `terms` are functions of x and its own y that are
    added to the upper objectives, one for each, and `term_gradients` return their pairs (by x,
    by y). `coupling` holds the leader's constraints on x and this y alone. `dirichlet` or
    `scenarios` are the beliefs about its weights, as the options of those names."""

    lower: Lower
    name: Optional[str] = None
    terms: Functions = None
    term_gradients: Functions = None
    coupling: Optional[Constraints] = None
    dirichlet: Any = None
    scenarios: Any = None


def _chosen(table: Mapping[str, int], word: str, what: str) -> int:
    if word not in table:
        raise InputError(f"{what} must be one of {', '.join(table)}, not {word!r}")
    return table[word]


def _names(functions: Functions) -> list[Optional[str]]:
    if isinstance(functions, Mapping):
        return list(functions)
    if not isinstance(functions, Objectives):
        return [None] * len(_callables(functions))
    if isinstance(functions.names, str) or not functions.names:
        raise InputError("Objectives takes a list of names, or their number")
    names = functions.names
    return list(names) if isinstance(names, Iterable) else [None] * names


def _callables(functions: Functions) -> list[Function]:
    if isinstance(functions, Objectives):
        return [functions.values]
    if isinstance(functions, Mapping):
        return list(functions.values())
    return [functions] if callable(functions) else list(functions or [])


def _spread(values: ArrayLike, size: int, what: str) -> Array:
    vector = real_vector(values, what)
    if np.ndim(values) and vector.size != size:
        raise InputError(f"{what} has {vector.size} entries, where {size} were expected")
    return np.broadcast_to(vector, size).copy()


def _box(level: _Level, what: str) -> tuple[Array, Array, Array]:
    if level.size < 1:
        raise InputError(f"{what} needs a size of at least 1")
    return (_spread(level.min, level.size, f"{what}.min"),
            _spread(level.start, level.size, f"{what}.start"),
            _spread(level.max, level.size, f"{what}.max"))


def _pattern(rows: ArrayLike, columns: ArrayLike, what: str) -> list[NDArray[np.int64]]:
    require_unmasked([rows, columns], what)
    lists = [np.asarray(rows), np.asarray(columns)]
    if any(each.shape != (lists[0].size,) or (each.size and each.dtype.kind not in "iu")
           for each in lists):
        raise InputError(f"the rows and columns of {what} must be integer vectors of one length")
    return [each.astype(np.int64) for each in lists]


def _listed(linear: Union[Linear, Sequence[Linear]]) -> Sequence[Linear]:
    return [linear] if isinstance(linear, Linear) else linear


def _gradients(level: _Level, what: str) -> tuple[list[Function], tuple[int, ...]]:
    """In the order of the objectives, and the number of rows in an answer if there are several."""
    objectives = level.minimize or level.maximize
    names, given = _names(objectives), _callables(level.gradients)
    if isinstance(level.gradients, Mapping):
        given = [level.gradients[name] for name in names if name and name in level.gradients]
    if isinstance(objectives, Objectives) and callable(level.gradients):
        return given, (len(names),)
    if len(given) != len(names):
        raise InputError(f"{what} needs a gradient for each of its objectives, or for none")
    return given, ()


class _Definition:
    def __init__(self, upper: Upper, m: int, lower: Optional[Lower], stochastic: bool) -> None:
        self.handle = Handle("problem")
        self.pointers: list[Any] = []
        self.n, self.m, self.stochastic = upper.size, m, stochastic
        self.boxes = {c.UPPER: _box(upper, "upper")}
        self.counts = [len(level.constraints.kinds) if level and level.constraints else 0
                       for level in (upper, lower)]
        variation = lower.hessian_variation if lower else "general"
        self.handle.call("set_flags", (c.STOCHASTIC if stochastic else 0)
                         | _chosen(HESSIANS, variation, "hessian_variation"))

    def pointer(self, signature: Any, fill: Function, upper_only: bool, *sizes: int) -> Any:
        """A callback that runs fill(arguments, keywords, *outputs). After the point, C passes an
        input vector for each of `sizes`."""
        stochastic = self.stochastic and not upper_only

        def body(n: int, x: Any, m: int, y: Any, sample: int, *rest: Any) -> int:
            arguments = [read(x, n), read(y, m), *map(read, rest, sizes)]
            if upper_only:  # These have no y, and no weights.
                arguments = arguments[:1] + arguments[3:]
            try:
                fill(arguments, {"sample": sample} if stochastic else {}, *rest[len(sizes):-1])
            except Undefined:
                return c.UNDEFINED
            return c.OK

        self.pointers.append(c_function(signature, body))
        return self.pointers[-1]

    def stacked(self, functions: Sequence[Function], shape: tuple[int, ...], what: str,
                upper_only: bool = False, sizes: Sequence[int] = (), by_rows: bool = False) -> Any:
        """A callback whose one output is the functions' answers, side by side."""
        for function in functions:
            if not callable(function):
                raise TypeError(f"{what} must be callable, not {function!r:.60}")

        def fill(arguments: list[bytes], keywords: dict[str, int], out: Any) -> None:
            write(out, [f(*arrays(arguments), **keywords) for f in functions], shape, what, by_rows)

        signature = {0: c.VALUES_FN, 2: c.HESSIAN_FN, 3: c.PRODUCT_FN}[len(sizes)]
        return self.pointer(signature, fill, upper_only, *sizes)

    def points(self, upper_only: bool, sizes: Sequence[int]) -> Iterator[list[Array]]:
        """Arguments at the start, and near it, where no entry is likely to vanish by chance."""
        random = np.random.default_rng(0)
        unknown = np.full(self.m, -math.inf), np.zeros(self.m), np.full(self.m, math.inf)
        for reach in (0, 0.1, 1):
            arguments = []
            for low, start, high in (self.boxes[c.UPPER], self.boxes.get(c.LOWER, unknown)):
                start, room = np.clip(start, low, high), reach * (1 + abs(start))
                arguments.append(random.uniform(np.maximum(low, start - room),
                                                np.minimum(high, start + room)))
            arguments += [random.dirichlet([1] * size) if size else np.empty(0) for size in sizes]
            yield arguments[:1] + arguments[3:] if upper_only else arguments

    def matrix(self, setter: Sequence[Any], matrix: Matrix, shape: tuple[int, int], what: str,
               upper_only: bool = False, sizes: Sequence[int] = ()) -> None:
        symmetric = setter[0] in ("set_hessian", "set_upper_constraint_hessian")
        if callable(matrix):
            keywords = {"sample": 0} if self.stochastic and not upper_only else {}
            matrix = found_pattern(matrix, self.points(upper_only, sizes), keywords, shape,
                                   symmetric, what) or as_dense(matrix, shape, symmetric, what)
        if isinstance(matrix, Sparse):
            rows, columns = _pattern(matrix.rows, matrix.columns, what)
            pointer = (c.HESSIAN_FN if sizes else c.VALUES_FN)(0)
            if matrix.entries is not None:
                entries = matrix.entries
                if callable(entries):
                    entries = in_pattern(entries, rows, columns, shape, symmetric, what)
                pointer = self.stacked([entries], rows.shape, what, upper_only, sizes)
            self.handle.call(*setter, rows.size, rows, columns, pointer)
        elif matrix is not None:
            pointer = self.stacked([matrix], shape, what, upper_only, sizes)
            self.handle.call(*setter, c.DENSE, None, None, pointer)

    def level(self, index: int, level: _Level, variable: str, what: str) -> None:
        size, call = level.size, self.handle.call
        low, start, high = self.boxes[index] = _box(level, what)
        call("add_variables", index, variable, size, -math.inf, math.inf, 0)
        call("set_bounds", index, size, low, high)
        call("set_start", index, size, start)

        if bool(level.minimize) == bool(level.maximize):
            raise InputError(f"{what} needs either minimize or maximize")
        objectives = level.minimize or level.maximize
        names = _names(objectives)
        for name in names:
            call("add_objective", index, name, c.MINIMIZE if level.minimize else c.MAXIMIZE)
        shape = (len(names),) if isinstance(objectives, Objectives) else ()
        call("set_objective_values", index,
             self.stacked(_callables(objectives), shape, f"an objective of {what}"))

        for linear in _listed(level.linear):
            self.linear(("add_linear_constraints", index), linear, size, f"{what}.linear")
        if level.constraints:
            self.constraints(index, level.constraints, f"{what}.constraints")

    def linear(self, adder: Sequence[Any], linear: Linear, size: int, what: str) -> None:
        if hasattr(linear.matrix, "tocoo"):
            matrix = linear.matrix.tocoo()
            rows, columns, values = matrix.row, matrix.col, real_array(matrix.data, what)
        else:
            matrix = np.atleast_2d(real_array(linear.matrix, what))
            rows, columns, *_ = places = np.nonzero(matrix)
            values = matrix[places]
        count = matrix.shape[0]
        if matrix.shape != (count, size):
            raise InputError(f"{what} has shape {matrix.shape}, but needs {size} columns")
        self.handle.call(*adder, linear.name, count, values.size,
                         *_pattern(rows, columns, what), values,
                         _spread(linear.min, count, f"{what}.min"),
                         _spread(linear.max, count, f"{what}.max"))

    def constraints(self, index: Optional[int], constraints: Constraints, what: str) -> None:
        """Those of a level, or without one the coupling constraints."""
        count, upper_only = len(constraints.kinds), index == c.UPPER
        add, set_values, set_jacobian = COUPLING_CALLS if index is None else LEVEL_CALLS
        level = () if index is None else (index,)
        if isinstance(constraints.kinds, str):
            raise InputError(f"{what}.kinds must be a list, with a word per constraint")
        for entry, kind in enumerate(constraints.kinds, 1):
            name = constraints.name and (constraints.name + (f"[{entry}]" if count > 1 else ""))
            self.handle.call(add, *level, name, 1, _chosen(KINDS, kind, "a kind"))
        if upper_only and constraints.by_y is not None:
            raise InputError(f"{what} cannot depend on y; give such constraints as upper.coupling")
        self.handle.call(set_values, *level,
                         self.stacked([constraints.values], (count,), what, upper_only))
        self.matrix((set_jacobian, *level, c.UPPER), constraints.by_x, (count, self.n),
                    f"{what}.by_x", upper_only)
        self.matrix((set_jacobian, *level, c.LOWER), constraints.by_y, (count, self.m),
                    f"{what}.by_y", upper_only)

    def upper_gradients(self, functions: Sequence[Function], rows: tuple[int, ...]) -> None:
        sizes = self.n, self.m

        def fill(arguments: list[bytes], keywords: dict[str, int], *outputs: Any) -> None:
            pairs = [f(*arrays(arguments), **keywords) for f in functions]
            if not all(isinstance(pair, (tuple, list)) and len(pair) == 2 for pair in pairs):
                raise InputError("a gradient of upper must return the pair (by x, by y)")
            for out, size, variable, answers in zip(outputs, sizes, "xy", zip(*pairs)):
                write(out, answers, (*rows, size), f"a gradient of upper by {variable}", True)

        self.handle.call("set_upper_gradients", self.pointer(c.GRADIENTS_FN, fill, False))

    def upper(self, upper: Upper) -> None:
        n = self.n
        if upper.gradients:
            self.upper_gradients(*_gradients(upper, "upper"))
        self.matrix(["set_upper_constraint_hessian"], upper.constraint_hessian, (n, n),
                    "upper.constraint_hessian", True, (0, self.counts[c.UPPER]))
        if upper.coupling:
            self.constraints(None, upper.coupling, "upper.coupling")
        for linear in _listed(upper.linear_coupling):
            self.linear(["add_linear_coupling_constraints"], linear, n + self.m,
                        "upper.linear_coupling")
        if upper.projection:
            self.handle.call("set_projection",
                             self.stacked([upper.projection], (n,), "upper.projection", True))

    def lower(self, lower: Lower) -> None:
        n, m = self.n, self.m
        sizes = len(_names(lower.minimize or lower.maximize)), self.counts[c.LOWER]
        if lower.gradients:
            functions, rows = _gradients(lower, "lower")
            self.handle.call("set_lower_gradients", self.stacked(
                functions, (*rows, m), "a gradient of lower", by_rows=True))
        for name, shape in (("hessian", (m, m)), ("mixed_hessian", (n, m))):
            self.matrix([f"set_{name}"], getattr(lower, name), shape, f"lower.{name}", sizes=sizes)
        for name, size in (("hessian_product", m), ("mixed_product", n)):
            if product := getattr(lower, name):
                pointer = self.stacked([product], (size,), f"lower.{name}", sizes=(*sizes, m))
                self.handle.call(f"set_{name}", pointer)

    def follower(self, upper: Upper, follower: Follower) -> None:
        own = _Definition(upper, follower.lower.size, follower.lower, self.stochastic)
        part = Upper(upper.size, follower.terms if upper.minimize else None,
                     follower.terms if upper.maximize else None, upper.min, upper.max, upper.start,
                     follower.term_gradients, coupling=follower.coupling)
        if follower.terms:
            own.level(c.UPPER, part, "x", "a follower's terms")
        own.level(c.LOWER, follower.lower, "y", "lower")
        own.upper(part)
        own.lower(follower.lower)
        _set_options(own.handle, {"dirichlet": follower.dirichlet, "scenarios": follower.scenarios})
        self.handle.call("add_follower", follower.name, own.handle)
        self.pointers.extend(own.pointers)


def define(upper: Upper, lower: Union[Lower, Sequence[Union[Lower, Follower]]], *,
           name: str = "problem", stochastic: bool = False) -> Problem:
    """`lower` is one follower, or a list of several. Derivatives that are left out are taken by
    differences. With `stochastic`, every function of (x, y) also gets the keyword `sample`: equal
    keys mean one mini-batch, and 0 all the data."""
    given = lower if isinstance(lower, Sequence) else [lower]
    followers = [each if isinstance(each, Follower) else Follower(each) for each in given]
    if not (isinstance(upper, Upper) and followers
            and all(isinstance(each.lower, Lower) for each in followers)):
        raise TypeError("define takes an Upper and then a Lower, or a list of followers")
    alone = lower if isinstance(lower, Lower) else None
    definition = _Definition(upper, sum(each.lower.size for each in followers), alone, stochastic)
    definition.handle.call("set_name", name)
    definition.level(c.UPPER, upper, "x", "upper")
    if alone:
        definition.level(c.LOWER, alone, "y", "lower")
        definition.lower(alone)
    else:
        for follower in followers:
            definition.follower(upper, follower)
    definition.upper(upper)
    if upper.degree is not None:
        definition.handle.call("set_upper_degree", upper.degree)
    return Problem(definition.handle, definition.pointers)
