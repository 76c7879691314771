"""The CrossHair engine: runs a property on a market whose scores and seats are symbolic integers.

CrossHair gets nowhere with symbolic lists of names, so a list is the order of one score for each name.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from random import Random
from time import time
from typing import Any

from ..spec.contents import Frozen, Queried
from ..spec.lists import Sides
from ..spec.market import Market, market_of, numbered, parts_of
from .assumptions import ASSUMPTIONS
from .generators import random_market
from .result import Property, SetAside, Size
from .shard import Tally, try_one
from .space import Space, show_size

crosshair: Any = import_module("crosshair.core_and_libs")  # Also registers its models of Python's types.
_statespace: Any = import_module("crosshair.statespace")
_options: Any = import_module("crosshair.options")
Number = Callable[[str], int]


def _integer(name: str) -> int:
    with crosshair.NoTracing():
        return crosshair.proxy_for_type(int, name)


class _Lists:
    """`number` gives the integer of each name, whether that is symbolic or not."""

    def __init__(
        self, sides: tuple[Sequence[str], Sequence[str]], complete: bool, number: Number, seats: Mapping[str, int] = {}
    ) -> None:
        self.agents, self.others = sides
        self.complete = complete
        self.number = number
        self.capacities = seats
        self.scores: dict[tuple[str, str], int] = {}

    def seats(self, owner: str) -> int:
        return self.capacities.get(owner, 1)

    def score(self, owner: str, other: str) -> int | None:
        """A negative score is unlisted. The remainder keeps any two scores apart."""
        if (owner, other) not in self.scores:
            self.scores[owner, other] = self.number(f"{owner}_{other}") * len(self.others) + self.others.index(other)
        score = self.scores[owner, other]
        return score if self.complete or score >= 0 else None

    def read(self, owner: str) -> Iterator[str]:
        left = [name for name in self.others if self.score(owner, name) is not None]
        while left:
            best = left[0]
            for name in left[1:]:
                if self.scores[owner, name] < self.scores[owner, best]:
                    best = name
            left.remove(best)
            yield best


def _market(space: Space, size: Size, number: Number) -> Market:
    applicants, institutions = numbered(*size)
    fewest = space.seats(1)[0]
    seats = Frozen([(h, 1 if "one-seat" in space.assumed else fewest + abs(number(h))) for h in institutions])
    preferences = _Lists((applicants, institutions), "complete-preferences" in space.assumed, number)
    priorities = _Lists((institutions, applicants), "complete-priorities" in space.assumed, number, seats)
    return market_of(Queried(Sides(preferences, priorities), seats))


def _values_on_this_path(integers: Mapping[str, Any]) -> dict[str, int]:
    """Asks CrossHair's solver. Having CrossHair realise them would add a branch for every other value."""
    with crosshair.NoTracing():
        solver = _statespace.context_statespace().solver
        solver.check()
        model = solver.model()
        return {name: _value(model, integer) for name, integer in integers.items()}


def _value(model: Any, integer: Any) -> int:
    return integer if type(integer) is int else model.eval(integer.var, model_completion=True).as_long()


@dataclass(frozen=True)
class Paths:
    """A shard: the paths that a property takes on markets of one size. `covered` is 1 if CrossHair took all.

    CrossHair misreads some Python, so a market of each path, passing or failing, is run again without it.
    """

    space: Space
    size: Size
    most: int = 10**9

    def run(self, prop: Property, deadline: float) -> Tally:
        tally = Tally()
        if time() >= deadline:
            return tally
        # One plain call first, so that imports and caches do not make the first path differ from the rest.
        try_one(prop, random_market(Random(0), self.space, self.size), Tally())
        paths: list[tuple[dict[str, int], bool]] = []
        messages = self._explore(prop, paths, deadline - time())
        for values, passed in paths:
            market = _market(self.space, self.size, lambda name, values=values: values.get(name, 0))
            try_one(prop, market_of(parts_of(market)), tally)
            if tally.found:
                return tally
            if not passed:
                tally.obstacle = "it fails under CrossHair on a market where it passes in plain Python"
        for message in messages:
            if message.state is crosshair.MessageType.CONFIRMED:
                tally.covered = int(not tally.too_slow)
            elif message.state is not crosshair.MessageType.CANNOT_CONFIRM and time() < deadline:
                tally.obstacle = tally.obstacle or f"at {show_size(self.size)}: {message.message}"
        return tally

    def _explore(self, prop: Property, paths: list[tuple[dict[str, int], bool]], seconds: float) -> list[Any]:
        """Notes the values on each path and whether it passed, and returns what CrossHair has to say."""
        by_filter = sorted(self.space.assumed & {"mutual", "nonempty", "enough-seats", "owners"})

        def holds() -> bool:
            """post: _"""
            integers: dict[str, int] = {}

            def number(name: str) -> int:
                integers[name] = _integer(name)
                return integers[name]

            market = _market(self.space, self.size, number)
            if not all(ASSUMPTIONS[name].holds(market) for name in by_filter):
                return True
            try:
                passed = prop(market) is None
            except SetAside:
                passed = True
            paths.append((_values_on_this_path(integers), passed))
            return passed

        options = _options.AnalysisOptionSet(
            analysis_kind=[crosshair.AnalysisKind.PEP316],
            per_condition_timeout=seconds,
            per_path_timeout=seconds,
            max_iterations=self.most,
            max_uninteresting_iterations=self.most,
            report_all=True,
        )
        return list(crosshair.run_checkables(crosshair.analyze_function(holds, options)))
