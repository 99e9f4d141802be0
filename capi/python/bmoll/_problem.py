"""Loads and runs a problem."""

import contextlib
import numbers
import os
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, Optional, Union

import numpy as np
from numpy.typing import ArrayLike

from . import _header as c
from ._callbacks import c_function, running
from ._library import Array, Handle, InputError, decode, real_array, real_vector
from ._results import (Finding, Iterate, Option, Record, Responses, Result, read_labels,
                       read_responses, read_result, records)
from ._source import Data, Parameters, Source, input_calls

FORMULATIONS = {c.OPT: "opt", c.RN: "rn", c.RA: "ra", c.CVAR: "cvar"}

Progress = Optional[Callable[[Iterate], object]]
Log = Optional[Callable[[str], object]]
PathLike = Union[str, "os.PathLike[str]"]


def _option_text(value: Any) -> str:
    """Scenarios are a list of weight vectors, or a dict from them to probabilities."""
    if isinstance(value, (bool, np.bool_)):
        return "true" if value else "false"
    if isinstance(value, (str, numbers.Number)):
        return str(value)
    if isinstance(value, Mapping):
        return "; ".join(f"{_option_text(weights)}:{share}" for weights, share in value.items())
    items = list(value)
    return ("; " if items and np.ndim(items[0]) else ", ").join(map(_option_text, items))


def _set_options(handle: Handle, options: Mapping[str, Any]) -> None:
    for name, value in options.items():
        if value is not None:
            handle.call("set_option", name, _option_text(value))


def _set_progress(handle: Handle, n: int, progress: Progress) -> Any:
    """Set even without the user's, since Python handles Ctrl-C only while Python code runs."""
    def report(formulation: int, *arguments: Any) -> bool:
        if not progress:
            return False
        iterate = Iterate(FORMULATIONS[formulation], *arguments[:-1])
        iterate.x = np.empty(n)
        handle.call("progress_x", n, iterate.x)
        return bool(progress(iterate))

    pointer = c_function(c.PROGRESS_FN, report)
    handle.call("set_progress", pointer, None)
    return pointer


def _set_log(handle: Handle, log: Callable[[str], object]) -> Any:
    def write(line: bytes, _: Any) -> None:
        log(decode(line))

    pointer = c_function(c.LOG_FN, write)
    handle.call("set_log", pointer, None)
    return pointer


def _filled(handle: Handle, name: str, *arguments: Any) -> list[Record]:
    result = Handle("result")
    handle.call(name, *arguments, result)
    return records(result)


class Problem:
    """Made by load, load_text or define, and never changed. Threads may share one, and one that
    was loaded can be pickled.

    Each run takes the solver's options as keywords, for that run alone. A `progress` callback gets
    an Iterate, and stops the run by returning True. A `log` callback, such as `print`, gets each
    line of the iteration log.
    """

    def __init__(self, handle: Handle, callbacks: Sequence[Any] = (),
                 source: Optional[Source] = None) -> None:
        self._handle, self._callbacks = handle, callbacks
        with running():
            self._description = description = _filled(handle, "describe")[0]
        self._source = source.pinned(description) if source else None
        self._reading = threading.Lock()
        self._turn: contextlib.AbstractContextManager[Any] = contextlib.nullcontext()
        if not description.number("thread_safe"):
            self._turn = threading.RLock()
        self.name = description.text("name")
        self.n, self.m = int(description.number("n")), int(description.number("m"))
        self.upper_objectives = description.texts("upper_objective_names")
        self.lower_objectives = description.texts("lower_objective_names")
        self.parameters = dict(zip(description.texts("parameter_names"),
                                   description.vector("parameter_values").tolist()))
        self.labels = read_labels(description)

    def __repr__(self) -> str:
        return f"<bmoll.Problem {self.name!r}, n={self.n}, m={self.m}>"

    def __reduce__(self) -> tuple[Callable[[Source], "Problem"], tuple[Source]]:
        if self._source is None:
            raise TypeError("a problem made by define cannot be pickled; define it in each process")
        return _loaded, (self._source,)

    @contextlib.contextmanager
    def _copy(self, options: Mapping[str, Any], progress: Progress = None) -> Iterator[Handle]:
        with self._turn, running():
            handle = Handle("problem", self._handle)
            _set_options(handle, options)
            pointer = _set_progress(handle, self.n, progress)
            yield handle
            del pointer

    def _run(self, name: str, point: Sequence[Any], start: Optional[ArrayLike], progress: Progress,
             log: Log, options: Mapping[str, Any]) -> dict[str, Result]:
        results: dict[str, Result] = {}
        try:
            with self._copy(options, progress) as handle:
                if start is not None:
                    handle.call("set_start", c.UPPER, *_sized(start, "start"))
                pointer = None if log is None else _set_log(handle, log)
                for record in _filled(handle, name, *point):
                    with self._reading:
                        results[record.text("formulation")] = read_result(record, self._description)
                del pointer
        except KeyboardInterrupt as interrupt:
            setattr(interrupt, "results", results)
            raise
        return results

    def solve(self, formulation: str, *, start: Optional[ArrayLike] = None,
              progress: Progress = None, log: Log = None, **options: Any) -> Result:
        """Solves under "opt", "rn", "ra" or "cvar"."""
        [result] = self._run("solve", (), start, progress, log, _one(formulation, options)).values()
        return result

    def solve_all(self, *, start: Optional[ArrayLike] = None, progress: Progress = None,
                  log: Log = None, **options: Any) -> dict[str, Result]:
        """Solves under "opt", "rn" and "ra", or "opt" alone with one lower objective."""
        return self._run("solve", (), start, progress, log, dict(formulation="all", **options))

    def evaluate(self, formulation: str, x: ArrayLike, **options: Any) -> Result:
        """The value and (sub)gradient of a formulation at x."""
        point, chosen = _sized(x, "x"), _one(formulation, options)
        [result] = self._run("evaluate", point, None, None, None, chosen).values()
        return result

    def respond(self, x: ArrayLike, weights: Optional[ArrayLike] = None, *, count: int = 101,
                **options: Any) -> Responses:
        """The follower's answers at x to each row of `weights`, or else to `count` weights spread
        evenly, which trace the lower level's Pareto front."""
        q, columns = len(self.lower_objectives), None
        if weights is not None:
            columns = np.atleast_2d(real_array(weights, "weights")).T
            if columns.ndim != 2:
                raise InputError("weights must be a vector, or a matrix with one in each row")
            q, count = columns.shape
        with self._copy(options) as handle:
            return read_responses(_filled(handle, "respond", *_sized(x, "x"), q, count, columns)[0])

    def project(self, x: ArrayLike) -> Array:
        """The decision nearest to x that meets the bounds and the constraints in x alone."""
        n, point = _sized(x, "x")
        nearest = np.empty(n)
        with self._copy({}) as handle:
            handle.call("project", n, point, nearest)
        return nearest

    def objectives(self, x: ArrayLike, y: ArrayLike) -> tuple[Array, Array]:
        """The upper and the lower objectives at any x and y."""
        upper, lower = np.empty(len(self.upper_objectives)), np.empty(len(self.lower_objectives))
        point = *_sized(x, "x"), *_sized(y, "y")
        with self._copy({}) as handle:
            for level, values in ((c.UPPER, upper), (c.LOWER, lower)):
                handle.call("objectives", level, *point, values.size, values)
        return upper, lower

    def check(self) -> list[Finding]:
        """Tests the derivatives, the lower level's convexity and the start."""
        with self._copy({}) as handle:
            found = _filled(handle, "check")
        return [Finding(*map(record.text, Finding._fields)) for record in found]


def _sized(values: ArrayLike, what: str) -> tuple[int, Array]:
    vector = real_vector(values, what)
    return vector.size, vector


def _one(formulation: str, options: Mapping[str, Any]) -> dict[str, Any]:
    if str(formulation).strip().lower() == "all":
        raise InputError("name one formulation here, or call solve_all")
    return dict(formulation=formulation, **options)


def _loaded(source: Source) -> Problem:
    return Problem(source.load(), source=source)


def load(model_or_plugin: PathLike, parameters: Parameters = None, data: Data = None) -> Problem:
    """Loads a model file, or a plugin by its path or name. `data` replaces a model's own."""
    return _loaded(Source([*input_calls(parameters, data), ("load", model_or_plugin)]))


def load_text(model: str, parameters: Parameters = None, data: Data = None) -> Problem:
    """Loads a model from its YAML text."""
    return _loaded(Source([*input_calls(parameters, data), ("load_model_text", model, None)]))


def options() -> list[Option]:
    """Every option of the solver."""
    result = Handle("result")
    result.call("list_options")
    return [Option(*map(record.text, Option._fields)) for record in records(result)]
