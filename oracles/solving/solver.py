"""Asks Z3 about a grounded formula, and reads its model back as Python values.

    solver = Solver(ground)
    if solver.possible(ground.holds(formula, {m: market, mu: unknown})):
        example = solver.matching(unknown)

Z3 is sent only the gates that a question needs, and each of them once.
"""

from collections.abc import Sequence

from ...spec.markets.lists import Matching
from ...spec.markets.market import Market
from .circuit import Literal, name
from .ground import Ground
from .unknowns import Order, SymbolicMarket, SymbolicRelation
from .z3_session import Session


class Solver:
    """Facts can be added between questions. Whatever the grounding assumes is always in force."""

    def __init__(self, ground: Ground, seed: int = 0, *, native_counts: bool = False) -> None:
        self.ground = ground
        self._session = Session(ground.effort, seed, native_counts=native_counts)
        self._written: set[int] = set()
        self._assumed = 0  # How many of the grounding's assumptions Z3 has been given.
        self._true: frozenset[str] = frozenset()  # The unknowns that hold in the last model.

    def add(self, *facts: Literal, switch: Literal | None = None) -> None:
        """Asserts the facts for good. A `switch` is an unknown whose value need not be read from models."""
        circuit = self.ground.circuit
        facts = (*self.ground.assumed[self._assumed :], *facts)
        self._assumed = len(self.ground.assumed)
        gates = circuit.gates_under(facts, self._written)
        self._written.update(gates)
        unknowns = [name(gate) for gate in gates if circuit.is_unknown(gate) and gate != switch]
        self._session.add(circuit.smtlib(gates, facts), watch=unknowns)

    def possible(self, *facts: Literal) -> bool:
        """Whether these facts can hold along with those added so far. If so, the methods below read the model."""
        circuit = self.ground.circuit
        switch = circuit.unknown()  # The facts bind only while this is true, and only this question makes it so.
        self.add(circuit.any((-switch, circuit.all(facts))), switch=switch)
        reply = self._session.check(name(switch))
        if reply.is_possible:
            self._true = reply.names
        return reply.is_possible

    def value(self, literal: Literal) -> bool:
        return self.ground.circuit.value(literal, lambda gate: name(gate) in self._true)

    def pairs(self, relation: SymbolicRelation) -> list[tuple[str, str]]:
        return [pair for pair, literal in relation.items() if self.value(literal)]

    def matching(self, relation: SymbolicRelation) -> Matching:
        return dict.fromkeys(self.ground.applicants) | dict(self.pairs(relation))

    def ranking(self, order: Order, names: Sequence[str]) -> list[str]:
        listed = [y for y in names if self.value(order.on(y))]
        return sorted(listed, key=lambda z: sum(self.value(order.above(y, z)) for y in listed))

    def market(self, market: SymbolicMarket) -> Market:
        return Market(
            {a: self.ranking(order, self.ground.institutions) for a, order in market.preferences.items()},
            {h: self.ranking(order, self.ground.applicants) for h, order in market.priorities.items()},
            {h: sum(map(self.value, seats)) for h, seats in market.seats.items()},
        )
