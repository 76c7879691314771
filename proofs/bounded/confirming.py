"""Runs a solver's counterexample again in plain Python, and makes it small."""

from collections import Counter
from collections.abc import Callable, Mapping
from functools import partial
from itertools import product
from math import prod
from typing import Any

from ...harness.markets.space import Space
from ...harness.result import Counterexample, Failure, witness
from ...harness.search.shrink import shrink
from ...impls.world import implemented
from ...oracles.solving.ground import Values
from ...oracles.solving.solver import Solver
from ...oracles.solving.unknowns import Order, SymbolicMarket, SymbolicRelation
from ...spec import vocabulary
from ...spec.logic.evaluate import compiled
from ...spec.logic.terms import Formula, Term, name_of, subterms
from ...spec.logic.values import Pairs
from ...spec.markets.lists import Sides
from ...spec.markets.market import Market, sides_of
from ...spec.text.errors import Disagreement, NoConclusion
from ...spec.text.quoting import listing, printable

Reason = Callable[..., Failure]  # From a market's sides, and the other variables by name, to the failure in words.


def with_values(sides: Sides, /, **values: Any) -> Failure:
    def shown(value: Any) -> object:
        if isinstance(value, Sides):
            lists = [{x: list(side.read(x)) for x in side.agents} for side in value]
            return f"{lists} with seats { {h: value.priorities.seats(h) for h in value.priorities.agents} }"
        return f"{{{listing(f'{a} -> {h}' for a, h in value.pairs)}}}" if isinstance(value, Pairs) else value

    where = ", ".join(f"{name} = {shown(value)}" for name, value in values.items())
    applicant = next((value for value in values.values() if value in sides.preferences.agents), None)
    return Failure(printable(f"The claim is false on this market{where and ', for '}{where}."), applicant, True, False)


def confirmed(formula: Formula, reason: Reason, solver: Solver, case: Values, space: Space | None) -> Counterexample:
    """It is shrunk within the space, if there is one."""
    n, m = len(solver.ground.applicants), len(solver.ground.institutions)
    bound = (v for part in subterms(formula) for v in part.binds)
    if (m + 1) ** n > 10**6 and any(isinstance(v, vocabulary.Matching) for v in bound):
        raise NoConclusion("the solver's counterexample is too large to confirm in plain Python; try a smaller size")
    markets = {v: solver.market(case[v]) for v in formula.free if isinstance(case[v], SymbolicMarket)}
    values = {v: sides_of(markets[v]) if v in markets else _known(solver, v, case[v]) for v in formula.free}
    market = next(iter(markets.values()), None) or solver.market(solver.ground.unknown_market())
    found = witness(market, _failure(formula, reason, sides_of(market), values))
    if found is None:
        raise Disagreement("the solver's counterexample did not recur in plain Python")
    if space is None or len(markets) != 1 or n + m > 8:
        return found
    return shrink(partial(_on_one_market, formula, reason, *markets), found, space)


def _known(solver: Solver, v: Term, value: str | Order | SymbolicRelation) -> Any:
    if isinstance(value, str):
        return value
    if isinstance(value, Order):
        return tuple(solver.ranking(value, solver.ground.listed_by(type(v))))
    pairs = solver.pairs(value)
    if isinstance(v, vocabulary.Schedule):
        return {b: sum(later == b for _, later in pairs) for b in solver.ground.applicants}
    return Pairs(pairs)


def _on_one_market(formula: Formula, reason: Reason, m: Term, market: Market) -> Failure | None:
    sides = sides_of(market)
    others = [v for v in formula.free if v is not m]
    ranges = [implemented(sides)[type(v).__name__] for v in others]
    if prod(map(len, ranges)) > 100_000:
        return None
    cases = ({m: sides} | dict(zip(others, row, strict=True)) for row in product(*ranges))
    return next(filter(None, (_failure(formula, reason, sides, case) for case in cases)), None)


def _failure(formula: Formula, reason: Reason, sides: Sides, case: Mapping[Term, Any]) -> Failure | None:
    if compiled(formula, *case)(implemented(sides), *case.values()):
        return None
    uses = Counter(map(name_of, case))
    names = {v: name_of(v) if uses[name_of(v)] == 1 else f"the {type(v).__name__} {name_of(v)}" for v in case}
    return reason(sides, **{names[v]: value for v, value in case.items() if value is not sides})
