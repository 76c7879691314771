"""The plain definitions, tried on every matching and every report. For tiny markets only."""

from collections.abc import Callable, Sequence
from functools import partial

from ..spec import vocabulary
from ..spec.definitions import on_menu
from ..spec.evaluate import compiled
from ..spec.lists import Matching, Sides
from ..spec.mechanisms import DEFINITIONS
from ..spec.memo import memo
from ..spec.properties import plain_formula
from ..spec.terms import variable
from ..spec.values import Pairs, World

_m, _mu = variable(vocabulary.Market, "m"), variable(vocabulary.Matching, "mu")
_i, _h = variable(vocabulary.Applicant, "i"), variable(vocabulary.Institution, "h")


@memo
def _test(name: str) -> Callable[[World, Sides, Pairs], bool]:
    return compiled(plain_formula(name)(_m, _mu), _m, _mu)


def _solve(mechanism: str, world: World, sides: Sides) -> Pairs:
    (only,) = (pairs for pairs in world["Matching"] if _test(mechanism)(world, sides, pairs))
    return only


@memo
def world(applicants: Sequence[str], institutions: Sequence[str]) -> World:
    """A world in which each mechanism means the one matching that satisfies its definition."""
    found = World(applicants, institutions)
    found.update({mechanism: partial(_solve, mechanism, found) for mechanism in DEFINITIONS})
    return found


def _world_of(sides: Sides) -> World:
    return world(tuple(sides.preferences.agents), tuple(sides.priorities.agents))


def accepts(name: str, sides: Sides, matching: Matching) -> bool:
    """`name` is a mechanism or a property."""
    return _test(name)(_world_of(sides), sides, Pairs(matching.items()))


def matchings(name: str, sides: Sides) -> list[Matching]:
    """Every matching that `accepts` would."""
    here = _world_of(sides)
    return [pairs.matching(here["Applicant"]) for pairs in here["Matching"] if _test(name)(here, sides, pairs)]


def outcome(mechanism: str, sides: Sides) -> Matching:
    return _solve(mechanism, _world_of(sides), sides).matching(sides.preferences.agents)


@memo
def _on_menu(mechanism: str) -> Callable[[World, Sides, str, str], bool]:
    return compiled(on_menu(vocabulary.mechanism(mechanism), _m, _i, _h), _m, _i, _h)


def menu(mechanism: str, sides: Sides, applicant: str) -> frozenset[str]:
    here = _world_of(sides)
    return frozenset(h for h in here["Institution"] if _on_menu(mechanism)(here, sides, applicant, h))
