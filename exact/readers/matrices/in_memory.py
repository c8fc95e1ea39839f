"""Instances from matrices in Python: SciPy's, NumPy's, pandas frames and nested lists. Every cell stays exact."""

from collections.abc import Iterable, Mapping, Sequence
from numbers import Number
from typing import Any

from exact.errors import InputError
from exact.model.instance import Instance
from exact.model.numbers import describe, read_number
from exact.readers.loading import finish, read_options
from exact.readers.matrices.entries import check_shape, matrix_contents, numbered, require_vertices, side_ids
from exact.readers.options import Values, python_caller
from exact.readers.pandas_arrow import is_frame, series_cells
from exact.readers.tables import Row, as_id, is_empty, is_nan
from exact.readers.vocabulary import OF_VERTEX, is_total
from proofs_check.support.collector import collector_paused

Cells = dict[tuple[int, int], Any]


def _refusal(matrix: object) -> InputError:
    return InputError(f"matrix: expected a two-dimensional matrix of numbers, found {describe(matrix)}")


def _scalars(array: Any) -> list[Any]:
    """Narrow floats keep their type, and with it their shortest decimal."""
    return list(array) if array.dtype.kind == "f" and array.itemsize != 8 else list(array.tolist())


def _sparse(matrix: Any, notes: list[str]) -> Cells:
    """Repeated entries add up, exactly. The zeros in a block or a diagonal are padding."""
    found = matrix.tocoo()
    cells: Cells = {}
    for i, j, value in zip(found.row.tolist(), found.col.tolist(), _scalars(found.data), strict=True):
        if (i, j) not in cells:
            cells[i, j] = value
        elif found.dtype.kind in "bc":
            cells[i, j] = cells[i, j] or value
        else:
            cells[i, j] = sum(read_number(part, f"entry ({i}, {j})", signed=True) for part in (cells[i, j], value))
    zeros = [at for at, value in cells.items() if not value]
    if matrix.format in ("bsr", "dia"):
        return {at: value for at, value in cells.items() if value}
    if zeros:
        notes.append(f"a stored 0 is an edge ({len(zeros):,}, the first at {zeros[0]}); eliminate_zeros() removes them")
    return cells


def _dense(matrix: Any) -> tuple[tuple[int, int], Cells]:
    import numpy

    if isinstance(matrix, list) and all(isinstance(row, list | tuple | numpy.ndarray) for row in matrix):
        rows = [list(row) for row in matrix if getattr(row, "ndim", 1) == 1]
        if len({len(row) for row in rows}) != 1 or len(rows) < len(matrix):
            raise _refusal(matrix)
        cells = {
            (i, j): cell for i, row in enumerate(rows) for j, cell in enumerate(row) if cell is not numpy.ma.masked
        }
        return (len(rows), len(rows[0])), cells
    try:
        array = None if isinstance(matrix, tuple) else numpy.ma.asarray(matrix)
    except (TypeError, ValueError):
        array = None
    if array is None or array.ndim != 2 or array.dtype.kind not in "biufcO":
        raise _refusal(matrix)
    data = numpy.asarray(array.data)
    i, j = numpy.nonzero((data != 0) & ~numpy.ma.getmaskarray(array))
    return array.shape, dict(zip(zip(i.tolist(), j.tolist(), strict=True), _scalars(data[i, j]), strict=True))


def _labels(index: Any, side: str) -> list[str]:
    """A pivot with no `values=` has the name of its one value above every column's label."""
    while index.nlevels > 1 and len(set(index.get_level_values(0))) == 1:
        index = index.droplevel(0)
    labels = [
        label if isinstance(as_id(label), str | int) else str(label) for label in series_cells(index.to_flat_index())
    ]
    return side_ids(labels, (f"{side} {n}" for n in range(len(labels))))


def _is_edge(cell: Any, place: tuple[int, int], stored: bool) -> bool:
    if is_nan(cell) and not stored:
        raise InputError(f"entry {place}: 'nan' is not a number; for no edge, use 0, a mask or a pandas frame")
    if cell is not None and not isinstance(cell, Number) and type(cell).__name__ != "bool":
        return bool(read_number(cell, f"entry {place}", signed=True))
    return stored or bool(cell)


def _column_rows(
    column: str, given: Any, ids: Sequence[str], labelled: bool, argument: str, notes: list[str]
) -> list[Row]:
    """A frame's labels match a Series by its own; anything else goes by position."""
    if given is None:
        return []
    if isinstance(given, str | Mapping | set) or is_frame(given) or not isinstance(given, Iterable):
        cells = None
    else:
        cells = series_cells(given) if hasattr(given, "dtype") and hasattr(given, "array") else list(given)
    if cells is None or len(cells) != len(ids):
        raise InputError(f"{argument}: expected a list of {len(ids):,} numbers, one for each column")
    if labelled and hasattr(given, "iloc"):
        if set(own := _labels(given.index, argument)) == set(ids):
            ids = own
        elif own != numbered(len(ids), 0):
            stray = next(name for name in own if name not in ids)
            raise InputError(f"{argument}: the matrix has no column {stray!r}")
    elif hasattr(given, "iloc") and (own := list(map(str, given.index))) != ids and set(own) == set(ids):
        notes.append(f"{argument}: the Series is read in its order, and not by its index; sort_index() aligns them")
    return [(f"column {name}", {"offline": name, column: cell}) for name, cell in zip(ids, cells, strict=True)]


def from_scipy(
    matrix: Any,
    *,
    stages: int | None = None,
    values: Values | None = None,
    weights: Iterable[Any] | None = None,
    capacities: Iterable[Any] | None = None,
) -> Instance:
    """The instance in a SciPy sparse matrix, a dense one or a pandas frame: rows arrive, and columns are offline.

    Each stored entry of a sparse matrix is an edge; in a dense one, each cell that is not 0 or masked, nor a frame's
    NaN. Ids are a frame's labels, or else the indices, from "0". `values` says what an entry's value is: "price",
    "weight", "bid" or "ignore". `weights` and `capacities` have one number for each column. `stages` cuts the rows
    into that many batches. Whatever had to be assumed is issued as a UserWarning. Raises InputError.

    >>> import exact, scipy.sparse
    >>> exact.from_scipy(scipy.sparse.csr_array([[0.7, 0.2], [0.5, 0]]), stages=2, values="price")
    <Instance: configuration, 2 offline, 2 arrivals, K = 2>
    """
    from scipy.sparse import issparse

    with python_caller() as notes, collector_paused():
        options = read_options(stages=stages, values=values)
        if sparse := issparse(matrix):
            if matrix.ndim != 2:
                raise _refusal(matrix)
            check_shape(shape := matrix.shape)
            cells = _sparse(matrix, notes)
        elif is_frame(matrix):
            shape, columns = matrix.shape, (series_cells(matrix.iloc[:, j]) for j in range(matrix.shape[1]))
            cells = {(i, j): c for j, column in enumerate(columns) for i, c in enumerate(column) if not is_empty(c)}
        else:
            shape, cells = _dense(matrix)
        check_shape(shape)
        online, offline = (numbered(size, 0) for size in shape)
        if labelled := is_frame(matrix):
            online, offline = _labels(matrix.index, "row"), _labels(matrix.columns, "column")
            require_vertices(offline, lambda _: "drop or rename it, or use from_rows for a row for each edge")
            if margin := next((name for name in online if is_total(name) or name.lower() in OF_VERTEX), None):
                raise InputError(f"the row {margin!r} may be no arrival; drop or rename it")
        entries = [
            (f"entry {at}", *at, int(cell) if type(cell).__name__ == "bool" else cell)
            for at in sorted(cells)
            if _is_edge(cell := cells[at], at, sparse)
        ]
        if values is None and any(entry[3] != 1 for entry in entries):
            notes.append(
                "each stored entry is an edge, and its value is ignored; --values price, weight or bid reads it"
            )
        further = _column_rows("weight", weights, offline, labelled, "weights", notes)
        further += _column_rows("capacity", capacities, offline, labelled, "capacities", notes)
        return finish(matrix_contents(online, offline, entries, options.meaning, notes, further), options, notes)
