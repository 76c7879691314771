"""Chooses the layout of each table under which the names on the two sides agree.

    preferences        priorities
    ana,north,south    north,bo,ana
    bo,south           south,ana,bo

Read by rows, every name that one table lists owns a list in the other. Read by columns, "ana" would list "bo", who is
not an institution. So both are read by rows.

Among equally good fits, the options and the headers decide. If two perfect fits remain and give different lists, the
user is asked. If nothing fits, the nearest is returned, so that the caller can name the cells that are wrong.
"""

from collections.abc import Callable, Collection, Sequence
from itertools import product
from typing import NamedTuple, TypeVar

from ...spec.text.errors import BadInput, Doubt
from ...spec.text.quoting import listing
from . import header_words
from .layouts import CandidateLayout

T = TypeVar("T")


class Hints(NamedTuple):
    """What the options and the table of capacities say about the layout."""

    layout: str | None
    rows: str | None
    numbers: str | None
    seated: Collection[str] | None  # The institutions in the table of capacities, if there is one.


def misfit(candidate: CandidateLayout, known: Collection[str], listed: Collection[str]) -> float:
    """How badly a candidate fits the other side's owners (`known`) and the names that they list. 0 is a perfect fit."""
    unknown = sum(name not in known for name in candidate.named)
    repeated = 0 if candidate.layout == "pairs" else len(candidate.lines) - len(candidate.owners)
    flaws = candidate.flaws + repeated + ("" in candidate.owners)
    for row in [*candidate.titles, candidate.header or []]:  # A skipped row must not be somebody's list.
        rest = [cell for cell in row[1:] if cell]
        labels = not row or (header_words.is_heading(row[0]) and row[0] not in listed)
        flaws += not labels and (row[0] in listed or any(cell in known for cell in rest))
    first = candidate.lines[0]
    if candidate.layout in ("rows", "pairs") and candidate.header is None and first.owner not in listed:
        flaws += header_words.is_heading(first.owner) or not first.names  # A header or a title, taken for a person.
    if candidate.layout == "columns":
        flaws += not candidate.named
        never_listed = [owner for owner in candidate.owners if owner and owner not in listed]
        flaws += sum(header_words.is_heading(owner) or header_words.is_choice(owner) for owner in never_listed)
    return unknown / (len(candidate.named) or 1) + flaws / (len(candidate.owners) + 1)


def _best(options: Sequence[T], key: Callable[[T], tuple[float, ...]]) -> list[T]:
    keys = [key(option) for option in options]
    return [option for option, value in zip(options, keys, strict=True) if value == max(keys)]


def _says_owner(candidate: CandidateLayout, side: str) -> int:
    """1 if the header agrees that this side owns the lists, -1 if it disagrees, and 0 if it does not say."""
    said = header_words.side(candidate.label)
    return 0 if said is None or candidate.layout == "rows" else 1 if (said == side) != candidate.flipped else -1


def _as_told(candidate: CandidateLayout, side: str, hints: Hints) -> bool:
    """Whether the candidate agrees with --rows."""
    return candidate.layout != "matrix" or hints.rows is None or (hints.rows == side) != candidate.flipped


def _evidence(option: Sequence[CandidateLayout], hints: Hints) -> tuple[int, ...]:
    """What speaks for these candidates, among those whose names fit equally well. The weightiest comes first."""
    sides = ("applicants", "institutions")
    both = len(option) == 2
    as_laid_out = sum(candidate.layout == hints.layout for candidate in option)
    rows_as_told = sum(_as_told(candidate, side, hints) for candidate, side in zip(option, sides, strict=False))
    uses_numbers = both and bool(hints.numbers) and any(candidate.has_numbers for candidate in option)
    all_have_seats = both and len(option[1].owners) <= len(hints.seated or ())
    as_headed = sum(map(_says_owner, option, sides))
    owners_first = -sum(candidate.flipped for candidate in option if candidate.layout == "pairs")
    # Each table has its own side down its rows, and the two sides' names differ.
    natural = not any(candidate.flipped for candidate in option) and option[0].owners.keys() != option[-1].owners.keys()
    few_titles = -sum(len(candidate.titles) for candidate in option)
    return as_laid_out, rows_as_told, uses_numbers, all_have_seats, as_headed, owners_first, natural, few_titles


def _content(candidates: Sequence[CandidateLayout]) -> object:
    return [[(line.owner, tuple(line.names), line.numbers) for line in candidate.lines] for candidate in candidates]


def choose_layouts(
    preferences: Sequence[CandidateLayout], priorities: Sequence[CandidateLayout] | None, hints: Hints
) -> list[CandidateLayout]:
    """The layout of the preferences, followed by that of the priorities if there are any."""
    seated = hints.seated

    def badness(option: Sequence[CandidateLayout]) -> float:
        if len(option) == 1:
            named = [name for name in option[0].named if not header_words.is_choice(name)] if seated is None else seated
            return misfit(option[0], set(named), ())
        applicants, institutions = option
        # An institution that lists nobody has no row among pairs, but it has seats.
        known = {*institutions.owners, *(seated or ())} if institutions.layout == "pairs" else institutions.owners
        unknown = sum(name not in known for name in seated) / len(seated) if seated else 0
        return (
            misfit(applicants, known, institutions.named)
            + misfit(institutions, applicants.owners, applicants.named)
            + unknown
        )

    allowed = [candidate for candidate in preferences if _as_told(candidate, "applicants", hints)]
    tables = [allowed] if priorities is None else [allowed, priorities]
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
            doubt = f"{ours.grid.source}: its rows could be the applicants or the institutions; say which with --rows"
            raise Doubt(doubt, ["--rows", "applicants"], ["--rows", "institutions"])
        doubt = f"{ours.grid.source}: can be read in two ways ({listing(layouts)})"
        if len(layouts) == 1:
            raise Doubt(f'{doubt}; head its first column "name", to show which row is the header', without=["--layout"])
        raise Doubt(f"{doubt}; say which with --layout", *(["--layout", it] for it in layouts), without=["--layout"])
    return list(options[0])
