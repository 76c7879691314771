"""Checks that a mechanism's definition gives exactly one matching, before a solver's verdict leans on it.

A solver reads `da(m)` as "a matching that meets the definition of da". On a market where none does, its assumptions
contradict each other, so it would pass over that market in silence. A mechanism that is defined as "stable and
Pareto efficient" would then seem to have both properties, though no mechanism can.
"""

from functools import cache
from random import Random
from typing import cast

from ...harness.markets.random_markets import named
from ...harness.result import Size
from ...oracles import brute_force, by_z3
from ...oracles.solving.ground import Ground
from ...oracles.solving.limits import SolverBudget
from ...oracles.solving.solver import Solver
from ...oracles.solving.unknowns import SymbolicRelation
from ...spec.markets.market import Market, numbered, sides_of
from ...spec.mechanisms import Definition
from ...spec.text.errors import Disagreement
from ...spec.vocabulary import Matching

_IN_FULL = 3  # Agents a side. To rule out every matching takes Z3 a second or two at 3x3, and over a minute at 4x4.
_LARGEST_SAMPLE = 6  # Agents a side. Z3 solves one such market in a fraction of a second.
_SAMPLES = 6


def require_one_outcome(definition: Definition, size: Size, seats: tuple[int, int]) -> None:
    """On every market of this size up to 3x3. A larger size gets that check at 3x3, and some samples."""
    n, m = size
    _on_every_market(definition, (min(n, _IN_FULL), min(m, _IN_FULL)), (seats[0], min(seats[1], _IN_FULL)))
    if max(size) > _IN_FULL:
        _on_samples(definition, (min(n, _LARGEST_SAMPLE), min(m, _LARGEST_SAMPLE)), seats)


@cache
def _on_every_market(definition: Definition, size: Size, seats: tuple[int, int]) -> None:
    ground = Ground(*numbered(*size), SolverBudget())
    solver, market = Solver(ground), ground.unknown_market(*seats)
    every_matching = cast(list[SymbolicRelation], ground.members(Matching))
    has_none = [ground.is_outcome(definition, market, mu, False) for mu in every_matching]
    mu, nu = ground.unknown_matching(), ground.unknown_matching()
    has_two = [*(ground.is_outcome(definition, market, it) for it in (mu, nu)), -ground.same_relation(mu, nu)]
    if solver.possible(*has_none) or solver.possible(*has_two):
        brute_force.outcome(definition.name, sides_of(solver.market(market)))  # It raises, and shows the market.
        raise Disagreement(f"Z3 and plain Python disagree on whether {definition.name} has exactly one outcome")


@cache
def _on_samples(definition: Definition, size: Size, seats: tuple[int, int]) -> None:
    rng = Random(0)
    for turn in range(_SAMPLES):
        by_z3.outcome(definition.name, sides_of(_sample(rng, size, seats, complete=turn % 2 == 0)))


def _sample(rng: Random, size: Size, seats: tuple[int, int], complete: bool) -> Market:
    def lists(owners: int, others: int) -> list[list[int]]:
        return [rng.sample(range(others), others if complete else rng.randint(1, others)) for _ in range(owners)]

    n, m = size
    return named(lists(n, m), lists(m, n), [rng.randint(*seats) for _ in range(m)])
