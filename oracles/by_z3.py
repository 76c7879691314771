"""Z3's answers on one given market, from the plain definitions. No certificate and no theorem is used.

The market's lists are constants, and the matching is unknown: one Boolean for each pair. Z3 then finds values that meet
the definition. For a menu, the applicant's report is unknown as well.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import islice, permutations, starmap

from ..spec import vocabulary
from ..spec.definitions import rivals, stable
from ..spec.logic.terms import Formula, Term, variable
from ..spec.markets.lists import Matching, Sides
from ..spec.matching_properties import plain_formula
from ..spec.mechanisms import DEFINITIONS, the_outcome
from .solving.circuit import TRUE, Literal
from .solving.ground import Ground
from .solving.limits import SolverBudget
from .solving.solver import Solver
from .solving.unknowns import SymbolicRelation

_m = variable(vocabulary.Market, "m")
_mu, _nu = variable(vocabulary.Matching, "mu"), variable(vocabulary.Matching, "nu")


@cache
def _formulas(name: str) -> tuple[Formula, Formula | None]:
    """A formula that the matching mu must meet, and perhaps one that no other matching nu may meet.

    DA's definition is split into "mu is stable" and "nu is a rival to mu", for the sake of `_Search.find`.
    """
    side = DEFINITIONS[name].best_for if name in DEFINITIONS else None
    return (stable(_m, _mu), rivals(_m, _mu, _nu, side)) if side else (plain_formula(name)(_m, _mu), None)


class _Search:
    """The matchings that meet a definition, on a market in which one applicant's report may be unknown."""

    def __init__(self, name: str, sides: Sides, applicant: str | None = None) -> None:
        self.ground = ground = Ground(sides.preferences.agents, sides.priorities.agents, SolverBudget())
        # A rule's formula may have counts that no tally serves. Z3 would fill the memory with a circuit for each.
        self.solver = Solver(ground, native_counts=True)
        first_order, self.rivals = _formulas(name)
        market = ground.known_market(sides)
        self.report: list[Literal] = []  # The literals whose values determine the unknown report.
        if applicant is not None:
            order = ground.unknown_list(ground.institutions)
            market = replace(market, preferences={**market.preferences, applicant: order})
            pairs = permutations(ground.institutions, 2)
            self.report = [*map(order.on, ground.institutions), *starmap(order.above, pairs)]
        self.mu = self._unknown_matching(sides)
        self.values: dict[Term, object] = {_m: market, _mu: self.mu}
        self.solver.add(ground.holds(first_order, self.values))
        if self.rivals is not None:
            self.nu = self._unknown_matching(sides)
            self.has_rival = ground.holds(self.rivals, self.values | {_nu: self.nu})

    def _unknown_matching(self, sides: Sides) -> SymbolicRelation:
        mu = self.ground.unknown_matching()
        for h in sides.priorities.agents:
            listed_first = dict.fromkeys([*sides.priorities.read(h), *sides.preferences.agents])
            self.ground.circuit.tally([mu[a, h] for a in listed_first])
        return mu

    def find(self, also: Literal = TRUE) -> Matching | None:
        """A matching that meets the definition, and for which `also` holds.

        "No stable matching is a rival" is too large to spell out. So Z3 offers a candidate, and then looks for a rival
        to it. If there is one, no later candidate may have that same rival.
        """
        ground, solver = self.ground, self.solver
        while solver.possible(also):
            candidate = solver.matching(self.mu)
            as_found = [x if solver.value(x) else -x for x in self.report] + self.equal_to(candidate)
            if self.rivals is None or not solver.possible(self.has_rival, *as_found):
                return candidate
            rival = ground.known_matching(solver.pairs(self.nu))
            solver.add(ground.holds(self.rivals, self.values | {_nu: rival}, False))
        return None

    def equal_to(self, matching: Matching) -> list[Literal]:
        return [x if matching[a] == h else -x for (a, h), x in self.mu.items()]

    def all(self) -> Iterator[Matching]:
        while (matching := self.find()) is not None:
            yield matching
            self.solver.add(-self.ground.circuit.all(self.equal_to(matching)))


def stable_matchings(sides: Sides, kind: str = "stable") -> Iterator[Matching]:
    """Every matching with the property named `kind`, one at a time."""
    yield from _Search(kind, sides).all()


def outcome(mechanism: str, sides: Sides) -> Matching:
    return the_outcome(mechanism, sides, list(islice(_Search(mechanism, sides).all(), 2)))


def menu(mechanism: str, sides: Sides, applicant: str) -> frozenset[str]:
    """def:menu: the institutions that some report wins."""
    search, won = _Search(mechanism, sides, applicant), set[str | None]()

    def something_new() -> Literal:
        return search.ground.circuit.any(search.mu[applicant, h] for h in sides.priorities.agents if h not in won)

    while (matching := search.find(something_new())) is not None:
        won.add(matching[applicant])
    return frozenset(h for h in won if h is not None)
