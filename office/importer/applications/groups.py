"""`--group-column`: a flag is one group, and any other column has a group for each value."""

from ....spec.text.errors import BadInput, Doubt
from ....spec.text.quoting import listing, quoted
from ...tables import header_words
from ...tables.grid import folded, names_in
from ..draft import Draft
from . import values
from .preferences import Applications


def _groups(found: Applications, column: int, draft: Draft) -> dict[str, list[str]]:
    table = found.table
    cells, name = table.names(column), table.header[column] or str(column + 1)
    distinct = dict.fromkeys(cells)
    flags = values.flags(distinct)
    if flags is None:
        _require_clear(list(distinct), f"{table.grid.source}: column {table.label(column)}", draft)
    belongs = {cell: names_in(cell, ()) if flags is None else [name] if flags[cell] else [] for cell in distinct}
    groups: dict[str, list[str]] = {} if flags is None else {name: []}
    hers: dict[str, list[str]] = {}
    for at, (a, cell) in enumerate(zip(found.who, cells, strict=True)):
        if hers.setdefault(a, belongs[cell]) != belongs[cell]:
            cause = f"{quoted(a)} has another value in an earlier row, but a group is hers everywhere"
            draft.problems.add(table.place(at, column), cause)
    for a, names in hers.items():
        for group in dict.fromkeys(names):
            groups.setdefault(group, []).append(a)
    return groups


def _require_clear(cells: list[str], place: str, draft: Draft) -> None:
    if draft.options.keep_names:
        return
    names = list(dict.fromkeys(name for cell in cells for name in names_in(cell, ())))
    spellings: dict[str, str] = {}
    for name in names:
        if header_words.is_spreadsheet_error(name):
            raise Doubt(f"{place}: {quoted(name)} is a spreadsheet's error, and no group", ["--keep-names"])
        if (other := spellings.setdefault(folded(name), name)) != name:
            raise Doubt(f"{place}: {quoted(other)} and {quoted(name)} look like one group", ["--keep-names"])
    if any(name.casefold() in ("yes", "true") for name in names):
        odd = listing(quoted(name) for name in names if values.flags([name]) is None)
        raise Doubt(
            f"{place}: looks like a flag, but has {odd}; mend those, or each value is a group", ["--keep-names"]
        )


def read_groups(found: Applications, draft: Draft) -> None:
    groups: dict[str, list[str]] = {}
    for column in dict.fromkeys(found.table.column(name, "--group-column") for name in draft.options.group_columns):
        more = _groups(found, column, draft)
        for name in more.keys() & groups.keys():
            raise BadInput(f"{found.table.grid.source}: --group-column: two columns give the group {quoted(name)}")
        groups |= more
    if draft.options.group_columns:
        draft.orders["groups"] = groups
        draft.read.append(
            f"groups: {listing(f'{quoted(name)} of {len(members):,}' for name, members in groups.items())}"
        )
