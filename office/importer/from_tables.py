"""Fills a draft from tables: preferences, and priorities or what stands for them."""

from collections.abc import Collection, Mapping, Sequence

from ...spec.text.errors import BadInput, Doubt
from ...spec.text.quoting import listing, quoted
from ..tables import header_words
from ..tables.choose_layout import Hints, choose
from ..tables.grid import Grid, as_name
from ..tables.layouts import CandidateLayout, Line, readings, starts
from ..tables.values import flat
from .applications import priority
from .applications import reading as by_columns
from .applications.applicants import Applications
from .applications.priority import rank_everyone, tie_everyone
from .draft import Draft, ImportOptions
from .list_table import Cell, check_names, direction, lists_of, ranked

Seated = Mapping[str, str]  # Where each institution's seats are given.


def _common_priorities(wishes: CandidateLayout, institutions: Collection[str], draft: Draft) -> None:
    label, grid = draft.options.priority_column or "", wishes.grid
    numbers = direction(grid, label, "priority", _label(wishes), draft)
    cells: dict[str, Cell] = {}
    for line, text in zip(wishes.lines, wishes.common or (), strict=True):
        if as_name(cells.setdefault(line.owner, Cell(line.place, "", line.owner, text)).number) != as_name(text):
            doubt = f"{grid.source}: {line.place}: {quoted(line.owner)} has several values of {quoted(label)}, so it is"
            remedy = ["--priority", f"{label}:{'low' if numbers == 'ranks' else 'high'}"]
            raise Doubt(f"{doubt} no one order for all", remedy, without=["--priority-column", "--numbers"])
    draft.turns = ranked(grid, list(cells.values()), numbers, draft.options.unacceptable_priority, draft).get("", [])
    draft.read.append(f'{grid.source}: column "{label}" gives one order of {numbers} for all institutions')
    rank_everyone(draft.turns, institutions, draft)


def _among_pairs(
    ranks: CandidateLayout, wishes: CandidateLayout, seated: Collection[str], draft: Draft
) -> dict[str, None]:
    """Pairs have no row for an institution that lists nobody, and a misspelt owner looks like a new one."""
    first = {line.owner: line.place for line in reversed(ranks.lines)}
    for h in ranks.owners:
        if h and h not in wishes.named:
            draft.require(f"{ranks.grid.source}: {first[h]}", h, seated, "an institution with seats or applicants")
    idle = [h for h in seated if h not in ranks.owners and h not in wishes.named]
    if idle and all(h in seated for h in ranks.owners) and not any(map(header_words.is_total, idle)):
        draft.warnings.append(f"{len(idle):,} institutions have seats, but are in no list: {listing(idle, 5)}")
        idle = []
    return ranks.owners | dict.fromkeys(h for h in seated if h not in idle)


def _names_in(grids: Sequence[Grid], seated: Collection[str]) -> set[str]:
    cells = {cell for grid in grids for row in grid.rows[starts(grid.rows)[-1] + 1 :] for cell in row}
    return {*map(as_name, cells), *seated}


def _candidates(
    grid: Grid, names: set[str], common: str | None, unlisted: Collection[str], draft: Draft
) -> list[CandidateLayout]:
    spelling = {name.casefold(): name for name in sorted(names)} | {name: name for name in names}
    found = readings(grid, ignore=draft.options.ignore_columns, common=common, spelling=spelling)
    if not (tidy := [reading.with_cells_read(names, unlisted) for reading in found]):
        raise BadInput(f"{grid.source}: holds no lists")
    return tidy


def _require_columns(grids: Sequence[Grid], options: ImportOptions) -> None:
    headings = {cell.strip().casefold() for grid in grids for row in grid.rows[:10] for cell in row}
    for column in options.ignore_columns:
        if column.strip().casefold() not in headings:
            raise BadInput(f"{grids[0].source}: no column is headed {quoted(column)}")


def _require_only_lists(reading: CandidateLayout) -> None:
    labels = (reading.header or [])[1:] if reading.layout == "rows" else []
    is_numbered = any(map(header_words.is_choice, labels))
    spare = [it for it in labels if header_words.is_fact(it) or (it and is_numbered and header_words.place(it) is None)]
    if spare and header_words.in_order_of_choice(reading.header or []) is None:
        doubt = f"{reading.grid.source}: {listing(map(quoted, spare))} would be read as part of each list"
        raise Doubt(doubt, [word for label in spare for word in ("--ignore-column", label)])


def _label(reading: CandidateLayout | None) -> str | None:
    """Of its numbers, if it has any."""
    return reading.number_label if reading and reading.has_numbers else None


def read_tables(preferences: Grid, priorities: Grid | None, seated: Seated | None, draft: Draft) -> None:
    options = draft.options
    _require_columns([preferences, *draft.grids], options)
    elsewhere = _names_in([priorities] if priorities else [], seated or ())
    found = None
    if by_columns.goes_by_columns(preferences, elsewhere, options):
        found = by_columns.read_applications(preferences, elsewhere, draft)
        lines = [Line("", a, flat(entries)) for a, entries in found.lists.items()]
        if not lines:
            raise BadInput(f"{preferences.source}: holds no lists")
        wishes = [CandidateLayout(preferences, "rows", lines, [], header=[])]
    else:
        wishes = _candidates(preferences, elsewhere, options.priority_column, options.unacceptable, draft)
    ranks = None
    if priorities:
        names = _names_in([preferences], seated or ())
        ranks = _candidates(priorities, names, None, options.unacceptable_priority, draft)
    hints = Hints(options.layout, options.rows, options.numbers or options.priority_numbers, seated)
    chosen = choose(wishes, ranks, hints)
    _fill(chosen[0], chosen[1] if ranks else None, found, seated or {}, draft)


def _institutions(
    wishes: CandidateLayout, ranks: CandidateLayout | None, seated: Seated, draft: Draft
) -> dict[str, None]:
    if ranks is None:
        return dict.fromkeys(seated or wishes.named)
    return _among_pairs(ranks, wishes, seated, draft) if ranks.layout == "pairs" and seated else ranks.owners


def _fill(
    wishes: CandidateLayout, ranks: CandidateLayout | None, found: Applications | None, seated: Seated, draft: Draft
) -> None:
    options = draft.options
    institutions = _institutions(wishes, ranks, seated, draft)
    if found:
        by_columns.require_institutions(found, institutions, draft)
    else:
        _require_only_lists(wishes)
        check_names(wishes, institutions, "an institution", draft)
    if ranks:
        _require_only_lists(ranks)
        check_names(ranks, wishes.owners, "an applicant", draft)
    for h, place in seated.items():
        draft.require(place, h, institutions, "an institution")
    draft.problems.stop_if_any()
    if not found:
        draft.preferences = lists_of(wishes, _preference_numbers(wishes, ranks, draft), options.unacceptable, draft)
    if ranks:
        lists = lists_of(ranks, _priority_numbers(ranks, wishes, draft), options.unacceptable_priority, draft)
        draft.priorities = {h: lists.get(h, []) for h in institutions}
    elif found and (criteria := by_columns.criteria_of(wishes.grid, draft)):
        priority.apply(criteria, found, institutions, draft)
    elif options.priority_column:
        _common_priorities(wishes, institutions, draft)
    else:
        tie_everyone(institutions, draft)


def _preference_numbers(wishes: CandidateLayout, ranks: CandidateLayout | None, draft: Draft) -> str | None:
    options, label = draft.options, _label(wishes)
    if label is None:
        return None
    other = options.priority_column or _label(ranks)
    numbers = direction(wishes.grid, label, "preference", other, draft)
    is_borrowed = other is not None and not (header_words.numbers(label) or options.preference_numbers)
    if numbers == "scores" and is_borrowed and _counts_from_one(wishes) and not (ranks and _counts_from_one(ranks)):
        doubt = f"{wishes.grid.source}: its numbers count 1, 2, 3, as ranks do; is --numbers scores meant for them too?"
        raise Doubt(doubt, ["--preference-numbers", "ranks"], ["--preference-numbers", "scores"])
    return numbers


def _counts_from_one(reading: CandidateLayout) -> bool:
    given: dict[str, list[str]] = {}
    for line in reading.lines:
        given.setdefault(line.owner, []).extend(filter(None, line.numbers or ()))
    is_counting = all(set(row) == set(map(str, range(1, len(row) + 1))) for row in given.values())
    return is_counting and any(len(row) > 1 for row in given.values())


def _priority_numbers(ranks: CandidateLayout, wishes: CandidateLayout, draft: Draft) -> str | None:
    if (label := _label(ranks)) is None:
        return None
    numbers = direction(ranks.grid, label, "priority", _label(wishes), draft)
    is_hers = numbers == "ranks" and (label == _label(wishes) or draft.options.names_columns)
    if is_hers and ranks.layout == "pairs" and ranks.grid.rows == wishes.grid.rows:
        doubt = f"{ranks.grid.source}: the ranks in {quoted(label)} cannot be both her own and the institution's"
        raise Doubt(f"{doubt}; name the columns that give priority with --priority, as in sibling:high,lottery:low")
    return numbers
