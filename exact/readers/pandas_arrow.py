"""The rows of pandas frames, Arrow tables and Parquet files.

pandas is known only by its methods, so it is not required.
"""

import io
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from exact.errors import InputError
from exact.model.numbers import describe
from exact.readers.archives import require_within_limit
from exact.readers.stage_labels import require_order
from exact.readers.tables import Table, listed_table
from exact.readers.vocabulary import TableLayout


def is_frame(value: object) -> bool:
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


def _from_columns(headers: Sequence[object], labels: Iterable[Any], columns: list[list[Any]]) -> Table:
    return Table(list(zip(labels, zip(*columns, strict=True), strict=False)), (None, headers))


def _arrow_table(table: Any, first: int) -> Table:
    headers = ["" if name.startswith("__index_level_") else name for name in table.column_names]
    columns = [_arrow_cells(column) for column in table.columns]
    # pandas stores its index last, and it stood first.
    metadata = table.schema.pandas_metadata or {}
    index = [name for name in metadata.get("index_columns", ()) if isinstance(name, str)]
    order = sorted(range(len(headers)), key=lambda at: table.column_names[at] not in index)
    return _from_columns([headers[at] for at in order], range(first, first + len(table)), [columns[at] for at in order])


def parquet_table(data: bytes) -> Table:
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
        return _arrow_table(file.read(use_threads=False), 1)
    except InputError:
        raise
    except (pyarrow.ArrowException, OSError, ValueError, OverflowError) as error:
        raise InputError(f"the Parquet file cannot be read: {' '.join(str(error).split())}") from None


def object_table(rows: Any, layout: TableLayout) -> Table:
    """A pandas frame, a table that Arrow knows, or a list of rows."""
    if is_frame(rows):
        levels = [name for name in rows.index.names if isinstance(name, str) and name not in rows.columns]
        by_position = any(isinstance(column, int) for column in (*layout.chosen.values(), *layout.ignored))
        levels = [name for name in levels if layout.meant(name) or not by_position]
        frame = rows.reset_index(levels) if levels else rows
        for header, kind in frame.dtypes.items():
            if getattr(kind, "ordered", False) and layout.role(header) == "stage":
                require_order(series_cells(kind.categories))
        columns = [series_cells(frame.iloc[:, at]) for at in range(len(frame.columns))]
        return _from_columns(list(frame.columns), rows.index, columns)
    if hasattr(rows, "to_arrow") or hasattr(rows, "column_names"):
        return _arrow_table(rows.to_arrow() if hasattr(rows, "to_arrow") else rows, 0)
    if isinstance(rows, str | bytes | Mapping) or not isinstance(rows, Iterable):
        raise InputError(f"rows: expected a pandas frame or a list of rows, found {describe(rows)}")
    return listed_table(rows, 0, lists=bool(layout.chosen))
