"""The CrossHair engine: runs a property on a market whose scores and seats are symbolic integers.

CrossHair gets nowhere with symbolic lists of names, so a list is the order of one score for each name.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from random import Random
from time import time
from typing import Any

from ..spec.lists import Sides
from ..spec.market import Frozen, Market, as_json, numbered
from .generators import random_market
from .result import Property, Size
from .shard import Tally, try_one
from .space import ASSUMPTIONS, Space, show_size

crosshair: Any = import_module("crosshair.core_and_libs")  # Also registers its models of Python's types.
_core: Any = import_module("crosshair.core")
_options: Any = import_module("crosshair.options")


def _integer(name: str) -> int:
    with crosshair.NoTracing():
        return crosshair.proxy_for_type(int, name)


class _Lists:
    def __init__(self, owners: Sequence[str], others: Sequence[str], seats: Mapping[str, int], complete: bool) -> None:
        self.agents, self.others, self.capacities, self.complete = owners, others, seats, complete
        self.scores: dict[tuple[str, str], int] = {}

    def seats(self, owner: str) -> int:
        return self.capacities.get(owner, 1)

    def score(self, owner: str, other: str) -> int | None:
        """A negative score is unlisted. The remainder keeps any two scores apart."""
        if (owner, other) not in self.scores:
            self.scores[owner, other] = _integer(f"{owner}_{other}") * len(self.others) + self.others.index(other)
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


class _SymbolicMarket(Market):
    def __init__(self, space: Space, size: Size) -> None:
        (applicants, institutions), complete = numbered(*size), "complete" in space.assume
        fewest, one_seat = space.seats(1)[0], "one-seat" in space.assume
        seats = Frozen([(h, 1 if one_seat else fewest + abs(_integer(h))) for h in institutions])
        sides = Sides(_Lists(applicants, institutions, {}, complete), _Lists(institutions, applicants, seats, complete))
        vars(self).update(_sides=sides, capacities=seats)

    @property
    def preferences(self) -> Mapping[str, tuple[str, ...]]:  # pyright: ignore[reportIncompatibleVariableOverride]
        lists = self._sides.preferences
        return Frozen([(owner, tuple(lists.read(owner))) for owner in lists.agents])

    @property
    def priorities(self) -> Mapping[str, tuple[str, ...]]:  # pyright: ignore[reportIncompatibleVariableOverride]
        lists = self._sides.priorities
        return Frozen([(owner, tuple(lists.read(owner))) for owner in lists.agents])


@dataclass(frozen=True)
class Paths:
    """A shard: the paths that a property takes on markets of one size. `covered` is 1 if CrossHair took all."""

    space: Space
    size: Size
    most: int = 10**9

    def run(self, prop: Property, deadline: float) -> Tally:
        tally, suspects = Tally(largest=self.size), list[dict[str, Any]]()
        by_filter = [ASSUMPTIONS[name] for name in sorted(self.space.assume & {"mutual", "nonempty", "enough-seats"})]

        def holds() -> bool:
            """post: _"""
            market = _SymbolicMarket(self.space, self.size)
            if not all(allows(market) for allows in by_filter):
                return True
            failure = prop(market)
            tally.runs += 1
            if failure is not None:
                suspects.append(_core.deep_realize(as_json(market)))
            return failure is None

        if (seconds := deadline - time()) <= 0:
            return Tally()
        # One plain call first, so that imports and caches do not make the first path differ from the rest.
        try_one(prop, random_market(Random(0), self.space, self.size), Tally())
        options = _options.AnalysisOptionSet(
            analysis_kind=[crosshair.AnalysisKind.PEP316],
            per_condition_timeout=seconds,
            per_path_timeout=seconds,
            max_iterations=self.most,
            max_uninteresting_iterations=self.most,
            report_all=True,
        )
        for message in crosshair.run_checkables(crosshair.analyze_function(holds, options)):
            if message.state is crosshair.MessageType.CONFIRMED:
                tally.covered = 1
            elif suspects:
                try_one(prop, Market(**suspects[-1]), tally)
                if not tally.found:
                    tally.obstacle = "it fails under CrossHair on a market where it passes in plain Python"
            elif message.state is not crosshair.MessageType.CANNOT_CONFIRM and time() < deadline:
                tally.obstacle = f"at {show_size(self.size)}: {message.message}"
        return tally
