"""Lets a formula that mentions a mechanism, as in `da(m)`, be evaluated by running that mechanism's algorithm.

This owes nothing to a solver, so it can confirm a solver's counterexample. In the world of `oracles/brute_force.py`,
`da(m)` comes from the definition alone.
"""

from functools import partial

from ..spec.logic.memo import memo
from ..spec.logic.values import Pairs, World
from ..spec.markets.lists import Sides
from . import MECHANISMS


def world_of_algorithms(sides: Sides) -> World:
    return _world(tuple(sides.preferences.agents), tuple(sides.priorities.agents))


def _outcome(mechanism: str, sides: Sides) -> Pairs:
    return Pairs(MECHANISMS[mechanism].run(sides).items())


@memo
def _world(applicants: tuple[str, ...], institutions: tuple[str, ...]) -> World:
    world = World(applicants, institutions)
    world.update({name: partial(_outcome, name) for name in MECHANISMS})
    return world
