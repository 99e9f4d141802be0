"""How a problem is loaded from a model or a plugin, kept so that it can be loaded again."""

import os
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Optional, Protocol, Union, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from ._library import Handle, InputError, real_array, require_unmasked
from ._results import Record


@runtime_checkable
class SciPySparse(Protocol):
    """A matrix or array of scipy.sparse, which this package does not import."""

    def tocoo(self) -> Any: ...


Parameters = Optional[Mapping[str, float]]
Data = Optional[Mapping[str, Union[ArrayLike, SciPySparse]]]
Call = tuple[Any, ...]


def _data_call(name: str, values: Any) -> Call:
    """It holds copies, since the caller may go on to change the arrays."""
    what = f"data '{name}'"
    if isinstance(values, SciPySparse):
        entries = values.tocoo()
        if len(entries.shape) == 2:
            rows, columns = (np.array(each, dtype=np.int64) for each in (entries.row, entries.col))
            numbers = real_array(entries.data, what).copy()
            return "set_sparse_data", name, *entries.shape, numbers.size, rows, columns, numbers
        values = entries.toarray()
    array = real_array(values, what).copy(order="F")
    if array.ndim not in (1, 2) or array.size == 0:
        raise InputError(f"{what} must be a vector or a matrix, not shape {array.shape}")
    return "set_data", name, len(array), array.shape[1] if array.ndim == 2 else 0, array


def input_calls(parameters: Parameters, data: Data) -> Iterator[Call]:
    for name, value in (parameters or {}).items():
        require_unmasked(value, f"parameter '{name}'")
        yield "set_parameter", name, float(value)
    for name, values in (data or {}).items():
        yield _data_call(name, values)


def _checksum(path: str) -> Optional[int]:
    """None for what cannot be read again, such as a pipe."""
    if not os.path.isfile(path):
        return None
    checksum = 0
    with open(path, "rb") as file:
        while piece := file.read(1 << 20):
            checksum = zlib.crc32(piece, checksum)
    return checksum


@dataclass(frozen=True)
class Source:
    """Calls of the C API, of which the last one loads, and the checksums of the files it reads."""

    calls: list[Call]
    files: dict[str, Optional[int]] = field(default_factory=dict)

    def load(self) -> Handle:
        for path, checksum in self.files.items():
            if checksum is None or _checksum(path) != checksum:
                raise InputError(f"{path} is gone, or has changed since the problem was loaded")
        handle = Handle("problem")
        for call in self.calls:
            handle.call(*call)
        return handle

    def pinned(self, description: Record) -> "Source":
        """One that gives the same problem from any working folder, or else fails."""
        *inputs, (name, argument, *_) = self.calls
        path = str(Path(description.text("path")).absolute())
        files = [str(Path(file).absolute()) for file in description.texts("files")]
        last: Call = ("load", path)
        if name == "load_model_text":
            last = (name, argument, path)
        elif description.text("kind") == "model" and os.path.isfile(path):
            text = Path(path).read_bytes()
            if b"\0" not in text:  # As in UTF-16, which is no C string.
                last = ("load_model_text", text, path)
                files = [file for file in files if file != path]
        return Source([*inputs, last], {file: _checksum(file) for file in files})
