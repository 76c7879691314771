"""A world for formulas in which each mechanism means its traditional algorithm, and so owes nothing to a solver."""

from functools import partial

from ..spec.lists import Sides
from ..spec.memo import memo
from ..spec.values import Pairs, World
from . import MECHANISMS


def implemented(sides: Sides) -> World:
    return _world(tuple(sides.preferences.agents), tuple(sides.priorities.agents))


def _outcome(mechanism: str, sides: Sides) -> Pairs:
    return Pairs(MECHANISMS[mechanism].run(sides).items())


@memo
def _world(applicants: tuple[str, ...], institutions: tuple[str, ...]) -> World:
    world = World(applicants, institutions)
    for name in MECHANISMS:
        world[name] = partial(_outcome, name)
    return world
