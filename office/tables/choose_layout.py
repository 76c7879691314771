"""Chooses the reading of each table under which the names on the two sides agree. It never guesses."""

from collections.abc import Callable, Collection, Sequence
from itertools import product
from typing import NamedTuple, TypeVar

from ...spec.text.errors import BadInput, Doubt
from ...spec.text.quoting import listing
from . import header_words
from .layouts import CandidateLayout

T = TypeVar("T")


class Hints(NamedTuple):
    layout: str | None
    rows: str | None
    numbers: str | None
    seated: Collection[str] | None  # The institutions in the table of capacities.


def misfit(reading: CandidateLayout, known: Collection[str], listed: Collection[str]) -> float:
    """How badly it reads, given the other side's owners and the names that they list. 0 is a fit."""
    unknown = sum(name not in known for name in reading.named)
    repeated = 0 if reading.layout == "pairs" else len(reading.lines) - len(reading.owners)
    flaws = reading.flaws + repeated + ("" in reading.owners)
    for row in [*reading.titles, reading.header or []]:  # What it skips must not be somebody's list.
        rest = [cell for cell in row[1:] if cell]
        labels = not row or (header_words.is_heading(row[0]) and row[0] not in listed)
        flaws += not labels and (row[0] in listed or any(cell in known for cell in rest))
    first = reading.lines[0]
    if reading.layout in ("rows", "pairs") and reading.header is None and first.owner not in listed:
        flaws += header_words.is_heading(first.owner) or not first.names  # A header or a title, taken for a person.
    if reading.layout == "columns":
        flaws += not reading.named
        flaws += sum(
            (header_words.is_heading(x) or header_words.is_choice(x)) and x not in listed for x in reading.owners if x
        )
    return unknown / (len(reading.named) or 1) + flaws / (len(reading.owners) + 1)


def _best(options: Sequence[T], key: Callable[[T], tuple[float, ...]]) -> list[T]:
    keys = [key(option) for option in options]
    return [option for option, value in zip(options, keys, strict=True) if value == max(keys)]


def _says_owner(reading: CandidateLayout, side: str) -> int:
    """Whether the heading of its names agrees (1) or disagrees (-1) that this side owns the lists."""
    said = header_words.side(reading.label)
    return 0 if said is None or reading.layout == "rows" else 1 if (said == side) != reading.flipped else -1


def _as_told(reading: CandidateLayout, side: str, hints: Hints) -> bool:
    return reading.layout != "matrix" or hints.rows is None or (hints.rows == side) != reading.flipped


def _evidence(option: Sequence[CandidateLayout], hints: Hints) -> tuple[int, ...]:
    """What speaks for these readings, among those whose names fit equally well. The weightiest comes first."""
    sides, both = ("applicants", "institutions"), len(option) == 2
    as_laid_out = sum(reading.layout == hints.layout for reading in option)
    rows_as_told = sum(_as_told(reading, side, hints) for reading, side in zip(option, sides, strict=False))
    uses_numbers = both and bool(hints.numbers) and any(reading.has_numbers for reading in option)
    all_have_seats = both and len(option[1].owners) <= len(hints.seated or ())
    as_headed = sum(map(_says_owner, option, sides))
    owners_first = -sum(reading.flipped for reading in option if reading.layout == "pairs")
    # Each table has its own side down its rows, and the two sides' names differ.
    natural = not any(reading.flipped for reading in option) and option[0].owners.keys() != option[-1].owners.keys()
    few_titles = -sum(len(reading.titles) for reading in option)
    return as_laid_out, rows_as_told, uses_numbers, all_have_seats, as_headed, owners_first, natural, few_titles


def _content(readings: Sequence[CandidateLayout]) -> object:
    return [[(line.owner, tuple(line.names), line.numbers) for line in reading.lines] for reading in readings]


def choose(
    preferences: Sequence[CandidateLayout], priorities: Sequence[CandidateLayout] | None, hints: Hints
) -> list[CandidateLayout]:
    """The reading of the preferences, and that of the priorities if there are any."""
    seated = hints.seated

    def badness(option: Sequence[CandidateLayout]) -> float:
        if len(option) == 1:
            named = [name for name in option[0].named if not header_words.is_choice(name)] if seated is None else seated
            return misfit(option[0], set(named), ())
        wishes, ranks = option
        # An institution that lists nobody has no row among pairs, but it has seats.
        known = {*ranks.owners, *(seated or ())} if ranks.layout == "pairs" else ranks.owners
        strangers = sum(name not in known for name in seated) / len(seated) if seated else 0
        return misfit(wishes, known, ranks.named) + misfit(ranks, wishes.owners, wishes.named) + strangers

    tables = [
        [r for r in preferences if _as_told(r, "applicants", hints)],
        *([] if priorities is None else [priorities]),
    ]
    options = [o for o in product(*tables) if hints.layout is None or any(r.layout == hints.layout for r in o)]
    if not options:
        raise BadInput(f"{preferences[0].grid.source}: cannot be read as {hints.layout or 'a table'}; see --layout")
    options = _best(options, lambda option: (-badness(option),))
    fits = badness(options[0]) == 0
    options = _best(options, lambda option: _evidence(option, hints))
    rival = next((option for option in options[1:] if _content(option) != _content(options[0])), None)
    if fits and rival:
        ours, other = next((a, b) for a, b in zip(options[0], rival, strict=True) if _content([a]) != _content([b]))
        layouts = list(dict.fromkeys([ours.layout, other.layout]))
        if layouts == ["matrix"]:
            doubt = f"{ours.grid.source}: its rows could be either side; say which with --rows"
            raise Doubt(doubt, ["--rows", "applicants"], ["--rows", "institutions"])
        remedy = (
            "say which with --layout" if len(layouts) > 1 else 'head its first column "name", so that the header shows'
        )
        remedies = (["--layout", layout] for layout in layouts if len(layouts) > 1)
        doubt = f"{ours.grid.source}: fits two readings ({listing(layouts)}); {remedy}"
        raise Doubt(doubt, *remedies, without=["--layout"])
    return list(options[0])
