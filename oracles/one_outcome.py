"""Checks that a mechanism's definition gives exactly one matching, before a verdict leans on it.

A solver reads `da(m)` as "a matching that meets the definition of da". On a market where none does, its assumptions
contradict each other, so it would pass over that market in silence. A mechanism that is defined as "stable and Pareto
efficient" would then seem to have both properties, though no mechanism can. With two outcomes, `check` could refute
a right answer. Each function here raises Disagreement, and shows the market.
"""

from collections.abc import Iterator
from functools import cache
from random import Random
from typing import Any

from ..spec.markets.lists import Sides
from ..spec.markets.market import Market, numbered, sides_of
from ..spec.mechanisms import Definition
from ..spec.text.errors import Disagreement
from ..spec.vocabulary import Matching
from . import brute_force

_IN_FULL = 3  # Agents a side. To rule out every matching takes Z3 a second or two at 3x3, and over a minute at 4x4.
_LARGEST_SAMPLE = 6  # Agents a side. Z3 solves one such market in a fraction of a second.
_LARGE_SAMPLES = 6  # Every pass beyond 3x3 pays for these.
_TINY_SAMPLES = 40  # Of 2x2 and of 3x2. Every `check` against a mechanism pays for these.


@cache
def require_on_tiny_samples(definition: Definition) -> None:
    """A quick check by brute force, for a search that loads no solver."""
    for size in ((2, 2), (3, 2)):
        for sides in _samples(_TINY_SAMPLES, size, 2):
            brute_force.outcome(definition.name, sides)


@cache
def require_at_size(definition: Definition, size: tuple[int, int], most_seats: int) -> None:
    """Checks every market of a size up to 3x3. A larger size gets that check at 3x3, and some samples."""
    from . import by_z3  # Not at the top, since Z3 is slow to load.
    from .solving.ground import Ground
    from .solving.limits import SolverBudget
    from .solving.solver import Solver

    n, m = size
    if max(size) > _IN_FULL:
        require_at_size(definition, (min(n, _IN_FULL), min(m, _IN_FULL)), min(most_seats, _IN_FULL))
        for sides in _samples(_LARGE_SAMPLES, (min(n, _LARGEST_SAMPLE), min(m, _LARGEST_SAMPLE)), most_seats):
            by_z3.outcome(definition.name, sides)
        return
    ground = Ground(*numbered(n, m), SolverBudget())
    solver, market = Solver(ground), ground.unknown_market(0, most_seats)
    every_matching: Any = ground.members(Matching)
    has_none = [ground.is_outcome(definition, market, mu, False) for mu in every_matching]
    mu, nu = ground.unknown_matching(), ground.unknown_matching()
    has_two = [*(ground.is_outcome(definition, market, it) for it in (mu, nu)), -ground.same_relation(mu, nu)]
    if solver.possible(*has_none) or solver.possible(*has_two):
        brute_force.outcome(definition.name, sides_of(solver.market(market)))  # It raises, and shows the market.
        raise Disagreement(f"Z3 and plain Python disagree on whether {definition.name} has exactly one outcome")


def _samples(count: int, size: tuple[int, int], most_seats: int) -> Iterator[Sides]:
    """Every other market has complete lists."""
    rng = Random(0)
    applicants, institutions = numbered(*size)

    def lists(owners: tuple[str, ...], others: tuple[str, ...], complete: bool) -> dict[str, list[str]]:
        return {x: rng.sample(others, len(others) if complete else rng.randint(1, len(others))) for x in owners}

    for turn in range(count):
        both = lists(applicants, institutions, turn % 2 == 0), lists(institutions, applicants, turn % 2 == 0)
        yield sides_of(Market(*both, {h: rng.randint(1, most_seats) for h in institutions}))
