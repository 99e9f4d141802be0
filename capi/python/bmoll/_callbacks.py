"""Runs Python code under the library, and carries its exceptions and Ctrl-C back out."""

import contextlib
import ctypes
import functools
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Optional

import numpy as np
from numpy.typing import ArrayLike

from . import _header as c
from ._library import Array, InputError, real_array

Function = Callable[..., Any]


class Undefined(Exception):
    """Raise it in a callback that has no value at this point, and the solver backs off."""


@dataclass(frozen=True)
class Sparse:
    """A matrix by its pattern, counted from 0. `entries` takes the arguments of the dense callback
    and returns the entries in the pattern's order, or a matrix of scipy.sparse; without it they
    are differenced."""

    rows: ArrayLike
    columns: ArrayLike
    entries: Optional[Function] = None


class _Run:
    """One call into the library. ctypes would print an exception and carry on, so the first one is
    kept here, ends the run, and is raised afterwards."""

    def __init__(self) -> None:
        self.failure: Optional[BaseException] = None
        self._catching = False

    def call(self, body: Function, *arguments: Any) -> int:
        if self.failure is not None:
            return c.FATAL
        try:
            try:
                self._catching = True
                return int(body(*arguments) or c.OK)
            finally:
                self._catching = False
        except BaseException as failure:
            self.failure = failure
            return c.FATAL

    def on_signal(self, handler: Function, *arguments: Any) -> None:
        """Python may run a handler on entry to a callback, before any `try` can catch for it."""
        try:
            handler(*arguments)
        except BaseException as failure:
            if self._catching:
                self._catching = False
                raise
            self.failure = failure


class _Current(threading.local):
    run: _Run


_current = _Current()


@contextlib.contextmanager
def running() -> Iterator[None]:
    """Surrounds every call that may run a callback. Runs may nest."""
    run, outer = _Run(), getattr(_current, "run", None)
    with contextlib.ExitStack() as undo:
        undo.callback(setattr, _current, "run", outer)
        _current.run = run
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM, signal.SIGALRM):
                if callable(handler := signal.getsignal(number)):
                    undo.callback(signal.signal, number, handler)
                    signal.signal(number, functools.partial(run.on_signal, handler))
        try:
            yield
        except Exception:
            if run.failure is None:
                raise
    if run.failure is not None:
        raise run.failure


def c_function(signature: Any, body: Function) -> Any:
    """`body` as a C function pointer, which lives as long as the returned object."""
    return signature(lambda *arguments: _current.run.call(body, *arguments))


def read(pointer: Any, size: int) -> bytes:
    return ctypes.string_at(pointer, 8 * size) if size else b""


def arrays(arguments: Sequence[bytes]) -> list[Array]:
    """Fresh copies, so that a callback may keep or change its arguments."""
    return [np.frombuffer(bytearray(argument)) for argument in arguments]


def write(pointer: Any, answers: Sequence[Any], shape: tuple[int, ...], what: str,
          by_rows: bool = False) -> None:
    """Stores the answers one after another, each column by column unless `by_rows`. Axes of length
    one may be left out or added, but a transposed matrix is refused."""
    pieces = []
    for answer in answers:
        values = real_array(answer.toarray() if hasattr(answer, "tocoo") else answer, what)
        if values.shape != shape and values.squeeze().shape != tuple(k for k in shape if k != 1):
            raise InputError(f"{what} returned shape {values.shape}, where {shape} was expected")
        pieces.append(values.tobytes("C" if by_rows else "F"))
    joined = b"".join(pieces)
    ctypes.memmove(pointer, joined, len(joined))
