"""Answers from the plain definitions, by trying every matching and every report. It is for tiny markets only.

An NxM market has (M + 1)^N matchings, and DA's definition compares each stable one with all the others.

The second half of the file, `some_matching`, looks for a stable matching where lists have ties. It reaches larger
markets, since it places one applicant at a time, and abandons a branch as soon as some pair is sure to block.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import product
from math import prod
from typing import NamedTuple

from ..spec import vocabulary
from ..spec.definitions import on_menu
from ..spec.logic.evaluate import compiled
from ..spec.logic.memo import memo
from ..spec.logic.terms import variable
from ..spec.logic.values import Pairs, World
from ..spec.markets.lists import Matching, Sides, prefers
from ..spec.matching_properties import MATCHING_PROPERTIES, plain_formula
from ..spec.mechanisms import DEFINITIONS, the_outcome
from ..spec.text.errors import NoConclusion

_m, _mu = variable(vocabulary.Market, "m"), variable(vocabulary.Matching, "mu")
_i, _h = variable(vocabulary.Applicant, "i"), variable(vocabulary.Institution, "h")
_MOST_TO_TRY = 2000  # Matchings. Z3 lists the stable ones of a small market in about the time that these take.


@memo
def _test(name: str) -> Callable[[World, Sides, Pairs], bool]:
    return compiled(plain_formula(name)(_m, _mu), _m, _mu)


def _solve(mechanism: str, world: World, sides: Sides) -> Pairs:
    found = [pairs for pairs in world["Matching"] if _test(mechanism)(world, sides, pairs)]
    return the_outcome(mechanism, sides, found)


@memo
def world(applicants: Sequence[str], institutions: Sequence[str]) -> World:
    """A world in which each mechanism means the one matching that satisfies its definition."""
    found = World(applicants, institutions)
    found.update({mechanism: partial(_solve, mechanism, found) for mechanism in DEFINITIONS})
    return found


def _world_of(sides: Sides) -> World:
    return world(tuple(sides.preferences.agents), tuple(sides.priorities.agents))


def accepts(name: str, sides: Sides, matching: Matching) -> bool:
    """Whether the matching meets the definition of the mechanism or the property with this name."""
    return _test(name)(_world_of(sides), sides, Pairs(matching.items()))


def matchings(name: str, sides: Sides) -> list[Matching]:
    """Every matching that `accepts` would."""
    here = _world_of(sides)
    return [pairs.matching(here["Applicant"]) for pairs in here["Matching"] if _test(name)(here, sides, pairs)]


def stable_matchings(sides: Sides) -> list[Matching] | None:
    """Tries only the matchings whose pairs list each other. None if even those are too many."""
    preferences, priorities = sides
    options = [
        [*(h for h in preferences.read(a) if priorities.score(h, a) is not None), None] for a in preferences.agents
    ]
    if prod(map(len, options)) > _MOST_TO_TRY:
        return None
    candidates = (dict(zip(preferences.agents, chosen, strict=True)) for chosen in product(*options))
    return [matching for matching in candidates if accepts("stable", sides, matching)]


def outcome(mechanism: str, sides: Sides) -> Matching:
    return _solve(mechanism, _world_of(sides), sides).matching(sides.preferences.agents)


@memo
def _on_menu(mechanism: str) -> Callable[[World, Sides, str, str], bool]:
    return compiled(on_menu(vocabulary.mechanism(mechanism), _m, _i, _h), _m, _i, _h)


def menu(mechanism: str, sides: Sides, applicant: str) -> frozenset[str]:
    here = _world_of(sides)
    return frozenset(h for h in here["Institution"] if _on_menu(mechanism)(here, sides, applicant, h))


class TooManyBranches(NoConclusion):
    """The search was given up. That says nothing of whether there is a matching."""


class _Option(NamedTuple):
    """A possible match for one applicant, and what must hold for her to be in no blocking pair there."""

    own: str | None
    fillers: dict[str, frozenset[str]]  # Each of these institutions must be full, and hold only these applicants.


def _options(sides: Sides, a: str, gainers: int, takers: dict[str, frozenset[str]]) -> Iterator[_Option]:
    preferences, priorities = sides
    open_to_her = [h for h in preferences.read(a) if a in takers[h]]
    better = {h: frozenset(b for b in takers[h] if prefers(priorities, h, b, a)) for h in open_to_her}
    no_worse = {h: frozenset(b for b in takers[h] if not prefers(priorities, h, a, b)) - {a} for h in open_to_her}
    for own in (*open_to_her, None):
        fillers: dict[str, frozenset[str]] = {}
        for h in open_to_her:
            if h != own and not prefers(preferences, a, own, h):
                # 1 if they block only when h strictly gains, and 2 if they never do.
                lacking = gainers - prefers(preferences, a, h, own)
                if lacking <= 1:
                    fillers[h] = no_worse[h] if lacking == 1 else better[h]
        yield _Option(own, fillers)


class _Branch(NamedTuple):
    """A partial matching, and what it requires of the applicants who are still to be placed."""

    matching: Matching
    free: dict[str, int]  # The seats that are left.
    takers: dict[str, frozenset[str]]  # For each institution, the applicants whom it holds or may still be given.
    must_fill: frozenset[str]  # The institutions that must end up full, or some pair would block.

    def placing(self, a: str, option: _Option) -> "_Branch | None":
        """The branch with a placed as the option says, or None if that cannot lead to a stable matching."""
        own, fillers = option
        if own is not None and not (self.free[own] and a in self.takers[own]):
            return None
        if any(h in fillers and b not in fillers[h] for b, h in self.matching.items()):
            return None
        matching = self.matching | {a: own}
        free = self.free if own is None else self.free | {own: self.free[own] - 1}
        takers = self.takers | {h: self.takers[h] & allowed for h, allowed in fillers.items()}
        must_fill = self.must_fill.union(fillers)
        waiting = {h: takers[h].difference(matching) for h in must_fill if free[h]}
        if any(len(waiting[h]) < free[h] for h in waiting):
            return None
        if len(frozenset[str]().union(*waiting.values())) < sum(free[h] for h in waiting):
            return None
        return _Branch(matching, free, takers, must_fill)


def some_matching(name: str, sides: Sides, most_branches: int) -> Matching | None:
    """A matching with this kind of stability, or None if there is none. Seats must be plain. Lists may have ties."""
    gainers = MATCHING_PROPERTIES[name].gainers
    assert gainers is not None
    preferences, priorities = sides
    seats = {h: priorities.seats(h) for h in priorities.agents}
    takers = {
        h: frozenset(a for a in priorities.read(h) if seats[h] and preferences.score(a, h) is not None) for h in seats
    }
    options = {a: list(_options(sides, a, gainers, takers)) for a in preferences.agents}
    branches = [_Branch({}, seats, takers, frozenset())]
    for _ in range(most_branches):
        if not branches:
            return None
        branch = branches.pop()
        if len(branch.matching) == len(options):
            return {a: branch.matching[a] for a in options}
        branches += reversed(_fewest_ways_on(branch, options))
    raise TooManyBranches(f"no {name} matching was found in {most_branches:,} branches")


def _fewest_ways_on(branch: _Branch, options: dict[str, list[_Option]]) -> list[_Branch]:
    """The ways to place the applicant who has the fewest, which keeps the search narrow."""
    every: list[list[_Branch]] = []
    for a in options:
        if a not in branch.matching:
            ways = [way for option in options[a] if (way := branch.placing(a, option))]
            if len(ways) <= 1:
                return ways
            every.append(ways)
    return min(every, key=len)
