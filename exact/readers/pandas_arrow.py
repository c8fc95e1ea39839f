"""The rows of pandas frames, Arrow tables and Parquet files.

A frame reads the same whether it is handed over or saved first, because both ways end in `_frame_table`. pandas is
known only by its methods and by what it records in a file, so it is not required.
"""

import io
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from exact.errors import InputError
from exact.model.numbers import describe
from exact.readers.archives import require_within_limit
from exact.readers.stage_labels import require_order
from exact.readers.tables import Table, listed_table
from exact.readers.vocabulary import EDGES, TableLayout


class _Column(NamedTuple):
    """A column of a frame, or a level of its index."""

    name: Any
    cells: list[Any]
    order: list[Any] | None
    """Its categories, if they are ordered. The list is empty if a file has lost them."""


def is_frame(value: object) -> bool:
    """Whether this is a pandas frame."""
    return hasattr(value, "iloc") and hasattr(value, "columns")


def _arrow_cells(column: Any) -> list[Any]:
    import pyarrow

    if pyarrow.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if pyarrow.types.is_binary(column.type):
        # Some writers leave text unmarked.
        with suppress(pyarrow.ArrowInvalid):
            column = column.cast(pyarrow.string())
    if pyarrow.types.is_floating(column.type) and column.type.bit_width < 64:
        return list(column.to_numpy(zero_copy_only=False))
    return list(column.to_pylist())


def series_cells(series: Any) -> list[Any]:
    """The cells of a pandas column or index. Widened to a Python float, a float32 0.1 would no longer be 1/10."""
    if hasattr(series.dtype, "categories"):
        categories = series_cells(series.dtype.categories)
        return [categories[code] if code >= 0 else None for code in series.array.codes]
    if hasattr(series.dtype, "pyarrow_dtype"):
        return _arrow_cells(series.array.__arrow_array__())
    return list(series.array) if re.search("float(16|32)", str(series.dtype).lower()) else list(series.tolist())


def _frame_table(
    index: list[_Column], columns: list[_Column], labels: Iterable[Any], layout: TableLayout | None, notes: list[str]
) -> Table:
    """The table with the index before the columns. A matrix has no `layout`."""
    if layout is not None and layout.required == EDGES.required:
        # Among edges, an index without a name of its own only counts rows, and positions pass over one with no role.
        names = [column.name for column in columns]
        by_position = any(isinstance(column, int) for column in (*layout.chosen.values(), *layout.ignored))
        index = [level for level in index if isinstance(level.name, str) and level.name not in names]
        index = [level for level in index if layout.meant(level.name) or not by_position]
    columns = [*index, *columns]
    for position, column in enumerate(columns, 1):
        roles = layout or EDGES
        is_stage = roles.meant(column.name) == "stage" or roles.chosen.get("stage") == position
        if is_stage and column.order:
            require_order(column.order)
        elif is_stage and column.order is not None:
            notes.append(
                f"the file has not kept the order of the categories of {column.name!r}, so their labels give it"
            )
    rows = zip(*(column.cells for column in columns), strict=True)
    return Table(list(zip(labels, rows, strict=False)), (None, [column.name for column in columns]), verbatim=True)


def _pandas_column(name: Any, series: Any) -> _Column:
    order = series_cells(series.dtype.categories) if getattr(series.dtype, "ordered", False) else None
    return _Column(name, series_cells(series), order)


def _arrow_column(name: str, column: Any, was_ordered: bool) -> _Column:
    order: list[Any] | None = [] if was_ordered else None
    if getattr(column.type, "ordered", False):
        chunks = getattr(column, "chunks", [column])
        order = list(dict.fromkeys(label for chunk in chunks for label in _arrow_cells(chunk.dictionary)))
    return _Column(None if name.startswith("__index_level_") else name, _arrow_cells(column), order)


def _arrow_table(table: Any, first: int, layout: TableLayout | None, notes: list[str]) -> Table:
    """A table whose rows are numbered from `first`. If it was a frame, pandas has recorded what its index was."""
    recorded = table.schema.pandas_metadata or {}
    ordered = [one["name"] for one in recorded.get("columns", ()) if (one.get("metadata") or {}).get("ordered")]
    names: Sequence[str] = table.column_names
    stored = [_arrow_column(name, column, name in ordered) for name, column in zip(names, table.columns, strict=True)]
    levels = recorded.get("index_columns", [])
    index = []
    for level in levels:
        if level in names:
            index.append(stored[names.index(level)])
        elif isinstance(level, dict) and level["name"] is not None:
            # An index that counts in equal steps is stored as its range alone.
            steps = range(level["start"], level["stop"], level["step"])
            if len(steps) != len(table):
                raise InputError(f"the index {level['name']!r} does not fit the rows; save the frame with index=True")
            index.append(_Column(level["name"], list(steps), None))
    columns = [column for name, column in zip(names, stored, strict=True) if name not in levels]
    return _frame_table(index, columns, range(first, first + len(table)), layout, notes)


def parquet_table(data: bytes, layout: TableLayout | None, notes: list[str]) -> Table:
    """The rows of a Parquet file."""
    try:
        import pyarrow.parquet
    except ImportError:
        raise InputError("reading Parquet needs pyarrow: pip install 'kstage[parquet]'") from None
    if not data.endswith(b"PAR1"):
        raise InputError(f"byte {len(data):,}: the Parquet file lacks its footer; the file is cut off")
    try:
        file = pyarrow.parquet.ParquetFile(io.BytesIO(data))
        about = file.metadata
        size = sum(about.row_group(n).total_byte_size for n in range(about.num_row_groups))
        require_within_limit(max(size, 2 * about.num_rows * about.num_columns))
        return _arrow_table(file.read(use_threads=False), 1, layout, notes)
    except InputError:
        raise
    # The last three come from damage to what pandas has recorded.
    except (pyarrow.ArrowException, OSError, ValueError, OverflowError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"the Parquet file cannot be read: {' '.join(str(error).split())}") from None


def object_table(rows: Any, layout: TableLayout, notes: list[str]) -> Table:
    """A pandas frame, a table that Arrow knows, or a list of rows."""
    if is_frame(rows):
        named = [(at, name) for at, name in enumerate(rows.index.names) if name is not None]
        index = [_pandas_column(name, rows.index.get_level_values(at)) for at, name in named]
        columns = [_pandas_column(name, rows.iloc[:, at]) for at, name in enumerate(rows.columns)]
        return _frame_table(index, columns, rows.index, layout, notes)
    if hasattr(rows, "to_arrow") or hasattr(rows, "column_names"):
        return _arrow_table(rows.to_arrow() if hasattr(rows, "to_arrow") else rows, 0, layout, notes)
    if isinstance(rows, str | bytes | Mapping) or not isinstance(rows, Iterable):
        raise InputError(f"rows: expected a pandas frame or a list of rows, found {describe(rows)}")
    return listed_table(rows, 0, lists=bool(layout.chosen))
