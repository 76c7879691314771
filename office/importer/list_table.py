"""From the chosen reading of a table to one side's lists."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from ...spec.text.errors import Doubt
from ...spec.text.quoting import quoted
from ..tables import header_words
from ..tables.grid import Grid
from ..tables.layouts import CandidateLayout
from ..tables.values import Entries, is_number, noise, ordered, parse_all
from .draft import Draft

_IF_PAIRS = " (if this is a table of pairs, name its further columns with --ignore-column)"


class Cell(NamedTuple):
    place: str
    owner: str
    name: str
    number: str


def direction(grid: Grid, label: str, side: str, other_label: str | None, draft: Draft) -> str:
    """Whether the numbers of the "preference" or the "priority" side are ranks or scores.

    Where the other side has numbers too, --numbers may be meant for that one, and then a header has the last word.
    """
    options = draft.options
    if own := options.preference_numbers if side == "preference" else options.priority_numbers:
        return own
    told, said = options.numbers, header_words.numbers(label)
    if told and said and told != said:
        if other_label is not None and header_words.numbers(other_label) != said:
            return said
        draft.warnings.append(f"{grid.source}: column {quoted(label)} is read as {told}, as --numbers says")
    if not (numbers := told or said):
        option = "--numbers" if other_label is None else f"--{side}-numbers"
        doubt = f"{grid.source}: is a lower or a higher number better? Say so with --numbers ranks or scores"
        raise Doubt(f"{doubt}, or --{side}-numbers for this side alone", [option, "ranks"], [option, "scores"])
    return numbers


def ranked(
    grid: Grid, cells: Sequence[Cell], numbers: str, unlisted: Collection[str], draft: Draft
) -> dict[str, Entries]:
    source, digits = grid.source, draft.options.round
    values = parse_all({cell.number for cell in cells}, grid.decimal_mark)
    nothing = set(parse_all(list(filter(is_number, unlisted)), ".").values())
    better = min if numbers == "ranks" else max
    scores: dict[str, dict[str, float]] = {}
    repeats: list[str] = []
    for place, owner, name, text in cells:
        value = values[text]
        if not text or text in unlisted or value in nothing:
            continue
        if isinstance(value, str):
            draft.problems.add(f"{source}: {place}", f"{quoted(text)} {value}")
            continue
        if digits is not None:
            value = round(value, digits)
        row = scores.setdefault(owner, {})
        if name in row:
            repeats.append(owner)
        row[name] = better(value, row.get(name, value))
    draft.warn_of_repeats(source, repeats)
    if close := next(filter(None, (noise(row.values()) for row in scores.values())), None):
        draft.warnings.append(f"{source}: {close[0]} and {close[1]} differ only by noise, yet are no tie; see --round")
    return {owner: ordered(row, numbers) for owner, row in scores.items()}


def check_names(reading: CandidateLayout, known: Collection[str], role: str, draft: Draft) -> None:
    source = reading.grid.source
    if reading.flaws:
        names = reading.lines[0].names
        twice = sorted({name for name in names if names.count(name) > 1})
        draft.problems.add(source, f"{quoted(twice)} is repeated in the matrix")
    seen: set[str] = set()
    strangers: set[str] = set()
    for line in reading.lines:
        place = f"{source}: {line.place}"
        if not line.owner:
            draft.problems.add(place, "the list has no owner's name")
        elif line.owner in seen and reading.layout != "pairs":
            draft.problems.add(place, f"{quoted(line.owner)} is repeated{_IF_PAIRS}")
        seen.add(line.owner)
        for name in line.names:
            if name not in known and name not in strangers:
                strangers.add(name)
                advice = "; see --ignore-column, --unacceptable and --layout if it is not meant as one"
                draft.require(place, name, known, role, advice)


def lists_of(
    reading: CandidateLayout, numbers: str | None, unlisted: Collection[str], draft: Draft
) -> dict[str, Entries]:
    source = reading.grid.source
    how = f"{source}: {reading.describe()}; {len(reading.owners):,} lists"
    if numbers is None or not reading.has_numbers:
        draft.read.append(how)
        draft.warn_of_repeats(source, (line.owner for line in reading.lines if len(set(line.names)) < len(line.names)))
        return {line.owner: list(dict.fromkeys(line.names)) for line in reading.lines}
    draft.read.append(f"{how}; a {'lower' if numbers == 'ranks' else 'higher'} number is better")
    cells = [
        Cell(line.place, line.owner, name, number)
        for line in reading.lines
        for name, number in zip(line.names, line.numbers or (), strict=True)
    ]
    return {owner: [] for owner in reading.owners} | ranked(reading.grid, cells, numbers, unlisted, draft)
