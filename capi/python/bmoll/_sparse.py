"""Lets a matrix callback answer with a matrix of scipy.sparse."""

from collections.abc import Iterable, Sequence
from typing import Any, Optional

import numpy as np
from numpy.typing import NDArray

from ._callbacks import Function, Sparse
from ._library import Array, InputError, real_array

Indices = NDArray[np.int64]

# A smaller matrix is as quick to pass dense, and its pattern is then free to change.
MOST_DENSE_ENTRIES = 2500


def _stored(answer: Any, shape: tuple[int, int], symmetric: bool, what: str
            ) -> tuple[Indices, Array]:
    """The entries' places, counted column by column, and their values. Those of a symmetric matrix
    all lie in the lower triangle, whichever of each pair were given."""
    matrix = answer.tocoo()
    if matrix.shape != shape:
        raise InputError(f"{what} returned shape {matrix.shape}, where {shape} was expected")
    rows, columns = matrix.row.astype(np.int64), matrix.col.astype(np.int64)
    values = real_array(matrix.data, what)
    if not symmetric:
        return columns * shape[0] + rows, values
    places = np.minimum(rows, columns) * shape[0] + np.maximum(rows, columns)
    kept = rows >= columns
    kept[~kept] = ~np.isin(places[~kept], places[kept & (values != 0)])
    return places[kept], values[kept]


def as_dense(function: Function, shape: tuple[int, int], symmetric: bool, what: str) -> Function:
    """The function, with an answer of scipy.sparse turned into what a dense callback gives."""
    def dense(*arguments: Any, **keywords: Any) -> Any:
        answer = function(*arguments, **keywords)
        if not hasattr(answer, "tocoo"):
            return answer
        matrix = np.bincount(*_stored(answer, shape, symmetric, what), shape[0] * shape[1])
        filled = matrix.reshape(shape, order="F")
        return filled + np.tril(filled, -1).T if symmetric else filled

    return dense


def in_pattern(function: Function, rows: Indices, columns: Indices, shape: tuple[int, int],
               symmetric: bool, what: str) -> Function:
    """The function, with an answer of scipy.sparse turned into the pattern's entries."""
    if symmetric:
        rows, columns = np.maximum(rows, columns), np.minimum(rows, columns)
    known, first = np.unique(columns * shape[0] + rows, return_index=True)
    known = np.append(known, shape[0] * shape[1])  # Gives every search a place to end.

    def entries(*arguments: Any, **keywords: Any) -> Any:
        answer = function(*arguments, **keywords)
        if not hasattr(answer, "tocoo"):
            return answer
        places, values = _stored(answer, shape, symmetric, what)
        found = np.searchsorted(known, places)
        listed = known[found] == places
        if (outside := places[~listed & (values != 0)]).size:
            column, row = divmod(int(outside[0]), shape[0])
            raise InputError(f"{what} has an entry at ({row}, {column}), outside its pattern; list "
                             "all that can be nonzero with bmoll.Sparse(rows, columns, function)")
        return np.bincount(first[found[listed]], values[listed], rows.size)

    return entries


def found_pattern(function: Function, points: Iterable[Sequence[Array]], keywords: dict[str, int],
                  shape: tuple[int, int], symmetric: bool, what: str) -> Optional[Sparse]:
    """The entries that the function stores at these points, if it answers with scipy.sparse."""
    if shape[0] * shape[1] <= MOST_DENSE_ENTRIES:
        return None
    places = [np.arange(shape[0]) * (shape[0] + 1)] if symmetric else []
    answered = False
    for arguments in points:
        try:
            with np.errstate(all="ignore"):
                answer = function(*arguments, **keywords)
        except Exception:  # The solver never asked for this point. A real fault recurs in the run.
            continue
        if not hasattr(answer, "tocoo"):
            return None
        answered = True
        places.append(_stored(answer, shape, symmetric, what)[0])
    if not answered:
        return None
    columns, rows = np.divmod(np.unique(np.concatenate(places)), shape[0])
    return Sparse(rows, columns, function)
