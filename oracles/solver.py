"""Asks Z3 about a grounded formula, and reads its model back as Python values."""

from collections.abc import Sequence
from importlib import import_module
from time import monotonic
from typing import Any

from ..spec.lists import Matching
from ..spec.market import Market
from ..text.errors import NoConclusion
from .circuit import Literal
from .ground import Ground
from .unknowns import Order, Profile, Relation

z3: Any = import_module("z3")  # Z3 ships no types.


class Solver:
    """Facts can be added between questions. Whatever the grounding assumes is always in force."""

    def __init__(self, ground: Ground, seed: int = 0) -> None:
        self.ground, self._context = ground, z3.Context()
        self._solver = z3.SolverFor("QF_FD", ctx=self._context)
        self._solver.set(random_seed=seed % 2**32)
        self._written: set[int] = set()
        self._assumed = 0
        self._model: Any = None

    def add(self, *facts: Literal) -> None:
        assumed, self._assumed = self.ground.assumed[self._assumed :], len(self.ground.assumed)
        self._solver.from_string(self.ground.circuit.smtlib([*assumed, *facts], self._written))

    def possible(self, *facts: Literal) -> bool:
        """Whether these can hold as well. They are not kept."""
        switch = self.ground.circuit.unknown()
        self.add(self.ground.circuit.any((-switch, self.ground.circuit.all(facts))))
        self._solver.set(timeout=max(1, int(1000 * min(self.ground.deadline - monotonic(), 1e6))))
        answer = self._solver.check(z3.Bool(f"g{switch}", self._context))
        if answer == z3.unknown:
            if "interrupted from keyboard" in (why := self._solver.reason_unknown()):
                raise KeyboardInterrupt
            raise NoConclusion(f"Z3 gave up ({why})")
        if answer == z3.sat:
            self._model = self._solver.model()
        return answer == z3.sat

    def value(self, literal: Literal) -> bool:
        return self.ground.circuit.value(literal, self._unknown)

    def _unknown(self, gate: int) -> bool:
        return z3.is_true(self._model.eval(z3.Bool(f"g{gate}", self._context)))

    def pairs(self, relation: Relation) -> list[tuple[str, str]]:
        return [pair for pair, literal in relation.items() if self.value(literal)]

    def matching(self, relation: Relation) -> Matching:
        return dict.fromkeys(self.ground.applicants) | dict(self.pairs(relation))

    def ranking(self, order: Order, names: Sequence[str]) -> list[str]:
        listed = [y for y in names if self.value(order.on(y))]
        return sorted(listed, key=lambda z: sum(self.value(order.above(y, z)) for y in listed))

    def market(self, profile: Profile) -> Market:
        return Market(
            {a: self.ranking(order, self.ground.institutions) for a, order in profile.preferences.items()},
            {h: self.ranking(order, self.ground.applicants) for h, order in profile.priorities.items()},
            {h: sum(map(self.value, seats)) for h, seats in profile.seats.items()},
        )
