"""Programs with narrow assumptions, some of them also wrong. A default check must name exactly those assumptions."""

from collections.abc import Callable
from string import ascii_letters
from typing import Any, NamedTuple

from matchproof import Market, run

Lists = dict[str, list[str]]
Seats = dict[str, int]
Matching = dict[str, str | None]


def _da(preferences: Lists, priorities: Lists, capacities: Seats | None = None, mechanism: str = "da") -> Matching:
    return run(Market(preferences, priorities, capacities), mechanism)


def marriage(preferences: Lists, priorities: Lists) -> Matching:
    everyone = preferences | priorities
    if len(priorities) != len(preferences):
        raise ValueError("needs as many on each side")
    if len(everyone) != 2 * len(preferences) or any(len(row) != len(preferences) for row in everyone.values()):
        raise ValueError("needs complete lists, and distinct names")
    return _da(preferences, priorities)


def mutual_only(preferences: Lists, priorities: Lists, capacities: Seats) -> Matching:
    if {(a, h) for a in preferences for h in preferences[a]} != {(a, h) for h in priorities for a in priorities[h]}:
        raise ValueError("a pair is one-sided")
    return _da(preferences, priorities, capacities)


def ranks_everyone(preferences: Lists, priorities: Lists, capacities: Seats) -> Matching:
    ranks = {h: sorted(preferences, key=row.index) for h, row in priorities.items()}
    return _da(preferences, ranks, capacities)


def divides_by_seats(preferences: Lists, priorities: Lists, capacities: Seats) -> Matching:
    by_demand = sorted(priorities, key=lambda h: len(priorities[h]) / capacities[h])
    return _da(preferences, {h: priorities[h] for h in by_demand}, capacities)


def reads_first_choices(preferences: Lists, priorities: Lists, capacities: Seats) -> Matching:
    tidy = ({x: [row[0], *row[1:]] for x, row in side.items()} for side in (preferences, priorities))
    return _da(next(tidy), next(tidy), capacities)


def needs_room(preferences: Lists, priorities: Lists, capacities: Seats) -> Matching:
    assert sum(capacities.values()) >= len(preferences), "too few seats"
    return _da(preferences, priorities, capacities)


def parses_ids(preferences: Lists, priorities: Lists, capacities: Seats) -> Matching:
    for name in [*preferences, *priorities]:
        assert name[0].isalpha() and name.isascii() and name.lstrip(ascii_letters).isdigit(), "not an id"
    return _da(preferences, priorities, capacities)


def two_a_side(preferences: Lists, priorities: Lists, capacities: Seats) -> Matching:
    assert min(len(preferences), len(priorities)) > 1, "too small"
    return _da(preferences, priorities, capacities)


def fixed_arrays(preferences: Lists, priorities: Lists, capacities: Seats) -> Matching:
    if len(preferences) > 10 or len(priorities) > 10:
        raise IndexError("the arrays hold ten")
    return _da(preferences, priorities, capacities)


def housing(preferences: Lists, priorities: Lists) -> Matching:
    owners = {h: row[:1] for h, row in priorities.items()}
    assert sorted(a for row in owners.values() for a in row) == sorted(preferences), "each must own one house"
    assert len(owners) == len(preferences) and all(len(row) == len(owners) for row in priorities.values())
    return _da(preferences, priorities, mechanism="ttc")


def pads_her_list(preferences: Lists, priorities: Lists, capacities: Seats) -> Matching:
    padded = {a: list(dict.fromkeys([*row, *priorities])) for a, row in preferences.items()}
    return ranks_everyone(padded, priorities, capacities)


def ignores_extra_seats(preferences: Lists, priorities: Lists, capacities: Seats) -> Matching:
    return mutual_only(preferences, priorities, {h: min(1, seats) for h, seats in capacities.items()})


def swapped_and_strict(preferences: Lists, priorities: Lists, capacities: Seats) -> Matching:
    mutual_only(preferences, priorities, capacities)
    return _da(preferences, priorities, capacities, "ipda")


def two_wrongs(preferences: Lists, priorities: Lists, capacities: Seats) -> Matching:
    padded = {h: list(dict.fromkeys([*row, *preferences])) for h, row in priorities.items()}
    return _da(preferences, padded, {h: seats or 1 for h, seats in capacities.items()})


class Program(NamedTuple):
    function: Callable[..., Matching]
    findings: list[str]
    passes_with: dict[str, Any] | None
    spec: str = "da"


def _under(*assume: str, size: str | None = None, **more: str) -> dict[str, Any]:
    return {"assume": list(assume), "size": size, **more}


PROGRAMS = [
    Program(marriage, ["crash", "crash"], _under("balanced", "complete", "distinct-names")),
    Program(mutual_only, ["crash"], _under("mutual")),
    Program(ranks_everyone, ["crash"], _under("complete-priorities")),
    Program(divides_by_seats, ["crash"], _under("positive-seats")),
    Program(reads_first_choices, ["crash"], _under("nonempty")),
    Program(needs_room, ["crash"], _under("enough-seats")),
    Program(parses_ids, ["crash"], _under("plain-names")),
    Program(two_a_side, ["crash"], _under(min_size="2x2")),
    Program(fixed_arrays, ["crash"], _under(size="10x10")),
    Program(housing, ["crash", "crash"], _under("owners"), "ttc"),
    Program(pads_her_list, ["wrong", "crash"], _under("complete")),
    Program(ignores_extra_seats, ["wrong", "crash"], _under("mutual", "one-seat")),
    Program(swapped_and_strict, ["wrong", "crash"], None),
    Program(two_wrongs, ["wrong", "wrong"], _under("mutual", "positive-seats")),
]
