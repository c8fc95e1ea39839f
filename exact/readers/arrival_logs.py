"""A log of arrivals. Each names a type, which is an arrival of the main file."""

import io
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

from exact.errors import InputError
from exact.model.arrival_log import ArrivalLog, Line
from exact.model.arrival_log import batch_id as batch_id
from exact.model.documents import read_id
from exact.model.instance import Instance
from exact.model.numbers import read_number
from exact.model.spreadsheet_ids import cell_text, tidy
from exact.readers.delimited import fitted
from exact.readers.detection import Source, read_table
from exact.readers.options import Options, columns_option
from exact.readers.roles import HEADER_ROWS, assign_roles, starts_with_header
from exact.readers.similar_ids import compare_ids, require_same_origin
from exact.readers.stage_labels import Stage, Stages, batches_by_label
from exact.readers.tables import Record, Table, cut_rows, some
from exact.readers.vocabulary import LOG, OF_ARRIVAL, TableLayout


def _type_on_line(line: str, types: Collection[str]) -> str:
    """The line as it stands if that is a type, and otherwise without the quotes and separators of a spreadsheet."""
    line = tidy(line)
    if line in types:
        return line
    cell = line.rstrip(",;")
    if len(cell) > 1 and cell[0] == cell[-1] == '"':
        cell = cell[1:-1].replace('""', '"')
    return cell_text(cell)


def _whole_lines(text: str, types: Collection[str], notes: list[str]) -> Table:
    """Each line as one cell, since a type may hold blanks and commas."""
    names: dict[str, str] = {}
    records: list[Record] = []
    comments = []
    for number, line in enumerate(io.StringIO(text, newline=None), 1):
        # A log repeats few lines many times, so each is read once.
        if line not in names:
            names[line] = _type_on_line(line, types)
        name = names[line]
        if name.startswith(("#", "%")) and name not in types:
            comments.append(number)
        elif name:
            records.append((number, [name]))
    if comments:
        notes.append(f"line {comments[0]} is taken for a comment ({len(comments):,} in all)")
    if not records:
        raise InputError("there are no lines of data")
    return Table(records, None, "line", "")


def _text_table(source: Source, layout: TableLayout, types: Collection[str], notes: list[str]) -> Table:
    """Lines are cut into cells only if none of them is a type as it stands."""
    own: list[str] = []
    lines = _whole_lines(source.text, types, own)
    if all(cells[0] not in types for _, cells in lines.records):
        cut = read_table(source, layout, notes, aside=True)
        if cut.header or layout.chosen.keys() - {"online"} or starts_with_header(cut, layout):
            return cut
    notes += own
    return lines


def _table(source: Source, layout: TableLayout, types: Collection[str], sheet: str | None, notes: list[str]) -> Table:
    """The log as a table, whether it is a JSON list of types, lines of text, or a table of any other kind."""
    listed = source.document if source.is_json else None
    if isinstance(listed, list) and not any(isinstance(entry, dict | list) for entry in listed):
        table = Table([(n, [name]) for n, name in enumerate(listed, 1)])
    elif source.text and not source.is_json:
        table = _text_table(source, layout, types, notes)
    else:
        table = read_table(source, layout, notes, sheet=sheet, aside=True)
    if table.header or not table.records:
        return table
    if len(table.records[0][1]) > 1:
        return table.headed() if starts_with_header(table, layout) else table
    # The header of one column stands above the first type.
    for above, record in enumerate(table.records[:HEADER_ROWS]):
        if not record[1] or str(record[1][0]) in types:
            break
        if layout.role(record[1][0]):
            if above:
                notes.append(f"the header is on {table.place(record)}; what stands above it is ignored")
            return replace(table, records=table.records[above:]).headed()
    return table


def _lines(table: Table, layout: TableLayout, stages: Stages, notes: list[str]) -> Iterator[tuple[Stage | None, Line]]:
    """Each row's stage, type and count. A row with only a stage stands for a batch that may be empty."""
    if not table.records:
        raise InputError("there are no rows of data")
    positions = assign_roles(table, layout, notes)
    for place, row in cut_rows(fitted(table, positions, layout, notes), positions, notes):
        try:
            if row.keys() - {"stage"}:
                _require_cells(row, positions)
            stage = stages.read(row["stage"], place) if "stage" in row else None
            if "online" in row:
                name = read_id(row["online"], "online")
                count = read_number(row["count"], "count") if "count" in row else 1
                yield stage, (name, count)
        except InputError as error:
            raise InputError(f"{place}, {error}") from None


def _require_cells(row: Collection[str], roles: Iterable[str]) -> None:
    for role in roles:
        if role not in row:
            raise InputError(f"{role}: the cell is empty")


def _batches(table: Table, layout: TableLayout, options: Options, notes: list[str]) -> tuple[tuple[Line, ...], ...]:
    """The lines by the log's own stages, or by windows of them. A log with no column of stages is one batch."""
    stages = Stages()
    staged: dict[Stage | None, list[Line]] = {}
    for stage, line in _lines(table, layout, stages, notes):
        staged.setdefault(stage, []).append(line)
    batches = [staged.get(stage, []) for stage in sorted(stages.found)] or [staged.get(None, [])]
    if options.stages is None:
        batches = batches_by_label(batches, stages, options.window, notes)
    return tuple(map(tuple, batches))


def _log_layout(options: Options) -> TableLayout:
    """The part of the user's choice of columns that is about the log.

    Both files have an online id and may have columns to ignore. There, a position means a column of the main file.
    """
    chosen = {
        role: column
        for role, column in options.columns.chosen.items()
        if role in OF_ARRIVAL or (role == "online" and isinstance(column, str))
    }
    ignored = tuple(column for column in options.columns.ignored if isinstance(column, str))
    return LOG.choosing(chosen, ignored, "online", "ignore")


def replay(instance: Instance, source: Source, options: Options, notes: list[str]) -> tuple[Instance, list[str]]:
    """The instance with the log's arrivals, and the unknown types. The log is cut first, and then merged by batch."""
    types = {arrival.id: arrival for arrival in instance.arrivals()}
    layout = _log_layout(options)
    table = _table(source, layout, types, options.sheet, notes)
    batches = _batches(table, layout, options, notes)
    named = dict.fromkeys(name for batch in batches for name, _ in batch)
    require_same_origin(types, named)
    compare_ids(types, named, notes)
    unknown = [name for name in named if name not in types]
    if len(unknown) == len(named):
        fix = f"a log of several columns needs a header such as stage,online, or {columns_option(stage=1)}"
        raise InputError(
            f"the log has {some(unknown, 3) or 'no arrival'}, but the types are {some(list(types), 3)}; {fix}"
        )
    if unknown:
        notes.append(f"the main file has no type {some(unknown)}; such an arrival has no choice")
    if absent := [name for name in types if name not in named]:
        verb = "arrives" if len(absent) == 1 else "arrive"
        notes.append(f"the main file's {some(absent)} never {verb}")
    if instance.K > 1 or any(arrival.count != 1 for arrival in types.values()):
        notes.append("the log takes the place of the main file's stages and counts")
    log = ArrivalLog({name: types[name].choices if name in types else () for name in named}, batches)
    if options.stages is not None:
        log = log.rebatched(options.stages)
    return replace(instance, stages=log.merged, log=log), unknown
