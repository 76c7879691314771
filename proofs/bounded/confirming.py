"""Double-checks a solver's answer, so that no verdict rests on the solver's word alone.

A counterexample is run again in plain Python, with the real algorithms, and is then shrunk (`confirmed`).

A pass could be empty, if what the solver assumes is contradictory or rules some markets out (`require_consistent`).
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from itertools import product
from math import prod
from typing import Any

from ...harness.markets.space import Space
from ...harness.result import Counterexample, Failure, witness
from ...harness.search.shrink import shrink
from ...impls.world import world_of_algorithms
from ...oracles import one_outcome
from ...oracles.solving.ground import Values
from ...oracles.solving.solver import Solver
from ...oracles.solving.unknowns import Order, SymbolicMarket, SymbolicRelation
from ...spec import vocabulary
from ...spec.logic.evaluate import compiled
from ...spec.logic.terms import Formula, Term, arbitrary_symbols, name_of, signatures, subterms
from ...spec.logic.values import Pairs, World
from ...spec.markets.lists import Sides
from ...spec.markets.market import Market, sides_of
from ...spec.text.errors import Disagreement, NoConclusion
from ...spec.text.quoting import listing
from .explaining import by_values, what_it_gives
from .states import has_states, world_with_states

# Puts a counterexample into words. It takes the market's sides, and the formula's other variables by name.
Reason = Callable[..., Failure]

# Plain Python tries every value of a variable, so these bound the time that a counterexample takes to confirm.
_MOST_VALUES = {"Matching": 10**6, "Offers": 2**16}  # For one quantifier over such a sort.
_MOST_CASES = 100_000  # Of all the free variables together, on one market that shrinking tries.
_MOST_AGENTS_TO_SHRINK = 8


def confirmed(
    formula: Formula, reason: Reason | None, solver: Solver, case: Values, space: Space | None
) -> Counterexample:
    """Reads the solver's counterexample, and runs it again. Given a `space`, it also shrinks it within that."""
    n, m = len(solver.ground.applicants), len(solver.ground.institutions)
    bound = {type(v).__name__ for part in subterms(formula) for v in part.binds}
    sizes = {"Matching": (m + 1) ** n, "Offers": 2 ** (n * m)}
    if any(sizes[sort] > _MOST_VALUES[sort] for sort in bound & sizes.keys()):
        raise NoConclusion("the solver's counterexample is too large to confirm in plain Python; try a smaller size")
    markets = {v: solver.market(case[v]) for v in formula.free if isinstance(case[v], SymbolicMarket)}
    values = {v: sides_of(markets[v]) if v in markets else _solved_value(solver, v, case[v]) for v in formula.free}
    market = next(iter(markets.values()), None) or solver.market(solver.ground.unknown_market())
    world = world_with_states(sides_of(market))
    chosen = [_choose_meaning(symbol, solver, world, market) for symbol in arbitrary_symbols(formula)]
    found = witness(market, _failure(formula, reason, world, sides_of(market), values))
    if found is None:
        require_consistent(solver, max(market.capacities.values()))  # A definition with two outcomes is a likely cause.
        raise Disagreement("the solver's counterexample did not recur in plain Python")
    if space is None or chosen or len(markets) != 1 or n + m > _MOST_AGENTS_TO_SHRINK:
        return replace(found, reason=" ".join([found.reason, *chosen]))
    return shrink(partial(_on_one_market, formula, reason, *markets), found, space)


def _choose_meaning(symbol: str, solver: Solver, world: World, shown: Market) -> str:
    """Gives an arbitrary symbol, such as `any_mechanism`, the meaning that the solver chose, and puts it into words."""
    if signatures(symbol)[0][-1] is Formula:
        cases = [case[1:] for case, it in solver.ground.undefined.items() if case[0] == symbol and solver.value(it)]

        def holds(*agents: str) -> bool:
            return agents in cases

        world[symbol] = holds
        return f"Here {symbol} holds of {listing(map(' and '.join, cases)) or 'nobody'}."
    outcomes = solver.ground.outcomes.get(symbol, {})  # There are none if the formula is false whatever they are.
    table = {solver.market(market): Pairs(solver.pairs(mu)) for market, mu in outcomes.items()}

    def outcome(sides: Sides) -> Pairs:
        return next((mu for market, mu in table.items() if world["same Market"](sides_of(market), sides)), Pairs(()))

    world[symbol] = outcome
    return what_it_gives(symbol, table, shown)


def _solved_value(solver: Solver, v: Term, value: str | Order | SymbolicRelation) -> Any:
    """The Python value that the solver's model gives to the variable v."""
    if isinstance(value, str):
        return value
    if isinstance(value, Order):
        return tuple(solver.ranking(value, solver.ground.listed_by(type(v))))
    pairs = solver.pairs(value)
    if isinstance(v, vocabulary.Schedule):
        return {b: sum(later == b for _, later in pairs) for b in solver.ground.applicants}
    return Pairs(pairs)


def _on_one_market(formula: Formula, reason: Reason | None, m: Term, market: Market) -> Failure | None:
    """The formula as a test of one market, for shrinking. It tries every value of the other variables."""
    sides = sides_of(market)
    others = [v for v in formula.free if v is not m]
    world = world_with_states(sides) if has_states(formula) else world_of_algorithms(sides)
    ranges = [world[type(v).__name__] for v in others]
    if prod(map(len, ranges)) > _MOST_CASES:
        return None
    cases = ({m: sides} | dict(zip(others, values, strict=True)) for values in product(*ranges))
    return next(filter(None, (_failure(formula, reason, world, sides, case) for case in cases)), None)


def _failure(
    formula: Formula, reason: Reason | None, world: World, sides: Sides, case: Mapping[Term, Any]
) -> Failure | None:
    """Evaluates the formula in plain Python, for one value of each variable."""
    if compiled(formula, *case)(world, *case.values()):
        return None
    if reason is None:
        return by_values(formula, world, sides, case)
    return reason(sides, **{name_of(v): value for v, value in case.items() if value is not sides})


def require_consistent(solver: Solver, most_seats: int = 1) -> None:
    """Makes sure that the solver's assumptions hid no market from it. Call this before reporting a pass."""
    size = len(solver.ground.applicants), len(solver.ground.institutions)
    for definition in solver.ground.definitions:
        # Most claims are about one seat or about 0 to 2, and the one check is kept for both. Seats beyond the number of
        # applicants stay empty.
        one_outcome.require_at_size(definition, size, max(2, min(most_seats, size[0])))
    if not solver.possible():
        raise Disagreement("the assumptions contradict each other")
