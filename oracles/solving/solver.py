"""Asks Z3 about a grounded formula, and reads its model back as Python values."""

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
        self._assumed = 0
        self._true: frozenset[str] = frozenset()  # The unknowns that hold in the last model.

    def add(self, *facts: Literal) -> None:
        self._add(facts)

    def _add(self, facts: Sequence[Literal], switch: Literal | None = None) -> None:
        circuit = self.ground.circuit
        assumed, self._assumed = self.ground.assumed[self._assumed :], len(self.ground.assumed)
        facts = [*assumed, *facts]
        gates = circuit.gates_under(facts, self._written)
        self._written.update(gates)
        unknowns = [name(gate) for gate in gates if circuit.is_unknown(gate) and gate != switch]
        self._session.add(circuit.smtlib(gates, facts), watch=unknowns)

    def possible(self, *facts: Literal) -> bool:
        """Whether these can hold as well. They are not kept."""
        circuit = self.ground.circuit
        switch = circuit.unknown()
        self._add([circuit.any((-switch, circuit.all(facts)))], switch)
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

    def market(self, profile: SymbolicMarket) -> Market:
        return Market(
            {a: self.ranking(order, self.ground.institutions) for a, order in profile.preferences.items()},
            {h: self.ranking(order, self.ground.applicants) for h, order in profile.priorities.items()},
            {h: sum(map(self.value, seats)) for h, seats in profile.seats.items()},
        )
