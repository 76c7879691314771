"""The ways in which a property of a mechanism may change a market: a lie, one more seat, an applicant who leaves.

Strategyproofness, say, compares the matching on a market m with the matching after one applicant changes her list. An
`Edit` is such a kind of change, and it has two forms. A solver reads it as a formula: `reporting(m, i, r)`. A search
tries it as the `Change`s that it allows on a given market: "d1 reports [h2]", "d1 reports [h2, h1]", and so on.
`markets/edits.py` applies one of those to a `Market`.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations, product
from typing import Any, NamedTuple

from .logic.connectives import every, same
from .logic.evaluate import compiled
from .logic.terms import ONE, ZERO, Formula, Number, Term, subterms, variable
from .logic.values import rankings, world_of
from .markets.lists import Lists, Sides
from .text.quoting import listing
from .vocabulary import NOTHING, Applicant, Institution, Market, Preference, Priority, list_of, reporting, seats

# The variables that the edits share with the formulas of `mechanism_properties.py`.
m, edited = variable(Market, "m"), variable(Market, "edited")
i, h = variable(Applicant, "i"), variable(Institution, "h")
r, p = variable(Preference, "r"), variable(Priority, "p")
Reports = Mapping[str, tuple[str, ...]]
_NONE: Reports = {}


class Change(NamedTuple):
    """One particular change to one particular market."""

    values: tuple[Any, ...]  # The value of each of the edit's variables.
    preferences: Reports = _NONE  # Only the lists that change.
    priorities: Reports = _NONE
    grows: str | None = None  # The institution that gains one seat.
    leaves: str | None = None  # The applicant who leaves.

    def __str__(self) -> str:
        reports = [*self.preferences.items(), *self.priorities.items()]
        words = [f"{x} reports [{listing(report)}]" for x, report in reports]
        if self.grows:
            words.append(f"{self.grows} has one more seat")
        if self.leaves:
            words.append(f"{self.leaves} leaves")
        return " and ".join(words) or "no list changes"


@dataclass(frozen=True, eq=False)
class Edit:
    """A kind of change to a market."""

    variables: tuple[Term, ...]  # What picks out one change, such as the liar i and her report r.
    # The market after the change. Where no term can say it, this is the variable `edited`, limited by `condition`.
    result: Market
    every: Callable[[Sides], Iterator[Change]]  # Lists the changes of this kind to a given market.
    # What may differ afterwards: "preferences", "priorities", "seats" or "applicants". It also holds "a given list" if
    # the report is a particular one, such as the empty list, which an assumption might rule out.
    touches: frozenset[str]
    condition: Formula | None = None


def change_to(result: Market, variables: Sequence[Term], sides: Sides, values: tuple[Any, ...]) -> Change:
    """The lists that differ in `result`, a term built of `reporting`, when its variables have these values."""
    after: Sides = compiled(result, m, *variables)(world_of(sides), sides, *values)
    preferences, priorities = map(_differing, sides, after)
    return Change(values, preferences, priorities)


def _differing(old: Lists, new: Lists) -> Reports:
    if old is new:
        return {}
    return {x: report for x in old.agents if (report := tuple(new.read(x))) != tuple(old.read(x))}


def _every_value(result: Market, variables: Sequence[Term], sides: Sides) -> Iterator[Change]:
    """One change for each value of the variables. Some change nothing, but a formula speaks of those too."""
    world = world_of(sides)
    cases = product(*(world[type(v).__name__] for v in variables))
    return (change_to(result, variables, sides, values) for values in cases)


def by_reports(result: Market) -> Edit:
    """The edit that a term such as `reporting(m, i, r)` describes."""
    variables = tuple(v for v in result.free if v is not m)
    touches: set[str] = set()
    for _, reporter, report in (part.args for part in subterms(result) if isinstance(part, Market) and part.args):
        touches.add("preferences" if isinstance(reporter, Applicant) else "priorities")
        if not report.is_variable:
            touches.add("a given list")
    return Edit(variables, result, partial(_every_value, result, variables), frozenset(touches))


def _other_lists(own: Lists, others: Lists) -> Iterator[tuple[str, tuple[str, ...]]]:
    reports = rankings(others.agents)
    for x in own.agents:
        truth = tuple(own.read(x))
        yield from ((x, report) for report in reports if report != truth)


def _lies(sides: Sides) -> Iterator[Change]:
    return (Change((a, report), {a: report}) for a, report in _other_lists(sides.preferences, sides.priorities))


def _rerankings(sides: Sides) -> Iterator[Change]:
    return (Change((g, report), {}, {g: report}) for g, report in _other_lists(sides.priorities, sides.preferences))


def joint_lies(sides: Sides, applicants: Sequence[str]) -> Iterator[Change]:
    """Every way for some of these applicants all to lie at once. Fewer liars come first."""
    reports = rankings(sides.priorities.agents)
    lies = {a: [report for report in reports if report != tuple(sides.preferences.read(a))] for a in applicants}
    for size in range(len(applicants)):
        for liars in combinations(applicants, size + 1):
            for their_lies in product(*(lies[a] for a in liars)):
                yield Change((), dict(zip(liars, their_lies, strict=True)))


def _all_joint_lies(sides: Sides) -> Iterator[Change]:
    return joint_lies(sides, sides.preferences.agents)


def _more_seats(sides: Sides) -> Iterator[Change]:
    return (Change((g,), grows=g) for g in sides.priorities.agents)


def _departures(sides: Sides) -> Iterator[Change]:
    applicants = sides.preferences.agents
    return (Change((a,), leaves=a) for a in applicants if len(applicants) > 1)


def _has_more_seats(g: Institution, more: Number) -> Formula:
    return (seats(m, g) + more <= seats(edited, g)) & (seats(edited, g) <= seats(m, g) + more)


_SAME_PREFERENCES = every(same(list_of(m, a), list_of(edited, a)) for a in Applicant)
_SAME_PRIORITIES = every(same(list_of(m, g), list_of(edited, g)) for g in Institution)
_ONE_MORE = _has_more_seats(h, ONE) & every(same(g, h) | _has_more_seats(g, ZERO) for g in Institution)
_SAME_SEATS = every(_has_more_seats(g, ZERO) for g in Institution)

LIE = replace(by_reports(reporting(m, i, r)), every=_lies)
RERANKING = replace(by_reports(reporting(m, h, p)), every=_rerankings)
JOINT_LIE = Edit((), edited, _all_joint_lies, LIE.touches, _SAME_PRIORITIES & _SAME_SEATS)
ONE_MORE_SEAT = Edit((h,), edited, _more_seats, frozenset({"seats"}), _SAME_PREFERENCES & _SAME_PRIORITIES & _ONE_MORE)
# A formula cannot remove an applicant, so there she lists nothing. Every built-in mechanism treats the two alike.
LEAVING = Edit((i,), reporting(m, i, NOTHING), _departures, frozenset({"applicants"}))
