"""Fills a draft from tables: preferences, priorities or a priority column, and capacities."""

from collections.abc import Collection, Sequence
from pathlib import Path

from ..text.errors import BadInput
from ..text.quoting import listing, quoted
from . import words
from .draft import Draft
from .fitting import Hints, choose
from .grid import Grid, as_name, read_grids
from .layouts import Reading, readings, starts
from .numbers import Entries, flat, is_number, noise, ordered, parse_all

_IF_PAIRS = " (if this is a table of pairs, name its further columns with --ignore-column)"
_MOST_SHARED_ENTRIES = 5_000_000


def grid_for(part: str, path: Path, draft: Draft) -> Grid:
    """The file's table or, in a workbook of several, the sheet that is named for this part."""
    grids = read_grids(path, draft.options.encoding)
    named = [grid for grid in grids if words.part(grid.sheet) == part]
    if len(named) != 1 and len(grids) > 1:
        draft.warnings.append(f"{path}: of the sheets {listing(grid.sheet for grid in grids)}, only the first was read")
    return named[0] if len(named) == 1 else grids[0]


def _values(grid: Grid, texts: Collection[str]) -> dict[str, float | str]:
    return parse_all(texts, "" if "semicolons" in grid.how else ".")


def read_capacities(grid: Grid, draft: Draft) -> dict[str, str]:
    """Fills in the seats, and returns where each institution was named."""
    table = [[cell.strip() for cell in row] for row in grid.rows]
    start = next((at for at, row in enumerate(table) if len(row) > 1 and any(map(is_number, row))), len(table))
    while start and len(table[start - 1]) > 1 and start > starts(table)[-1] + 1:  # A first row whose number is bad.
        start -= 1
    header = table[start - 1] if start and len(table[start - 1]) > 1 else []
    body, unwanted = table[start:], {name.strip().casefold() for name in draft.options.ignore_columns}
    columns = [
        at for at in range(max(map(len, body), default=0)) if "".join(header[at : at + 1]).casefold() not in unwanted
    ]
    labelled = [
        at for at in columns if at < len(header) and words.is_seats(header[at]) and not words.is_heading(header[at])
    ]
    numeric = [at for at in columns[1:] if any(is_number("".join(row[at : at + 1])) for row in body)]
    if len(columns) < 2 or len(seats := labelled or numeric) != 1:
        raise BadInput(
            f"{grid.source}: needs a column of names and one of seats; name any other numbers with --ignore-column"
        )
    rest = [at for at in columns if at != seats[0]]
    name = next((at for at in rest if words.side("".join(header[at : at + 1])) == "institutions"), rest[0])
    cells = [("".join(row[name : name + 1]), "".join(row[seats[0] : seats[0] + 1])) for row in body]
    values, places = parse_all({text for _, text in cells}, ""), dict[str, str]()
    for line, (cell, text) in zip(grid.lines[start:], cells, strict=True):
        place, h, value = f"{grid.source}: line {line}", as_name(cell), values[text]
        if h in places or not h:
            draft.problems.add(place, f"{quoted(h)} is repeated" if h else "has no name")
        elif text and (isinstance(value, str) or value < 0 or value % 1):
            draft.problems.add(
                place, f"{quoted(text)} {value if isinstance(value, str) else 'is not a whole number of seats from 0'}"
            )
        elif text:
            draft.capacities[h] = int(value)
        places[h] = place
    unused = [header[at] for at in range(len(header)) if at not in (name, *seats)]
    draft.warnings += [
        f'{grid.source}: column "{label}" is not used' for label in unused if label.casefold() not in unwanted
    ]
    draft.read.append(f"{grid.source}: {grid.how}; seats of {len(places):,} institutions, in column {seats[0] + 1}")
    return places


def _numbers(reading: Reading, label: str, draft: Draft) -> str:
    told, said = draft.options.numbers, words.numbers(label)
    if told and said and told != said:
        draft.warnings.append(f'{reading.grid.source}: column "{label}" is read as {told}, as --numbers says')
    if not (numbers := told or said):
        raise BadInput(
            f"{reading.grid.source}: is a lower or a higher number better? Say so with --numbers ranks or scores"
        )
    return numbers


def ranked(
    reading: Reading, cells: Sequence[tuple[str, str, str, str]], numbers: str, unlisted: str | None, draft: Draft
) -> dict[str, Entries]:
    """Lists from (place, owner, name, number) cells."""
    source, digits = reading.grid.source, draft.options.round
    values = _values(reading.grid, {text for *_, text in cells})
    nothing = parse_all([unlisted], ".")[unlisted] if unlisted and is_number(unlisted) else None
    scores: dict[str, dict[str, float]] = {}
    repeats: list[str] = []
    for place, owner, name, text in cells:
        if not text or text == unlisted or (value := values[text]) == nothing:
            continue
        if isinstance(value, str):
            draft.problems.add(f"{source}: {place}", f"{quoted(text)} {value}")
            continue
        row, value = scores.setdefault(owner, {}), value if digits is None else round(value, digits)
        repeats += [owner] * (name in row)
        row[name] = (min if numbers == "ranks" else max)(value, row.get(name, value))
    draft.warn_of_repeats(source, repeats)
    if close := next(filter(None, (noise(row.values()) for row in scores.values())), None):
        draft.warnings.append(f"{source}: {close[0]} and {close[1]} differ only by noise, yet are no tie; see --round")
    return {owner: ordered(row, numbers) for owner, row in scores.items()}


def lists_of(
    reading: Reading, known: Collection[str], role: str, unlisted: str | None, draft: Draft, numbers: str | None = None
) -> dict[str, Entries]:
    source, seen, strangers = reading.grid.source, set[str](), set[str]()
    for line in reading.lines:
        place = f"{source}: {line.place}"
        if not line.owner or (line.owner in seen and reading.layout != "pairs"):
            draft.problems.add(
                place, f"{quoted(line.owner)} is repeated{_IF_PAIRS}" if line.owner else "the list has no owner's name"
            )
        if reading.flaws and not seen:
            twice = sorted({name for name in line.names if line.names.count(name) > 1})
            draft.problems.add(source, f"{quoted(twice)} is repeated in the matrix")
        seen.add(line.owner)
        for name in line.names:
            if name not in known and name not in strangers:
                strangers.add(name)
                draft.require(place, name, known, role, "; see --ignore-column and --layout if it is not meant as one")
    how = f"{source}: {reading.describe()}; {len(seen):,} lists"
    if reading.lines[0].numbers is None:
        draft.read.append(how)
        draft.warn_of_repeats(source, (line.owner for line in reading.lines if len(set(line.names)) < len(line.names)))
        return {line.owner: list(dict.fromkeys(line.names)) for line in reading.lines}
    numbers = numbers or _numbers(reading, reading.number_label, draft)
    draft.read.append(f"{how}; a {'lower' if numbers == 'ranks' else 'higher'} number is better")
    cells = [
        (line.place, line.owner, *cell)
        for line in reading.lines
        for cell in zip(line.names, line.numbers or (), strict=True)
    ]
    return {owner: [] for owner in reading.owners} | ranked(reading, cells, numbers, unlisted, draft)


def _common_priorities(wishes: Reading, institutions: Collection[str], draft: Draft) -> None:
    label = draft.options.priority_column or ""
    # --numbers may be meant for the preferences, and then a header that says which it is has the last word.
    numbers = (wishes.lines[0].numbers is not None and words.numbers(label)) or _numbers(wishes, label, draft)
    cells = dict.fromkeys((line.owner, text) for line, text in zip(wishes.lines, wishes.common or (), strict=True))
    places = {line.owner: line.place for line in wishes.lines}
    order = ranked(
        wishes, [(places[a], "", a, text) for a, text in cells], numbers, draft.options.unacceptable_priority, draft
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


def read_tables(preferences: Grid, priorities: Grid | None, capacities: Grid | None, draft: Draft) -> None:
    options, grids = draft.options, [grid for grid in (preferences, priorities, capacities) if grid]
    headings = {cell.strip().casefold() for grid in grids for row in grid.rows[:10] for cell in row}
    for column in [*options.ignore_columns, *filter(None, [options.priority_column])]:
        if column.strip().casefold() not in headings:
            raise BadInput(f"{preferences.source}: no column is headed {quoted(column)}")
    seated = read_capacities(capacities, draft) if capacities else None

    def candidates(grid: Grid, common: str | None) -> list[Reading]:
        below = [other.rows[starts(other.rows)[-1] + 1 :] for other in grids if other is not grid]
        names = {*map(as_name, {cell for rows in below for row in rows for cell in row}), *(seated or ())}
        spelling = {name.casefold(): name for name in sorted(names)} | {name: name for name in names}
        if not (found := list(readings(grid, ignore=options.ignore_columns, common=common, spelling=spelling))):
            raise BadInput(f"{grid.source}: holds no lists")
        return found

    hints = Hints(options.layout, options.rows, options.numbers, seated)
    wishes, *others = choose(
        candidates(preferences, options.priority_column), priorities and candidates(priorities, None), hints
    )
    institutions = dict(others[0].owners if others else dict.fromkeys(seated) if seated else wishes.named)
    if others and others[0].layout == "pairs" and seated:
        institutions = _among_pairs(others[0], wishes, seated, draft)
    draft.preferences = lists_of(wishes, institutions, "an institution", options.unacceptable, draft)
    if others:
        ranks = lists_of(others[0], wishes.owners, "an applicant", options.unacceptable_priority, draft)
        draft.priorities = {h: ranks.get(h, []) for h in institutions}
    else:
        _common_priorities(wishes, institutions, draft)
    for h, place in (seated or {}).items():
        draft.require(place, h, institutions, "an institution")
