"""The pipeline: bytes (`files`), rows (`detection`), roles of columns (`roles`), an instance (`gathering`)."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from typing import Any

from exact.errors import InputError
from exact.model.documents import read_id
from exact.model.instance import Instance
from exact.model.numbers import describe, read_number, read_stages
from exact.model.paths import FilePath, input_name, naming, text_path
from exact.readers.arrival_logs import replay
from exact.readers.delimited import fitted
from exact.readers.detection import Source, open_source, read_table
from exact.readers.edge_lists import by_position, settle_first_row
from exact.readers.files import GUESSED
from exact.readers.gathering import Draft, gather_table
from exact.readers.matrices.margins import read_matrix
from exact.readers.matrices.market import BANNER, read_matrix_market
from exact.readers.options import ColumnChoice, Options, Values, python_caller, read_columns, read_values
from exact.readers.pandas_arrow import object_table
from exact.readers.roles import assign_roles
from exact.readers.stage_labels import keep_stages
from exact.readers.stray_rows import inspect_ids
from exact.readers.tables import Table, is_nan, role_columns
from exact.readers.vertices import fill_vertices, join_vertices, read_vertices
from exact.readers.vocabulary import EDGES, OF_ARRIVAL, Layout
from proofs_check.support.collector import collector_paused


def read_options(
    *,
    stages: object = None,
    values: object = None,
    columns: object = None,
    capacity: object = None,
    matrix: object = False,
    **rest: Any,
) -> Options:
    for name in ("sheet", "encoding"):
        if not isinstance(rest.get(name), str | None):
            raise InputError(f"{name}: expected a name, found {describe(rest[name])}")
    return Options(
        stages=None if stages is None else read_stages(stages, "stages"),
        values=read_values(values),
        columns=read_columns(columns),
        capacity=None if capacity is None else read_number(capacity, "capacity"),
        matrix=bool(matrix),
        **rest,
    )


def edge_layout(options: Options, elsewhere: Collection[str] = ()) -> Layout:
    """With a log of arrivals, stages and counts are columns of the log."""
    chosen = {r: c for r, c in options.columns.chosen.items() if options.arrivals is None or r not in OF_ARRIVAL}
    shared = ["ignore"] if options.offline is not None or options.arrivals is not None else []
    return EDGES.choosing(chosen, options.columns.ignored, *elsewhere, *shared)


def table_draft(table: Table, layout: Layout, options: Options, needs_header: bool, notes: list[str]) -> Draft:
    """The instance in a table with a row for each edge or offer."""
    if table.header is None:
        table = settle_first_row(table, layout, options, needs_header, notes)
    values = options.values
    if table.header is None:
        table, layout = by_position(table, layout, options, notes)
        values = options.values if options.meaning else None
    positions = assign_roles(table, layout, notes, values)
    table = fitted(table, positions, layout, notes)
    columns = role_columns(table, positions, notes)
    if table.header:
        inspect_ids(table, columns, notes)
    return gather_table(table, columns, notes)


def _document_draft(document: Any, options: Options) -> Draft:
    for option, given in (("--values", options.meaning), ("--columns", options.columns), ("--matrix", options.matrix)):
        if given and not (option == "--columns" and (options.offline or options.arrivals)):
            raise InputError(f"{option} is for tables and matrices; this file names its own values")
    if isinstance(document, dict) and document.get("format") == "kstage.run/1" and "instance" in document:
        document = document["instance"]
    instance = Instance.from_dict(document)
    stated = {f: {read_id(v["id"], "id") for v in document["offline"] if f in v} for f in ("weight", "capacity")}
    return Draft(instance, (), stated)


def main_draft(source: Source, options: Options, notes: list[str], elsewhere: Collection[str] = ()) -> Draft:
    """The instance in the main file. `elsewhere` has the roles of `--columns` that a table of vertices has taken."""
    if options.sheet is not None and not source.is_workbook:
        raise InputError("--sheet is for a workbook, and this file is none")
    if banner := BANNER.match(source.text):
        if edge_layout(options).chosen.keys() - elsewhere:
            raise InputError("--columns is for tables; in a Matrix Market file, rows arrive and columns are offline")
        return read_matrix_market(banner, options, notes)
    if not source.is_table:
        return _document_draft(source.document, options)
    layout = edge_layout(options, elsewhere)
    if options.matrix:
        return read_matrix(read_table(source, None, notes, sheet=options.sheet), layout, options, notes)
    table = read_table(source, layout, notes, sheet=options.sheet, valued=bool(options.meaning))
    return table_draft(table, layout, options, source.needs_header, notes)


def finish(draft: Draft, options: Options, notes: list[str]) -> Instance:
    """The instance with its defaults, in its batches unless a log is to give them."""
    instance = fill_vertices(draft, options.capacity, notes)
    if options.arrivals is not None:
        return instance
    if options.stages is not None:
        return instance.rebatched(options.stages)
    if draft.stages is not None:
        keep_stages(draft.stages, notes)
    return instance


@contextmanager
def within(path: FilePath, notes: list[str]) -> Iterator[list[str]]:
    """Errors and notes that start with the file's name."""
    own: list[str] = []
    with naming(name := input_name(path)):
        yield own
    notes += [f"{name}: {note}" for note in own]


def require_spelling(strays: Collection[str], notes: list[str]) -> None:
    """An assumed code page may misspell ids, but it may not keep those of two files apart."""
    if any(note.endswith(GUESSED) for note in notes) and (stray := next((s for s in strays if not s.isascii()), None)):
        fix = "name it with --encoding, or save each file as UTF-8"
        raise InputError(f"{stray!r} matches no id of the main file, and a code page had to be assumed; {fix}")


@collector_paused()
def load_with_notes(path: FilePath, **given: Any) -> tuple[Instance, list[str]]:
    """The instance, and what was assumed in reading it. The arguments are those of `load`."""
    options, notes = read_options(**given), list[str]()
    if [text_path(p) for p in (path, options.offline, options.arrivals) if p is not None].count("-") > 1:
        raise InputError("only one file can come from standard input")
    vertices = None
    if options.offline is not None:
        with within(options.offline, notes) as own:
            vertices = read_vertices(open_source(options.offline, options.encoding, own), options, own)
    with within(path, notes) as own:
        elsewhere = vertices.claimed if vertices else ()
        draft = main_draft(open_source(path, options.encoding, own), options, own, elsewhere)
    if vertices and options.offline is not None:
        with within(options.offline, notes) as own:
            known, draft = len(draft.instance.offline), join_vertices(draft, vertices.draft, own)
            require_spelling([vertex.id for vertex in draft.instance.offline[known:]], notes)
    with within(path, notes) as own:
        instance = finish(draft, options, own)
    if options.arrivals is not None:
        with within(options.arrivals, notes) as own:
            instance, strays = replay(instance, open_source(options.arrivals, options.encoding, own), options, own)
            require_spelling(strays, notes + own)
    return instance, notes


def load(
    path: FilePath,
    *,
    stages: int | None = None,
    values: Values | None = None,
    encoding: str | None = None,
    columns: ColumnChoice | None = None,
    matrix: bool = False,
    offline: FilePath | None = None,
    capacity: int | float | str | Fraction | None = None,
    arrivals: FilePath | None = None,
    sheet: str | None = None,
) -> Instance:
    """The instance in a JSON document, a table, a matrix or an edge list, packed or not; `-` is standard input.

    `stages` cuts the arrivals, in order, into that many batches. `columns` says which column has which role, as
    "online=userId,price=3" or as a mapping. With `matrix`, rows arrive and columns are offline. `values` says what
    the number on an edge is: "price", "weight", "bid" or "ignore". `offline` is a file of weights and capacities, and
    `capacity` is that of the vertices with none. `arrivals` is a log whose lines name arrivals of the main file.
    `sheet` picks one of a workbook's, and `encoding` names the code page of a file that is not Unicode.
    Whatever had to be assumed is issued as a UserWarning. Raises InputError.

    >>> import exact, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "ratings.csv")
    ...     _ = path.write_text("userId,movieId,rating\\n1,1,4.0\\n1,3,4.5\\n2,1,5.0\\n")
    ...     exact.load(path, columns="online=userId,offline=movieId,price=rating", stages=2)
    <Instance: configuration, 2 offline, 2 arrivals, K = 2>
    """
    with python_caller() as notes:
        instance, assumed = load_with_notes(
            path,
            stages=stages,
            values=values,
            encoding=encoding,
            columns=columns,
            matrix=matrix,
            offline=offline,
            capacity=capacity,
            arrivals=arrivals,
            sheet=sheet,
        )
        notes += assumed
    return instance


def from_rows(
    rows: Any, *, stages: int | None = None, values: Values | None = None, columns: ColumnChoice | None = None
) -> Instance:
    """The instance in a pandas frame, an Arrow table, or mappings or named tuples, with the columns of a CSV file.

    None and NaN are empty cells. `stages`, `values` and `columns` are as in `load`. Whatever had to be assumed is
    issued as a UserWarning. Raises InputError.

    >>> import exact
    >>> exact.from_rows([
    ...     {"stage": 1, "online": "u1", "offline": "a", "weight": "3/2"},
    ...     {"stage": 1, "online": "u1", "offline": "b", "weight": 1},
    ...     {"stage": 2, "online": "u2", "offline": "a"}])
    <Instance: matching, 2 offline, 2 arrivals, K = 2>
    """
    with python_caller() as notes, collector_paused():
        options = read_options(stages=stages, values=values, columns=columns)
        table = replace(object_table(rows, layout := edge_layout(options)), verbatim=True)
        ids = [
            at
            for at, name in enumerate(table.header[1] if table.header else ())
            if layout.role(name) in layout.required
        ]
        if lost := next((record for record in table.records if any(is_nan(record[1][at]) for at in ids)), None):
            notes.append(
                f"row {lost[0]} has NaN for an id; pandas keeps an id such as NA only with keep_default_na=False"
            )
        return finish(table_draft(table, layout, options, False, notes), options, notes)
