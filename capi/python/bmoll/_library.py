"""Finds libbmoll, and turns its handles, arrays and errors into Python's."""

import ctypes
import functools
import os
import shutil
import weakref
from pathlib import Path
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _header as c

Array = NDArray[np.float64]

SONAME = "libbmoll.so.1"


class Error(RuntimeError):
    """A call failed. A run that fails is a Result whose status says why."""


class InputError(Error, ValueError):
    """A bad argument, model, plugin, parameter or option."""


def _places() -> list[str]:
    """The tree this package sits in, the loader's own path, then the program's tree."""
    if named := os.environ.get("BMOLL_LIBRARY"):
        return [named]

    def under(prefix: Path, *folders: str) -> list[str]:
        return [str(path) for folder in folders for path in prefix.glob(f"{folder}/{SONAME}")]

    installed = ("lib", "lib64", "lib/*-linux-*")
    above = Path(__file__).resolve().parent.parent.parent
    own = []
    if above.name == "capi":
        own = under(above.parent, "build/lib")
    elif above.name == "bmoll":
        own = under(above.parent.parent, *installed)
    program = shutil.which("bmoll")
    beside = under(Path(program).resolve().parent.parent, *installed) if program else []
    return [*own, SONAME, *beside]


def _open() -> ctypes.CDLL:
    failures = []
    for place in _places():
        try:
            return ctypes.CDLL(place)
        except OSError as failure:
            failures.append(str(failure))
    raise Error(f"cannot load the bmoll library ({'; '.join(failures)}); "
                f"install it, or set BMOLL_LIBRARY to the path of {SONAME}")


@functools.cache
def library() -> ctypes.CDLL:
    loaded = _open()
    if not hasattr(loaded, "bmoll_abi_version") or loaded.bmoll_abi_version() < c.ABI_VERSION:
        raise Error(f"{loaded._name} is not libbmoll, or is older than this package")
    for name, (result, *arguments) in c.SIGNATURES.items():
        function = getattr(loaded, name)
        function.restype, function.argtypes = result, arguments
    return loaded


def version() -> str:
    """The version of the library, such as "0.1.0"."""
    return decode(library().bmoll_version())


def decode(text: bytes) -> str:
    return text.decode(errors="replace")


def real_array(values: ArrayLike, what: str) -> Array:
    """Refuses None, text and complex numbers, which NumPy would convert without a word."""
    array = np.asarray(values)
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{what}: expected real numbers, not {values!r:.60}")
    return array.astype(np.float64, copy=False)


def real_vector(values: ArrayLike, what: str) -> Array:
    array = real_array(values, what)
    if array.ndim > 1:
        raise InputError(f"{what} must be a vector, but has shape {array.shape}")
    return np.atleast_1d(array)


def _to_c(argument: Any) -> Any:
    if isinstance(argument, np.ndarray):
        kind: Any = c.Integers if argument.dtype == np.int64 else c.Doubles
        return argument.ravel(order="F").ctypes.data_as(kind)
    if isinstance(argument, (str, os.PathLike)):
        text = os.fspath(argument).encode(errors="surrogateescape")
        if b"\0" in text:
            raise InputError(f"{argument!r:.60} holds a null character")
        return text
    return argument


class Handle:
    """Owns a bmoll_problem or a bmoll_result."""

    def __init__(self, kind: str, original: "Handle | None" = None) -> None:
        self._error = getattr(library(), f"bmoll_{kind}_error")
        if original is None:
            address = getattr(library(), f"bmoll_{kind}_new")()
        else:
            address = library().bmoll_problem_copy(original)
        if not address:
            raise MemoryError
        self._as_parameter_ = ctypes.c_void_p(address)
        # At exit, a daemon thread may still be solving.
        weakref.finalize(self, getattr(library(), f"bmoll_{kind}_free"), address).atexit = False

    def __reduce__(self) -> NoReturn:
        raise TypeError("a bmoll problem cannot be pickled; load it in each process")

    def call(self, name: str, *arguments: Any) -> Any:
        """Calls bmoll_NAME on this handle, and raises what it reports."""
        answer = getattr(library(), f"bmoll_{name}")(self, *map(_to_c, arguments))
        if answer is None or (isinstance(answer, int) and answer < 0):
            kinds = {None: InputError, c.ERROR_INPUT: InputError, c.ERROR_MEMORY: MemoryError}
            raise kinds.get(answer, Error)(decode(self._error(self)))
        return decode(answer) if isinstance(answer, bytes) else answer
