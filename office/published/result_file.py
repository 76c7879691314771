"""Reads a published result from JSON, CSV or a workbook, and says how it was read.

A table may have a row for each applicant, a row for each institution (a roster), or a column for each institution:

    student,assigned     north,ana,bo     north,south
    ana,north            south,cy         ana,cy
    cy,south                              bo

The market's names and the headers show which columns are meant. A wrong guess would audit the wrong thing, such as a
column of first choices or a waiting list, so wherever two readings fit it raises a `Doubt`.
"""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NoReturn

from ...spec.markets.market import Market
from ...spec.text.errors import BadInput, Doubt
from ...spec.text.files import decode, guessed, parse_json, read_bytes
from ...spec.text.quoting import counted, listing, quoted
from ..tables import header_words
from ..tables.columns import conditions_of, which_rows
from ..tables.grid import MOST_REMEDIES, Grid, as_name, is_workbook
from ..tables.workbooks import grids_in
from .assignments import Assignments, assignments

_MOST_CELLS = 20_000_000  # Bounds the memory that it takes to pad every row to the width of the widest.
_FEW_VALUES = 6  # An unread column with at most this many different values may be a status, and gets a warning.


@dataclass(frozen=True)
class Column:
    at: int
    label: str

    def __str__(self) -> str:
        return f"column {quoted(self.label)}" if self.label else f"column {self.at + 1}"


@dataclass(frozen=True)
class Table:
    source: str
    columns: list[Column]
    rows: list[list[str]]  # Padded, so that each has a cell for every column.

    def column(self, name: str, option: str) -> Column:
        """The column that an option names, by its header or else by its number."""
        wanted = name.strip().casefold()
        found = [column for column in self.columns if column.label.strip().casefold() == wanted]
        found = found or [column for column in self.columns if str(column.at + 1) == wanted]
        if len(found) != 1:
            cause = f"{'several columns are' if found else 'no column is'} headed {quoted(name)}"
            raise BadInput(f"{self.source}: {option}: {cause}; the table has {listing(map(str, self.columns), 30)}")
        return found[0]

    def option(self, column: Column) -> str:
        """How to name the column in an option: by its header if that is unique, or else by its number."""
        is_unique = sum(other.label.casefold() == column.label.casefold() for other in self.columns) == 1
        return column.label if column.label and is_unique else str(column.at + 1)

    def cells(self, column: Column) -> list[str]:
        return [row[column.at] for row in self.rows if row[column.at]]


@dataclass(frozen=True)
class ResultOptions:
    """The options with which the user says how to read the file."""

    applicant_column: str | None = None
    institution_column: str | None = None
    sheet: str | None = None
    unmatched: Sequence[str] = ()
    where: Sequence[str] = ()
    encoding: str | None = None


@dataclass(frozen=True)
class Published:
    assignments: Assignments
    read: list[str]  # How the file was read, for the user to check.
    warnings: list[str] = field(default_factory=list[str])


def read_result(path: Path, market: Market, choices: ResultOptions) -> Published:
    data = read_bytes(path)
    text, encoding = ("", "utf-8") if is_workbook(data) else decode(data, str(path), choices.encoding)
    if text and (path.suffix.lower() == ".json" or text.lstrip().startswith("{")):
        if choices.applicant_column or choices.institution_column or choices.sheet or choices.where:
            raise BadInput(f"{path}: is JSON, and has no sheets or columns to name")
        found = Published(assignments(parse_json(text, str(path)), str(path)), [f"{path}: JSON"])
    else:
        grid, skipped = _sheet(grids_in(data, str(path), encoding), market, choices.sheet)
        found = _from_table(grid, market, choices)
        found.read.extend(skipped)
    found = _with_unmatched(found, market, choices.unmatched)
    if not choices.encoding and (warnings := guessed(encoding, str(path), "give the right one with --encoding")):
        _require_known_accents(found.assignments, market, warnings[0])
        found.warnings.extend(warnings)
    return found


def _require_known_accents(published: Assignments, market: Market, warning: str) -> None:
    """Under a guessed encoding, a stranger whose name is not ASCII is more likely misread than a fault of the match."""
    for name in (name for pair in published for name in pair if name and not name.isascii()):
        if name not in market.preferences and name not in market.priorities:
            raise BadInput(f"{warning}. As read, it names {quoted(name)}, who is not in the market")


def _sheet(grids: list[Grid], market: Market, wanted: str | None) -> tuple[Grid, list[str]]:
    """The sheet that holds the result, and a note for each sheet that is not read."""

    def has_applicants(grid: Grid) -> bool:
        cells = (cell for row in grid.rows for cell in row)
        return any(cell in market.preferences or as_name(cell) in market.preferences for cell in cells)

    if wanted is not None:
        fitting = [grid for grid in grids if grid.sheet.casefold() == wanted.strip().casefold()]
    else:
        visible = [grid for grid in grids if not grid.hidden]
        fitting = [grid for grid in visible if len(grids) == 1 or has_applicants(grid)]
    if len(fitting) != 1:
        names = listing(quoted(grid.sheet) for grid in fitting or grids if grid.sheet) or "none"
        doubt = f"{grids[0].file}: which sheet holds the result? Say so with --sheet; it could be {names}"
        remedies = (["--sheet", grid.sheet] for grid in (fitting or grids)[:MOST_REMEDIES] if grid.sheet)
        raise Doubt(doubt, *remedies, without=["--sheet"])
    others = [grid for grid in grids if grid is not fitting[0]]
    return fitting[0], [f"{grid.source}: not read{', and hidden' if grid.hidden else ''}" for grid in others]


def _from_table(grid: Grid, market: Market, choices: ResultOptions) -> Published:
    conditions = conditions_of(choices.where)
    named = [name for name in (choices.applicant_column, choices.institution_column, *conditions) if name]
    whole = _table_of(grid, market, named)
    if not named and (lists := _by_institution(whole, market)) is not None:
        return Published(lists, [f"{grid.source}: {grid.how}; a column for each institution, with its applicants"])
    filters = {whole.column(name, "--where"): values for name, values in conditions.items()}
    table = _filtered(whole, filters)
    applicants, institution = _choose_columns(table, market, choices)
    found: Assignments = []
    for row in table.rows:
        h = row[institution.at] or None
        found += [(a, h) for column in applicants for a in _names_in(row[column.at], market)]
    unread = [column for column in table.columns if column not in (*applicants, institution, *filters)]
    columns = f"applicants from {listing(map(str, applicants))}, institutions from {institution}"
    account = [f"{grid.source}: {grid.how}; {columns}; {counted(len(table.rows), 'row')}"]
    if filters:
        account.append(f"--where left out {counted(len(whole.rows) - len(table.rows), 'row')}")
    if unread:
        account.append(f"not read: {listing(map(str, unread), 30)}")
    both_named = bool(choices.applicant_column and choices.institution_column)
    warnings = list(_status_warnings(table, institution, unread, both_named=both_named))
    if len(applicants) == 1:
        warnings += _empty_cell_warnings(table, applicants[0], institution, market, choices)
    return Published(found, account, warnings)


def _empty_cell_warnings(
    table: Table, who: Column, where: Column, market: Market, choices: ResultOptions
) -> Iterator[str]:
    """Warns of rows with no applicant, and of empty cells of institutions that may mean "the same as above"."""
    if lone := [row[where.at] for row in table.rows if row[where.at] and not row[who.at]]:
        yield f"{table.source}: no applicant is named in {counted(len(lone), 'row')}, with {listing(lone, 5)}"
    named = table.cells(where)
    heads_groups = where.at < who.at and table.rows and table.rows[0][where.at] and len(set(named)) == len(named)
    if heads_groups and len(named) < len(table.rows) and "" not in choices.unmatched:
        doubt = f"{table.source}: an empty cell in {where} may mean the same as above, or no place"
        if max(market.capacities.values()) > 1:
            raise BadInput(f"{doubt}; fill in those cells, or give --unmatched '' if they mean no place")
        yield f"{doubt}, and was read as no place"


def _names_in(cell: str, market: Market) -> list[str]:
    """The applicants in a cell. A roster may have several in one, as in "ana; bo"."""
    if cell and cell not in market.preferences:
        for separator in ";,|\n":
            names = [as_name(part) for part in cell.split(separator) if part.strip()]
            if len(names) > 1 and any(name in market.preferences for name in names):
                return names
    return [cell] if cell else []


def _filtered(table: Table, filters: dict[Column, set[str]]) -> Table:
    rows = table.rows
    for column, values in filters.items():
        present = {row[column.at].casefold(): row[column.at] for row in table.rows}
        for value in values - present.keys():
            raise BadInput(f"--where: no row has {quoted(value)} in {column}, which has {listing(present.values())}")
        rows = [row for row in rows if row[column.at].casefold() in values]
    return Table(table.source, table.columns, rows)


def _with_unmatched(found: Published, market: Market, told: Collection[str]) -> Published:
    """Reads words such as "Unassigned", and those given to --unmatched, as no place."""
    for word in told:
        if word in market.priorities:
            raise BadInput(f"--unmatched: {quoted(word)} is an institution")
    folded = {word.strip().casefold() for word in told}
    unknown = {h for _, h in found.assignments if h is not None and h not in market.priorities}
    no_place = sorted(h for h in unknown if h.casefold() in folded or header_words.is_unmatched(h))
    if not no_place:
        return found
    cleared = [(a, None if h in no_place else h) for a, h in found.assignments]
    return Published(cleared, [*found.read, f"read as unmatched: {listing(map(quoted, no_place))}"], found.warnings)


def _table_of(grid: Grid, market: Market, named: Collection[str]) -> Table:
    """Finds the header, if there is one, and drops the titles above it. `named` are headers that options name."""
    width = max(2, *map(len, grid.rows))
    if width * len(grid.rows) > _MOST_CELLS:
        raise BadInput(f"{grid.source}: needs an applicant and an institution in each row")
    known = {*market.preferences, *market.priorities}
    rows = [[cell if cell in known else as_name(cell) for cell in row] + [""] * (width - len(row)) for row in grid.rows]
    start = next((at for at, row in enumerate(rows) if known.intersection(row)), len(rows))
    wanted = {name.strip().casefold() for name in named if not name.strip().isdigit()}
    above = range(min(start + 1, len(rows)))
    header = next((at for at in above if _is_header(rows[at], at < start, wanted)), None)
    labels, body = ([""] * width, rows) if header is None else (rows[header], rows[header + 1 :])
    return Table(grid.source, [Column(at, label) for at, label in enumerate(labels)], body)


def _is_header(row: list[str], all_unknown: bool, wanted: set[str]) -> bool:
    cells = [cell.casefold() for cell in row if cell]
    if not wanted.isdisjoint(cells) or cells == ["applicant", "institution"]:
        return True
    labels = (header_words.is_heading(cell) or header_words.is_assignment(cell) for cell in cells)
    return all_unknown and len(cells) > 1 and ("from" in cells or "to" in cells or any(labels))


def _by_institution(table: Table, market: Market) -> Assignments | None:
    """Reads a table that has a column for each institution, with its name on top. Returns None for any other table."""
    if any(column.label for column in table.columns) or len(table.rows) < 2:
        return None
    top, *rest = table.rows
    only_institutions = all(h in market.priorities and h not in market.preferences for h in top if h)
    if not (only_institutions and all(top) and not any(cell in market.priorities for row in rest for cell in row)):
        return None
    return [(a, h) for row in rest for a, h in zip(row, top, strict=True) if a]


def _choose_columns(table: Table, market: Market, choices: ResultOptions) -> tuple[list[Column], Column]:
    """The columns of applicants, of which only a roster has several, and the column of institutions."""
    applicant, institution = choices.applicant_column, choices.institution_column
    who = None if applicant is None else table.column(applicant, "--applicant-column")
    where = None if institution is None else table.column(institution, "--institution-column")
    if who and who == where:
        raise BadInput(f"{table.source}: {who} cannot hold both the applicants and the institutions")
    if who is None and (roster := _roster(table, market, where)):
        return roster
    who = who or _applicants(table, market, where)
    return [who], where or _institutions(table, market, who)


def _holding(table: Table, names: Collection[str], but: Column | None) -> list[Column]:
    """The columns, other than `but`, in which any of these names appears."""

    def has_one(cell: str) -> bool:
        return cell in names or any(part.strip() in names for part in re.split("[;,|\n]", cell))

    return [column for column in table.columns if column != but and any(map(has_one, set(table.cells(column))))]


def _roster(table: Table, market: Market, where: Column | None) -> tuple[list[Column], Column] | None:
    """Recognises a roster. Its applicants' columns have no headers, or headers that differ only in a number."""
    first, *rest = table.columns
    institutions = table.cells(first)
    people = _holding(table, market.preferences, first)
    headers = {re.sub(r"[\W\d_]", "", column.label).casefold() for column in people} - {""}
    starts_with_applicants = header_words.side(first.label) == "applicants"
    if len(people) < 2 or len(headers) > 1 or where not in (None, first) or starts_with_applicants:
        return None
    fits = any(h in market.priorities for h in institutions)
    if fits and not (where or first.label) and all(h in market.preferences for h in institutions):
        _ask(table, "holds the institutions", table.columns, "--institution-column")
    unlabelled = [column for column in rest if not column.label and not all(map(str.isdigit, table.cells(column)))]
    return ([column for column in rest if column in people or column in unlabelled], first) if fits else None


def _applicants(table: Table, market: Market, where: Column | None) -> Column:
    columns = _holding(table, market.preferences, where)
    headed = [column for column in table.columns if column != where and header_words.is_applicant(column.label)]
    if len(columns) > 1 and len(table.columns) == 2 and not headed:  # The two sides share names.
        first, second = columns
        fits_swapped = _misfits(table, market, second, first) < _misfits(table, market, first, second)
        return second if header_words.side(first.label) == "institutions" or fits_swapped else first
    fitting = [column for column in columns if column in headed] or columns or headed
    if not fitting and len(table.columns) == 2 and not table.rows:
        return next(column for column in table.columns if column != where)
    return _only(table, fitting, "holds the applicants", "--applicant-column")


def _misfits(table: Table, market: Market, who: Column, where: Column) -> int:
    """How many cells would be unknown names, if `who` held the applicants and `where` the institutions."""
    unknown = sum(a not in market.preferences for a in table.cells(who))
    return unknown + sum(h not in market.priorities for h in table.cells(where))


def _institutions(table: Table, market: Market, who: Column) -> Column:
    others = [column for column in table.columns if column != who]
    columns = _holding(table, market.priorities, who)
    headed = [column for column in others if header_words.is_placement(column.label)]
    unexplained = [column for column in columns if not header_words.is_not_the_result(column.label)]
    fitting = unexplained or headed
    if len(others) == 1 and not header_words.is_not_the_result(others[0].label):
        return others[0]
    assigning = [column for column in headed if header_words.is_assignment(column.label) and not table.cells(column)]
    if not fitting or (len(columns) > 1 and fitting[0] not in headed) or (assigning and assigning != fitting):
        _ask(table, "holds the result", columns + assigning or others, "--institution-column")
    return _only(table, fitting, "holds the result", "--institution-column")


def _only(table: Table, columns: Sequence[Column], what: str, option: str) -> Column:
    """The one column that fits. Several are as good as one if their cells are the same; otherwise the user is asked."""
    if len({tuple(row[column.at] for row in table.rows) for column in columns}) != 1:
        _ask(table, what, columns or table.columns, option)
    return columns[0]


def _ask(table: Table, what: str, columns: Sequence[Column], option: str) -> NoReturn:
    doubt = f"{table.source}: which column {what}? Say so with {option}; it could be {listing(map(str, columns))}"
    raise Doubt(doubt, *([option, table.option(column)] for column in columns[:MOST_REMEDIES]))


def _status_warnings(table: Table, institution: Column, unread: Sequence[Column], *, both_named: bool) -> Iterator[str]:
    """Looks in the unread columns for a status, such as "waitlisted", that says a row is not a placement.

    Such a column stops the command, unless the user has named both of the columns to read. Then it is only a warning.
    """
    for column in unread:
        values = sorted({row[column.at] for row in table.rows if row[institution.at]})
        is_varying_status = len(values) > 1 and header_words.is_status(column.label)
        denies = is_varying_status or any(map(header_words.denies_a_place, values))
        doubt = f"{table.source}: {column} has {listing(map(quoted, values), 6)}"
        if denies and not both_named:
            raise which_rows(f"{doubt}; say which rows are placements", table.option(column), values)
        if denies or (1 < len(values) <= _FEW_VALUES and column.label != "pool"):  # `run` itself writes "pool".
            yield f"{doubt}, and was not read: every row counts as a placement. See --where"
