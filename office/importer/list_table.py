"""Turns a table whose layout has been chosen into one side's lists.

    school,student,score
    north,ana,90
    north,bo,90

Here north's list is [["ana", "bo"]], a tie. Whether a lower or a higher number is better comes from an option or from
the header, and is never guessed from the values.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from ...spec.text.errors import Doubt
from ...spec.text.quoting import counted, quoted
from ..tables import header_words
from ..tables.grid import Grid
from ..tables.layouts import CandidateLayout
from ..tables.values import SideLists, is_number, noise, ordered, parse_all
from .draft import Draft

_IF_PAIRS = " (if this is a table of pairs, name its further columns with --ignore-column)"


class Cell(NamedTuple):
    """The rank or score, still as text, that `owner` gives to `name`."""

    place: str | int  # A number stands for that line, which saves memory in a large table.
    owner: str
    name: str
    number: str


def direction(grid: Grid, label: str, side: str, other_label: str | None, draft: Draft) -> str:
    """Says whether the numbers of the "preference" or the "priority" side are "ranks" or "scores".

    `label` is their header, and `other_label` that of the other side's numbers, if it has any. In that case --numbers
    may be meant only for the other side, so a header that disagrees with it can win.
    """
    options = draft.options
    if own := options.preference_numbers if side == "preference" else options.priority_numbers:
        return own
    told, said = options.numbers, header_words.ranks_or_scores(label)
    if told and said and told != said:
        if other_label is not None and header_words.ranks_or_scores(other_label) != said:
            return said
        draft.warnings.append(f"{grid.source}: column {quoted(label)} is read as {told}, as --numbers says")
    if not (numbers := told or said):
        option = "--numbers" if other_label is None else f"--{side}-numbers"
        doubt = f"{grid.source}: is a lower or a higher number better? Say so with --numbers ranks or scores"
        raise Doubt(f"{doubt}, or --{side}-numbers for this side alone", [option, "ranks"], [option, "scores"])
    return numbers


def ranked(grid: Grid, cells: Sequence[Cell], numbers: str, unlisted: Collection[str], draft: Draft) -> SideLists:
    """Each owner's list, sorted by its numbers. An empty cell, or one with a value in `unlisted`, is left off."""
    source = grid.source
    values = parse_all({cell.number for cell in cells}, grid.decimal_mark)
    unlisted_values = set(parse_all(list(filter(is_number, unlisted)), ".").values())
    better = min if numbers == "ranks" else max
    by_owner: dict[str, dict[str, float]] = {}
    repeats: list[str] = []
    for place, owner, name, text in cells:
        value = values[text]
        if not text or text in unlisted or value in unlisted_values:
            continue
        if isinstance(value, str):
            where = f"line {place}" if isinstance(place, int) else place
            draft.problems.add(f"{source}: {where}", f"{quoted(text)} {value}")
            continue
        if draft.options.round is not None:
            value = round(value, draft.options.round)
        own = by_owner.setdefault(owner, {})
        if name in own:
            repeats.append(owner)
        own[name] = better(value, own.get(name, value))
    draft.warn_of_repeats(source, repeats)
    if close := next(filter(None, (noise(own.values()) for own in by_owner.values())), None):
        cause = "differ only by a rounding error, but do not count as a tie"
        draft.warnings.append(f"{source}: {close[0]} and {close[1]} {cause}; see --round")
    return {owner: ordered(own, numbers) for owner, own in by_owner.items()}


def check_names(candidate: CandidateLayout, known: Collection[str], role: str, draft: Draft) -> None:
    """Records a problem for each owner who is missing or repeated, and for each listed name that is not `known`."""
    source = candidate.grid.source
    if candidate.flaws:
        names = candidate.lines[0].names
        twice = sorted({name for name in names if names.count(name) > 1})
        draft.problems.add(source, f"{quoted(twice)} is repeated in the matrix")
    seen: set[str] = set()
    unknown: set[str] = set()
    for line in candidate.lines:
        place = f"{source}: {line.place}"
        if not line.owner:
            draft.problems.add(place, "has no name to say whose list it is")
        elif line.owner in seen and candidate.layout != "pairs":
            draft.problems.add(place, f"{quoted(line.owner)} is repeated{_IF_PAIRS}")
        seen.add(line.owner)
        for name in line.names:
            if name not in known and name not in unknown:
                unknown.add(name)
                advice = "; see --ignore-column, --unacceptable and --layout if it is not meant as a name"
                draft.require(place, name, known, role, advice)


def lists_of(candidate: CandidateLayout, numbers: str | None, unlisted: Collection[str], draft: Draft) -> SideLists:
    source = candidate.grid.source
    how = f"{source}: {candidate.describe()}; {counted(len(candidate.owners), 'list')}"
    if numbers is None or not candidate.has_numbers:
        draft.read.append(how)
        repeating = (line.owner for line in candidate.lines if len(set(line.names)) < len(line.names))
        draft.warn_of_repeats(source, repeating)
        return {line.owner: list(dict.fromkeys(line.names)) for line in candidate.lines}
    draft.read.append(f"{how}; a {'lower' if numbers == 'ranks' else 'higher'} number is better")
    cells = [
        Cell(line.place, line.owner, name, number)
        for line in candidate.lines
        for name, number in zip(line.names, line.numbers or (), strict=True)
    ]
    return {owner: [] for owner in candidate.owners} | ranked(candidate.grid, cells, numbers, unlisted, draft)
