"""Checks that the markets which the Python builds meet the hypotheses of `augmented-menu` and `lower-bound-family`.

A theorem about "any market in the family" would be empty if no market were. So each real construction is turned into
values for the theorem's variables, on which its hypothesis can be evaluated.
"""

from collections.abc import Callable, Collection, Iterator, Mapping
from random import Random
from typing import Any

from ...harness.markets.lazy import each
from ...harness.result import Failure
from ...impls.da.augmented import augment, menu_in
from ...spec.logic.terms import Symbol
from ...spec.logic.values import World
from ...spec.markets.lists import Lists, Sides, Written
from ...spec.markets.market import Market, sides_of
from ...spec.vocabulary import ipda, matched
from ..appendix import augmented, family
from ..descriptions.memory import Entry, HardFamily
from ..variables import h, i, m
from .records import Values, is_true, world_for

_AUGMENTS = augmented.augments(m, augmented.aug, i, augmented.w)
_TRIES = matched(ipda(augmented.aug), augmented.d_try(augmented.w, h), augmented.h_try(augmented.w, h))
_IN_FAMILY = family.in_family(m, family.w, i)
FAMILY_SIZES = 4, 8, 12, 16
_DRAWS = 5  # Random profiles at each of those sizes, besides the fullest and the emptiest.


def _define(world: World, word: Symbol[Any], table: Mapping[str, object]) -> None:
    """Gives a part of a record its meaning. A world has just one value of that record, so it is not looked at."""

    def meaning(_: None, x: str) -> object:
        return table[x]

    world[word.name] = meaning


def _as_real(lists: Lists, everyone: Collection[str]) -> Written:
    """These lists under their names in the augmented market. The added agents list nothing."""
    real = {f"real {x}": [f"real {y}" for y in lists.read(x)] for x in lists.agents}
    return Written(dict.fromkeys(everyone, ()) | real)


def augmented_values(
    sides: Sides, applicant: str, build: Callable[[Lists, Lists, str], Sides] = augment
) -> tuple[World, Values]:
    """Both markets with the same agents, as `augments` has them. The roles are read from the agents' names.

    A real agent whom the construction leaves out, as it should i, lists nothing in the augmented market.
    """
    built = build(*sides, applicant)
    lists = [
        {f"real {x}": () for x in real.agents} | {x: tuple(side.read(x)) for x in side.agents}
        for real, side in zip(sides, built, strict=True)
    ]
    aug = Sides(*map(Written, lists))
    world = world_for(aug)
    names = world["Institution"]
    _define(world, augmented.is_real, {x: x.startswith("real ") for side in lists for x in side})
    for role, words in (("try", (augmented.d_try, augmented.h_try)), ("fail", (augmented.d_fail, augmented.h_fail))):
        for word in words:
            _define(world, word, {g: f"{role} {g.partition(' ')[2]}" for g in names})
    market = Sides(*map(_as_real, sides, lists))
    return world, {m: market, augmented.aug: aug, i: f"real {applicant}", augmented.w: None}


def augmented_follows(market: Market, build: Callable[[Lists, Lists, str], Sides] = augment) -> Failure | None:
    """The Python builds the market that the theorem is about, and reads the menu off it as the theorem does."""
    sides = sides_of(market)
    for a in each(market, sides.preferences.agents):
        world, values = augmented_values(sides, a, build)
        if not is_true(_AUGMENTS, world, values):
            return Failure("The Python's augmented market is not the one of the theorem.", a)
        menu = {g for g in sides.priorities.agents if is_true(_TRIES, world, {**values, h: f"real {g}"})}
        if menu != menu_in(build(*sides, a)):
            return Failure("The Python reads another menu off the augmented market than the theorem does.", a)
    return None


def family_values(hard: HardFamily, dropped: Collection[Entry]) -> tuple[World, Values]:
    sides = sides_of(hard.market(dropped))
    world = world_for(sides)
    applicants = sides.preferences.agents
    for word, cycles in ((family.is_top, hard.top), (family.is_bottom, hard.bottom)):
        _define(world, word, dict.fromkeys(applicants, False) | {f"d{j}": True for j in cycles})
    # These three must name some agent even for an applicant who heads no cycle. Any will do.
    cycle = dict.fromkeys(applicants, 1) | {f"d{j}": j for j in [*hard.top, *hard.bottom]}
    for word, name in ((family.twin, "d{}'"), (family.home, "h{}"), (family.away, "h{}'")):
        _define(world, word, {a: name.format(j) for a, j in cycle.items()})
    return world, {m: sides, family.w: None, i: "i"}


def _profiles(hard: HardFamily) -> Iterator[list[Entry]]:
    rng, optional = Random(hard.n), hard.links + hard.endings
    yield from ([], optional)
    yield from ([entry for entry in optional if rng.getrandbits(1)] for _ in range(_DRAWS))


def outside_the_family(hard: HardFamily) -> str | None:
    """Words the first of some real profiles that does not meet the hypothesis of the theorem, or is not as asked."""
    for dropped in _profiles(hard):
        world, values = family_values(hard, dropped)
        if not is_true(_IN_FAMILY, world, values):
            return f"the Python's market at n = {hard.n} is not in the theorem's family, with {dropped} dropped"
        if dropped != [(d, g) for d, g in hard.links + hard.endings if values[m].preferences.score(d, g) is None]:
            return f"the Python's market at n = {hard.n} does not lack just the entries {dropped}"
    return None
