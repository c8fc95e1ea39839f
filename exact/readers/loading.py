"""The pipeline: bytes (`files`), rows (`detection`), roles of columns (`roles`), an instance (`gathering`)."""

from collections.abc import Collection, Iterator, Mapping, Sequence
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
from exact.readers.doubtful_rows import inspect_ids
from exact.readers.edge_lists import by_position, settle_first_row
from exact.readers.files import GUESSED
from exact.readers.gathering import Contents, gather_table
from exact.readers.matrices.margins import read_matrix
from exact.readers.matrices.market import BANNER, read_matrix_market
from exact.readers.options import ColumnChoice, Options, Values, python_caller, read_columns, read_values
from exact.readers.pandas_arrow import object_table
from exact.readers.roles import assign_roles
from exact.readers.stage_labels import Stages, batches_by_label
from exact.readers.tables import Table, is_nan, role_columns
from exact.readers.vertices import fill_vertices, join_vertices, read_vertices
from exact.readers.vocabulary import EDGES, OF_ARRIVAL, TableLayout
from exact.readers.windows import WindowWidth, read_window
from proofs_check.support.collector import collector_paused


def read_options(
    *,
    stages: object = None,
    values: object = None,
    columns: object = None,
    capacity: object = None,
    matrix: object = False,
    window: object = None,
    **rest: Any,
) -> Options:
    """The arguments of `load`, checked."""
    if stages is not None and window is not None:
        raise InputError("--window and --stages are two ways to form the batches; give one of them")
    for name in ("sheet", "encoding"):
        if not isinstance(rest.get(name), str | None):
            raise InputError(f"{name}: expected a name, found {describe(rest[name])}")
    return Options(
        stages=None if stages is None else read_stages(stages, "stages"),
        values=read_values(values),
        columns=read_columns(columns),
        capacity=None if capacity is None else read_number(capacity, "capacity"),
        matrix=bool(matrix),
        window=None if window is None else read_window(window),
        **rest,
    )


def edge_layout(options: Options, elsewhere: Collection[str] = ()) -> TableLayout:
    """With a log of arrivals, stages and counts are columns of the log."""
    chosen = {r: c for r, c in options.columns.chosen.items() if options.arrivals is None or r not in OF_ARRIVAL}
    shared = ["ignore"] if options.offline is not None or options.arrivals is not None else []
    return EDGES.choosing(chosen, options.columns.ignored, *elsewhere, *shared)


def table_contents(
    table: Table, layout: TableLayout, options: Options, needs_header: bool, notes: list[str]
) -> Contents:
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


def _document_contents(document: Any, options: Options) -> Contents:
    for option, given in (("--values", options.meaning), ("--columns", options.columns), ("--matrix", options.matrix)):
        if given and not (option == "--columns" and (options.offline or options.arrivals)):
            raise InputError(f"{option} is for tables and matrices; this file names its own values")
    if isinstance(document, dict) and document.get("format") == "kstage.run/1" and "instance" in document:
        document = document["instance"]
    instance = Instance.from_dict(document)
    stated = {f: {read_id(v["id"], "id") for v in document["offline"] if f in v} for f in ("weight", "capacity")}
    return Contents(instance, (), stated)


def main_contents(source: Source, options: Options, notes: list[str], elsewhere: Collection[str] = ()) -> Contents:
    """The instance in the main file. `elsewhere` has the roles of `--columns` that a table of vertices has taken."""
    if options.sheet is not None and not source.is_workbook:
        raise InputError("--sheet is for a workbook, and this file is none")
    if banner := BANNER.match(source.text):
        if edge_layout(options).chosen.keys() - elsewhere:
            raise InputError("--columns is for tables; in a Matrix Market file, rows arrive and columns are offline")
        return read_matrix_market(banner, options, notes)
    if not source.is_table:
        return _document_contents(source.document, options)
    layout = edge_layout(options, elsewhere)
    if options.matrix:
        return read_matrix(read_table(source, None, notes, sheet=options.sheet), layout, options, notes)
    table = read_table(source, layout, notes, sheet=options.sheet, valued=bool(options.meaning))
    return table_contents(table, layout, options, source.needs_header, notes)


def _batched(instance: Instance, stages: Stages | None, options: Options, notes: list[str]) -> Instance:
    """The instance in the batches that the options ask for. `stages` has the labels of those that it has now."""
    if options.stages is not None:
        return instance.rebatched(options.stages)
    if stages is None:
        if options.window is not None:
            raise InputError("--window needs a column of times, and a JSON instance has none; --stages K cuts it")
        return instance
    batches = batches_by_label(instance.stages, stages, options.window, notes)
    return replace(instance, stages=tuple(map(tuple, batches)))


def finish(contents: Contents, options: Options, notes: list[str]) -> Instance:
    """The instance of a single source, with its defaults and in its batches."""
    instance = fill_vertices(contents, options.capacity, notes)
    return _batched(instance, contents.stages, options, notes)


@contextmanager
def within(path: FilePath, notes: list[str]) -> Iterator[list[str]]:
    """Errors and notes that start with the file's name."""
    own: list[str] = []
    with naming(name := input_name(path)):
        yield own
    notes += [f"{name}: {note}" for note in own]


def require_spelling(unknown: Collection[str], notes: list[str]) -> None:
    """An assumed code page may misspell ids, but it may not keep those of two files apart."""
    accented = [name for name in unknown if not name.isascii()]
    if accented and any(note.endswith(GUESSED) for note in notes):
        fix = "name it with --encoding, or save each file as UTF-8"
        raise InputError(f"{accented[0]!r} matches no id of the main file, and a code page had to be assumed; {fix}")


def _contents_with_vertices(path: FilePath, options: Options, notes: list[str]) -> Contents:
    """The main file, with the weights and capacities of `--offline`. That is read first, since it may take columns."""
    vertices = None
    if options.offline is not None:
        with within(options.offline, notes) as own:
            vertices = read_vertices(open_source(options.offline, options.encoding, own), options, own)
    with within(path, notes) as own:
        elsewhere = vertices.claimed if vertices else ()
        contents = main_contents(open_source(path, options.encoding, own), options, own, elsewhere)
    if vertices and options.offline is not None:
        with within(options.offline, notes) as own:
            known = len(contents.instance.offline)
            contents = join_vertices(contents, vertices.contents, own)
            require_spelling([vertex.id for vertex in contents.instance.offline[known:]], notes)
    return contents


def _replayed(
    types: Instance, log: Source, each: Sequence[Options], earlier_notes: list[str], notes: list[str]
) -> list[Instance]:
    """The arrivals of a log, in the batches that each set of options asks for."""
    instances: list[Instance] = []
    for options in each:
        if instances and options.stages is not None:
            # Every way to form the batches keeps the arrivals' order, so the first instance can be cut again.
            instances.append(instances[0].rebatched(options.stages))
            continue
        instance, unknown = replay(types, log, options, notes)
        require_spelling(unknown, earlier_notes + notes)
        instances.append(instance)
    return instances


@collector_paused()
def load_each(
    path: FilePath, batchings: Sequence[Mapping[str, object]], **given: Any
) -> tuple[list[Instance], list[str]]:
    """One instance for each way to form the batches, and what was assumed. Each file is read only once.

    A way is `{"stages": K}` or `{"window": width}`, or `{}` for what the other arguments say. Those are as in `load`.
    """
    options = read_options(**given)
    each = [read_options(**{**given, **batching}) for batching in batchings]
    files = [text_path(file) for file in (path, options.offline, options.arrivals) if file is not None]
    if files.count("-") > 1:
        raise InputError("only one file can come from standard input")
    notes: list[str] = []
    contents = _contents_with_vertices(path, options, notes)
    with within(path, notes) as own:
        instance = fill_vertices(contents, options.capacity, own)
        if options.arrivals is None:
            instances = [_batched(instance, contents.stages, batching, own) for batching in each]
    if options.arrivals is not None:
        with within(options.arrivals, notes) as own:
            instances = _replayed(instance, open_source(options.arrivals, options.encoding, own), each, notes, own)
    return instances, list(dict.fromkeys(notes))


def load_with_notes(path: FilePath, **given: Any) -> tuple[Instance, list[str]]:
    """The instance, and what was assumed in reading it. The arguments are those of `load`."""
    (instance,), notes = load_each(path, [{}], **given)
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
    window: WindowWidth | None = None,
) -> Instance:
    """The instance in a JSON document, a table, a matrix or an edge list, packed or not; `-` is standard input.

    `stages` cuts the arrivals, in order, into that many batches. `window` instead forms them from a `stage` column of
    times: it is text such as "15min", a timedelta, or a plain number for a column of numbers.

    `columns` says which column has which role, as "online=userId,price=3" or as a mapping. With `matrix`, rows arrive
    and columns are offline. `values` says what the number on an edge is: "price", "weight", "bid" or "ignore".
    `offline` is a file of weights and capacities, and `capacity` is that of the vertices with none. `arrivals` is a
    log whose lines name arrivals of the main file. `sheet` picks one of a workbook's, and `encoding` names the code
    page of a file that is not Unicode. Whatever had to be assumed is issued as a UserWarning. Raises InputError.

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
            window=window,
        )
        notes += assumed
    return instance


def _note_lost_ids(table: Table, layout: TableLayout, notes: list[str]) -> None:
    """pandas reads an id such as NA as a missing value."""
    headers = table.header[1] if table.header else ()
    id_columns = [at for at, header in enumerate(headers) if layout.role(header) in layout.required]
    for label, cells in table.records:
        if any(is_nan(cells[at]) for at in id_columns):
            notes.append(
                f"row {label} has NaN for an id; pandas keeps an id such as NA only with keep_default_na=False"
            )
            return


def from_rows(
    rows: Any,
    *,
    stages: int | None = None,
    values: Values | None = None,
    columns: ColumnChoice | None = None,
    window: WindowWidth | None = None,
) -> Instance:
    """The instance in a pandas frame, an Arrow table, or mappings or named tuples, with the columns of a CSV file.

    None and NaN are empty cells. The other arguments are as in `load`. Whatever had to be assumed is
    issued as a UserWarning. Raises InputError.

    >>> import exact
    >>> exact.from_rows([
    ...     {"stage": 1, "online": "u1", "offline": "a", "weight": "3/2"},
    ...     {"stage": 1, "online": "u1", "offline": "b", "weight": 1},
    ...     {"stage": 2, "online": "u2", "offline": "a"}])
    <Instance: matching, 2 offline, 2 arrivals, K = 2>
    """
    with python_caller() as notes, collector_paused():
        options = read_options(stages=stages, values=values, columns=columns, window=window)
        layout = edge_layout(options)
        table = replace(object_table(rows, layout, notes), verbatim=True)
        _note_lost_ids(table, layout, notes)
        try:
            contents = table_contents(table, layout, options, False, notes)
        except InputError as error:
            raise InputError(str(error).replace("give --matrix", "use from_scipy")) from None
        return finish(contents, options, notes)
