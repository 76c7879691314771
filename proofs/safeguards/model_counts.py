"""Checks that a solver's unknowns can stand for every market, matching and schedule, and for each only once.

A bounded verdict says that the solver found no counterexample among the values of its unknowns. If a constraint left
some markets out by mistake, the verdict would claim too much. So this lists all the solver's solutions at a few small
sizes, and compares their number with a count that is made without the solver.
"""

from collections.abc import Callable, Hashable, Sequence
from functools import partial
from itertools import permutations

from ...harness.markets.space import Space, show_size
from ...harness.result import Result, Size
from ...harness.search.engines import exhaustive
from ...oracles.solving.circuit import TRUE, Literal
from ...oracles.solving.ground import Ground
from ...oracles.solving.limits import SolverBudget
from ...oracles.solving.solver import Solver
from ...oracles.solving.unknowns import SymbolicMarket, SymbolicRelation
from ...spec import vocabulary
from ...spec.markets.market import numbered
from ..claim import ONE_SEAT, ClaimRun

# Each size, with its smallest and largest capacity. Every solution costs a query, so the sizes are tiny, but each side
# has a list of three in one of them.
_MARKETS = {(1, 3): (1, 1), (3, 1): (0, exhaustive.MOST_SEATS), (2, 2): (1, 1)}
_RELATIONS = (3, 2)  # The size for matchings and schedules.
# What was counted, how many there should be, how many solutions the solver has, and how many of those differ.
Count = tuple[str, int, int, int]


def _models(solver: Solver, facts: Sequence[Literal], read: Callable[[], Hashable]) -> tuple[int, int]:
    """Counts the solutions that differ on these facts, and the distinct values that `read` makes of them."""
    values: list[Hashable] = []
    while solver.possible():
        values.append(read())
        solver.add(solver.ground.circuit.any(-fact if solver.value(fact) else fact for fact in facts))
    return len(values), len(set(values))


def _facts_about(market: SymbolicMarket, ground: Ground) -> list[Literal]:
    facts: list[Literal] = []
    for orders, names in ((market.preferences, ground.institutions), (market.priorities, ground.applicants)):
        for order in orders.values():
            facts += [order.on(y) for y in names] + [order.above(y, z) for y, z in permutations(names, 2)]
    for seats in market.seats.values():
        facts += [ground.circuit.fewer(seats, [TRUE] * number) for number in range(1, len(seats) + 1)]
    return facts


def _markets(size: Size, effort: SolverBudget) -> Count:
    ground = Ground(*numbered(*size), effort)
    market = ground.unknown_market(*_MARKETS[size])
    solver = Solver(ground)
    space = Space(assume=ONE_SEAT) if _MARKETS[size] == (1, 1) else Space()
    found = _models(solver, _facts_about(market, ground), partial(solver.market, market))
    what = f"markets of {show_size(size)} with {space.describe(exhaustive.MOST_SEATS)}"
    return what, exhaustive.count(space, size), *found


def _relations(sort: type[vocabulary.Matching | vocabulary.Schedule], effort: SolverBudget) -> Count:
    ground = Ground(*numbered(*_RELATIONS), effort)
    relation = ground.unknown(sort)
    assert isinstance(relation, SymbolicRelation)
    solver = Solver(ground)
    found = _models(solver, list(relation.values()), lambda: tuple(solver.pairs(relation)))
    return f"{sort.__name__.lower()}s of {show_size(_RELATIONS)}", len(ground.world[sort.__name__]), *found


def grounding_counts(run: ClaimRun) -> Result:
    solving = run.settings.solving
    counts = [_markets(size, solving.effort()) for size in _MARKETS]
    counts += [_relations(sort, solving.effort()) for sort in (vocabulary.Matching, vocabulary.Schedule)]
    for what, number, models, distinct in counts:
        if not number == models == distinct:
            scope = f"there are {number} {what}, but the solver has {models} models, which stand for {distinct} of them"
            return run.result("refuted", "z3", scope)
    return run.result("bounded", "z3", "; ".join(f"all {number} {what}" for what, number, *_ in counts), size=(2, 2))
