"""Fills a draft from tables: preferences, priorities or a priority column, and capacities."""

from collections.abc import Collection, Mapping
from pathlib import Path

from ..text.errors import BadInput
from ..text.quoting import listing, quoted
from . import words
from .draft import Draft, Options
from .fitting import Hints, choose
from .grid import Grid, as_name, read_grids
from .layouts import Reading, readings, starts
from .list_table import Cell, direction, lists_of, ranked
from .numbers import flat, ordered
from .seats_table import read_capacities

_MOST_SHARED_ENTRIES = 5_000_000


def grid_for(part: str, path: Path, draft: Draft) -> Grid:
    """The file's table or, in a workbook of several, the sheet that is named for this part."""
    grids = read_grids(path, draft.options.encoding)
    named = [grid for grid in grids if words.part(grid.sheet) == part]
    if len(named) != 1 and len(grids) > 1:
        draft.warnings.append(f"{path}: of the sheets {listing(grid.sheet for grid in grids)}, only the first was read")
    return named[0] if len(named) == 1 else grids[0]


def _common_priorities(wishes: Reading, institutions: Collection[str], draft: Draft) -> None:
    label = draft.options.priority_column or ""
    # --numbers may be meant for the preferences, and then a header that says which it is has the last word.
    numbers = (wishes.lines[0].numbers is not None and words.numbers(label)) or direction(wishes, label, draft)
    cells = dict.fromkeys((line.owner, text) for line, text in zip(wishes.lines, wishes.common or (), strict=True))
    places = {line.owner: line.place for line in wishes.lines}
    order = ranked(
        wishes, [Cell(places[a], "", a, text) for a, text in cells], numbers, draft.options.unacceptable_priority, draft
    ).get("", [])
    draft.turns = order
    draft.read.append(f'{wishes.grid.source}: column "{label}" gives one order of {numbers} for all institutions')
    if len(draft.preferences) * len(institutions) <= _MOST_SHARED_ENTRIES:
        draft.priorities = dict.fromkeys(institutions, order)
        return
    draft.warnings.append(
        "at this size, each institution lists only those who list it; menus then hold only her own choices"
    )
    tiers = {a: at for at, tier in enumerate(order) for a in flat([tier])}
    applied: dict[str, dict[str, float]] = {h: {} for h in institutions}
    for a, entries in draft.preferences.items():
        for h in (h for h in flat(entries) if a in tiers and h in applied):
            applied[h][a] = tiers[a]
    draft.priorities = {h: ordered(row, "ranks") for h, row in applied.items()}


def _among_pairs(ranks: Reading, wishes: Reading, seated: Collection[str], draft: Draft) -> dict[str, None]:
    """Pairs have no row for an institution that lists nobody, and a misspelt owner looks like a new one."""
    first = {line.owner: line.place for line in reversed(ranks.lines)}
    for h in ranks.owners:
        if h and h not in wishes.named:
            draft.require(f"{ranks.grid.source}: {first[h]}", h, seated, "an institution with seats or applicants")
    idle = [h for h in seated if h not in ranks.owners and h not in wishes.named]
    if idle and all(h in seated for h in ranks.owners) and not any(map(words.is_total, idle)):
        draft.warnings.append(f"{len(idle):,} institutions have seats, but are in no list: {listing(idle, 5)}")
        idle = []
    return ranks.owners | dict.fromkeys(h for h in seated if h not in idle)


def _candidates(
    grid: Grid, common: str | None, others: list[Grid], seated: Collection[str], draft: Draft
) -> list[Reading]:
    cells = {cell for other in others for row in other.rows[starts(other.rows)[-1] + 1 :] for cell in row}
    names = {*map(as_name, cells), *seated}
    spelling = {name.casefold(): name for name in sorted(names)} | {name: name for name in names}
    found = list(readings(grid, ignore=draft.options.ignore_columns, common=common, spelling=spelling))
    if not found:
        raise BadInput(f"{grid.source}: holds no lists")
    return found


def _require_columns(grids: list[Grid], options: Options) -> None:
    headings = {cell.strip().casefold() for grid in grids for row in grid.rows[:10] for cell in row}
    for column in [*options.ignore_columns, *filter(None, [options.priority_column])]:
        if column.strip().casefold() not in headings:
            raise BadInput(f"{grids[0].source}: no column is headed {quoted(column)}")


def read_tables(preferences: Grid, priorities: Grid | None, capacities: Grid | None, draft: Draft) -> None:
    options = draft.options
    grids = [grid for grid in (preferences, priorities, capacities) if grid]
    _require_columns(grids, options)
    seated = read_capacities(capacities, draft) if capacities else None

    def candidates(grid: Grid, common: str | None) -> list[Reading]:
        return _candidates(grid, common, [other for other in grids if other is not grid], seated or (), draft)

    hints = Hints(options.layout, options.rows, options.numbers, seated)
    chosen = choose(
        candidates(preferences, options.priority_column), priorities and candidates(priorities, None), hints
    )
    _fill(chosen[0], chosen[1] if priorities else None, seated or {}, draft)


def _fill(wishes: Reading, ranks: Reading | None, seated: Mapping[str, str], draft: Draft) -> None:
    options = draft.options
    if ranks is None:
        institutions = dict.fromkeys(seated or wishes.named)
    elif ranks.layout == "pairs" and seated:
        institutions = _among_pairs(ranks, wishes, seated, draft)
    else:
        institutions = ranks.owners
    draft.preferences = lists_of(wishes, institutions, "an institution", options.unacceptable, draft)
    if ranks is None:
        _common_priorities(wishes, institutions, draft)
    else:
        lists = lists_of(ranks, wishes.owners, "an applicant", options.unacceptable_priority, draft)
        draft.priorities = {h: lists.get(h, []) for h in institutions}
    for h, place in seated.items():
        draft.require(place, h, institutions, "an institution")
