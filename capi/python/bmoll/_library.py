"""Finds libbmoll, and turns its handles, arrays and errors into Python's."""

import ctypes
import functools
import os
import shutil
import weakref
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _header as c

Array = NDArray[np.float64]

SONAME = "libbmoll.so.1"
BUNDLED = Path(__file__).resolve().parent / "_native"


class Error(RuntimeError):
    """A call failed. A run that fails is a Result whose status says why."""


class InputError(Error, ValueError):
    """A bad argument, model, plugin, parameter or option."""


def _places() -> list[str]:
    """The wheel's own, that of the tree this package sits in, the loader's choice, then that of
    the program's tree."""
    if named := os.environ.get("BMOLL_LIBRARY"):
        return [named]

    def under(prefix: Path, *folders: str) -> list[str]:
        return [str(path) for folder in folders for path in prefix.glob(f"{folder}/{SONAME}")]

    installed = ("lib", "lib64", "lib/*-linux-*")
    above = Path(__file__).resolve().parent.parent.parent
    own = []
    if BUNDLED.is_dir():
        own = under(BUNDLED, "lib")
    elif above.name == "capi":
        own = under(above.parent, "build/lib")
    elif above.name in ("bmoll", "python3"):  # PREFIX/share/bmoll, or Debian's /usr/lib/python3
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
    """The version of the library, such as "0.2.0"."""
    return decode(library().bmoll_version())


def include_folder() -> str:
    """The folder of bmoll.h, for compiling a plugin."""
    for folder in (BUNDLED, *BUNDLED.parents, *Path(library()._name).absolute().parents):
        if (folder / "include/bmoll.h").is_file():
            return str(folder / "include")
    raise Error("bmoll.h was not found near the package or the library; try pkg-config")


def decode(text: bytes) -> str:
    return text.decode(errors="replace")


def require_unmasked(values: Any, what: str) -> None:
    """NumPy would read the numbers that lie under a mask."""
    if isinstance(values, (list, tuple)):
        for item in values:
            if not isinstance(item, (int, float)):
                require_unmasked(item, what)
    elif hasattr(values, "recordmask") and np.any(values.mask):
        raise InputError(f"{what} has masked entries; fill them or leave them out")


def _from_pandas(values: Any, what: str) -> Any:
    """A nullable column has a type of pandas' own, which NumPy would turn into objects."""
    types = [values.dtype] if hasattr(values, "dtype") else list(values.dtypes)
    if all(isinstance(each, np.dtype) for each in types):
        return values
    if np.any(np.asarray(values.isna())):
        raise InputError(f"{what} has missing values; fill them or leave them out")
    return values.to_numpy(dtype=float) if all(each.kind in "biuf" for each in types) else values


def real_array(values: ArrayLike, what: str) -> Array:
    """Refuses None, text and complex numbers, which NumPy would convert without a word."""
    require_unmasked(values, what)
    array = np.asarray(_from_pandas(values, what) if hasattr(values, "isna") else values)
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

    def call(self, name: str, *arguments: Any) -> Any:
        """Calls bmoll_NAME on this handle, and raises what it reports."""
        answer = getattr(library(), f"bmoll_{name}")(self, *map(_to_c, arguments))
        if answer is None or (isinstance(answer, int) and answer < 0):
            kinds = {None: InputError, c.ERROR_INPUT: InputError, c.ERROR_MEMORY: MemoryError}
            raise kinds.get(answer, Error)(decode(self._error(self)))
        return decode(answer) if isinstance(answer, bytes) else answer
