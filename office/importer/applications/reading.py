"""Fills a draft from the table of applications, and decides whether a table is one.

    student,school,rank,status
    ana,north,1,active
    bo,north,1,withdrawn

The steps are: find the header, find the columns that hold the lists, apply `--where`, and read the lists and the
groups. Other columns are not read, but one that says "withdrawn", as here, stops the import until the user says which
rows count.
"""

from collections.abc import Collection, Sequence

from ....spec.text.errors import BadInput, Doubt
from ....spec.text.quoting import counted, listing, quoted
from ...tables import header_words
from ...tables.columns import HeadedTable, conditions_of, headed, require_aligned, which_rows
from ...tables.grid import Grid, as_name
from ...tables.values import flat, names_on
from ..draft import Draft, ImportOptions
from ..list_table import direction
from . import priority, roles
from .applicants import Applications, applications, read_groups
from .roles import Roles

_FEW_VALUES = 12  # A column with more different values than this is not taken for a status.


def _other_columns(options: ImportOptions) -> dict[str, str]:
    """Maps each column that an option names for something other than the lists to that option."""
    criteria = priority.parse(options.priority) if options.priority else []
    named = {criterion.name: "--priority" for criterion in criteria}
    named |= dict.fromkeys(options.group_columns, "--group-column")
    single = {options.keep_last: "--keep-last", options.priority_column: "--priority-column"}
    named |= dict.fromkeys(conditions_of(options.where), "--where")
    return named | {name: option for name, option in single.items() if name}


def _table(grid: Grid, options: ImportOptions) -> tuple[HeadedTable, list[int]]:
    """The table, and the columns that options have taken for something other than the lists."""
    uses = _other_columns(options)
    named = [options.applicant_column, options.rank_column, *options.institution_columns, *options.choice_columns]
    table = headed(grid, [*filter(None, named), *uses])
    return table, [table.column(name, option) for name, option in uses.items()]


def goes_by_columns(grid: Grid, known: Collection[str], options: ImportOptions) -> bool:
    """Whether the table must be read by its columns, and not by one of the layouts in `tables/layouts.py`.

    That is so if an option names a column, or if the table is a form with headers such as "Rank the schools [North]".
    If it has columns of choices and others besides, the user is asked, since a layout would read the others as choices
    too.
    """
    if options.names_columns:
        return True
    table, taken = _table(grid, options)
    header = table.header
    found = roles.candidates(table, options, taken)
    if not found or options.layout in ("columns", "matrix") or any(as_name(label) in known for label in header):
        return False
    lists = found[0]
    if lists.choices and not any(header_words.is_choice(header[at]) or "[" in header[at] for at in lists.choices):
        return False
    spare = [at for at in table.unread([*lists.columns, *taken]) if not options.ignores(header[at])]
    if spare:
        advice = "name the columns to read, or give --ignore-column"
        doubt = f"{grid.source}: besides the applicants and their choices, it has {table.labels(spare)}; {advice}"
        raise Doubt(doubt, *roles.remedies(table, found))
    return bool(lists.grid) or any("[" in header[at] for at in lists.choices)


def _account(table: HeadedTable, chosen: Roles, taken: Collection[int], draft: Draft) -> None:
    """Notes which columns were read, and which were not."""
    parts = [f"applicants from {table.label(chosen.applicant)}"]
    if chosen.institution:
        parts += [f"institutions from {table.labels(chosen.institution)}", f"ranks from {table.labels(chosen.rank)}"]
    else:
        parts.append(f"choices from {table.labels([*chosen.choices, *chosen.grid])}")
    shape = f"a row for each {'application' if chosen.institution else 'applicant'}"
    draft.read.append(f"{table.source}: {table.grid.how}; {shape}; {'; '.join(parts)}; {len(table.rows):,} rows")
    if left := table.unread([*chosen.columns, *taken]):
        draft.read.append(f"{table.source}: not read: {table.labels(left)}")
    if chosen.choices and (choices := [at for at in left if header_words.is_choice(table.header[at])]):
        draft.warnings.append(f"{table.source}: {table.labels(choices)} may hold choices, and is not read")


def _filtered(table: HeadedTable, draft: Draft) -> HeadedTable:
    for name, wanted in conditions_of(draft.options.where).items():
        column = table.column(name, "--where")
        cells = [cell.casefold() for cell in table.names(column)]
        for value in wanted.difference(cells):
            raise BadInput(f"{table.source}: --where: no row has {quoted(value)} in {table.label(column)}")
        table = table.only([at for at, cell in enumerate(cells) if cell in wanted])
        left_out = counted(len(cells) - len(table.rows), "row")
        draft.read.append(f"{table.source}: by column {table.label(column)}, --where left out {left_out}")
    return table


def _require_no_status(table: HeadedTable, unread: Sequence[int], options: ImportOptions) -> None:
    for column in (at for at in unread if not options.ignores(table.header[at])):
        values = dict.fromkeys(table.names(column))
        is_flag = header_words.is_withdrawal(table.header[column]) and len(values) > 1
        if is_flag or (len(values) <= _FEW_VALUES and any(map(header_words.is_withdrawal, values))):
            doubt = f"{table.source}: {table.label(column)} has {listing(map(quoted, values), 6)}"
            doubt += "; ignore it with --ignore-column, or say which rows count"
            raise which_rows(doubt, table.option(column), values)


def read_applications(grid: Grid, known: Collection[str], draft: Draft) -> Applications:
    table, taken = _table(grid, draft.options)
    require_aligned(table)
    chosen = roles.roles_of(table, draft.options, taken)
    table = _filtered(table, draft)
    _require_no_status(table, table.unread([*chosen.columns, *taken]), draft.options)
    _account(table, chosen, taken, draft)
    found = applications(table, chosen, known, draft)
    draft.preferences = found.lists
    read_groups(found, draft)
    return found


def require_institutions(found: Applications, institutions: Collection[str], draft: Draft) -> None:
    """Stops if anyone lists an unknown institution, and names the first row that does."""
    for h in names_on(found.lists):
        if h not in institutions:
            listers = (a for a, entries in found.lists.items() if h in flat(entries))
            row = found.where.index(h) if found.where else found.who.index(next(listers))
            draft.require(found.table.place(row), h, institutions, "an institution", "; see --unacceptable")
    draft.problems.stop_if_any()


def criteria_of(grid: Grid, draft: Draft) -> list[priority.Criterion]:
    """The rule of priority that --priority or --priority-column gives. It is empty if neither is given."""
    options = draft.options
    if options.priority_column:
        numbers = direction(grid, options.priority_column, "priority", options.rank_column, draft)
        return [priority.Criterion(options.priority_column, "low" if numbers == "ranks" else "high")]
    return priority.parse(options.priority) if options.priority else []
