"""Values on which to evaluate the theorems about the appendices, for `trusted-facts`.

The other theorems are tried on every value of their variables. These have too many states for that, and the smallest
market in which some of them say anything is 5x4. So they get the states that their programs reach, and the markets
that the real constructions give.
"""

from collections.abc import Callable, Iterator
from itertools import combinations, product
from random import Random
from typing import Any

from ...harness.markets.random_markets import random_market
from ...harness.markets.space import Space
from ...harness.result import Size
from ...spec.logic.values import World
from ...spec.markets.lists import Sides
from ...spec.markets.market import sides_of
from ..appendix import akl, augmented, family, unroll
from ..claim import ONE_SEAT
from ..descriptions.memory import HardFamily
from ..kernel.programs import Program, Record
from ..theorems.appendices import akl_invariant, lower_bound, unroll_invariant
from ..variables import h, i, m, r
from .constructions import augmented_values, family_values
from .records import BLANK, Filling, State, Values, next_states, world_with_runs

Cases = Iterator[tuple[World, Values]]
SIZES = (1, 1), (2, 2), (3, 2), (2, 3), (3, 3)
MARKETS = 6  # At each size.
_HARD = HardFamily(4)
_OPTIONAL = _HARD.links + _HARD.endings
_PROFILES = [chosen for k in range(len(_OPTIONAL) + 1) for chosen in combinations(_OPTIONAL, k)]
_FIRST_STATE, _RESUMED = Filling(akl.first_state(m)), Filling(unroll.RESUMED)


def _markets(*sizes: Size) -> Iterator[Sides]:
    rng, space = Random(0), Space(assume=ONE_SEAT)
    return (sides_of(random_market(rng, space, size)) for size in sizes for _ in range(MARKETS))


def _moves(program: Program[Any], world: World, *inputs: Any) -> Iterator[tuple[State, State]]:
    """Each step of each run, and each last state paired with itself."""
    waiting, seen = [inputs[-1]], {inputs[-1]}
    while waiting:
        old = waiting.pop()
        after = list(next_states(program, world, old, *inputs))
        yield from ((old, new) for new in after or [old])
        waiting += (new for new in dict.fromkeys(after) if new not in seen)
        seen.update(after)


def _of_akl() -> Cases:
    for sides in _markets(*SIZES):
        world = world_with_runs(sides)
        start = _FIRST_STATE(world, {m: sides})
        for s, t in _moves(akl.AKL, world, sides, start):
            yield world, {m: sides, akl.start: start, akl.s: s, akl_invariant.t: t}


def _of_unroll() -> Cases:
    """Random markets this small seldom leave a rotation for Phase 2. Those of the lower bound's family do."""
    for sides in (*_markets(*SIZES), *(sides_of(_HARD.market(dropped)) for dropped in _PROFILES)):
        world = world_with_runs(sides)
        fixed: Values = {m: sides, i: world["Applicant"][0], unroll.empty: BLANK}
        for u, v in _moves(unroll.UNROLL, world, *fixed.values()):
            values: Values = {**fixed, unroll.u: u, unroll_invariant.v: v, r: world["Institution"]}
            start = _RESUMED(world, values)
            resumed = list(_moves(akl.AKL, world, sides, start)) if u == v else [(start, start)]
            for (s, t), g in product(resumed, world["Institution"]):
                yield world, {**values, akl.start: start, akl.s: s, akl_invariant.t: t, h: g}


def _of_augmented() -> Cases:
    """A menu tries every report, and with three real institutions there would be a million."""
    for sides in _markets(*(size for size in SIZES if size[1] < 3)):
        world, values = augmented_values(sides, sides.preferences.agents[0])
        yield from ((world, {**values, h: g}) for g in world["Institution"])


def _of_family() -> Cases:
    profiles = [family_values(_HARD, dropped) for dropped in _PROFILES]
    for (world, values), (_, others) in product(profiles, repeat=2):
        for d, e in product(world["Applicant"], repeat=2):
            yield world, {**values, lower_bound.other: others[m], lower_bound.d: d, lower_bound.e: e}


# By the first sort here that a theorem has a variable of.
CASES: dict[type[Record], Callable[[], Cases]] = {
    unroll.DagState: _of_unroll,
    akl.AklState: _of_akl,
    augmented.Roles: _of_augmented,
    family.Cycles: _of_family,
}
