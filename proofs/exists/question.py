"""What `exists` is asked, and the one-seat markets that it is asked about."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

from ...harness.markets.space import Space, require_room_for
from ...harness.result import Size
from ...harness.targets.own_formula import property_of
from ...harness.targets.shipping import Cargo, Fingerprints, fingerprints, pack, require_same, unpack
from ...spec.definitions import possible
from ...spec.deviations import Change, m
from ...spec.logic.evaluate import compiled
from ...spec.logic.values import world_of
from ...spec.markets.lists import Sides, Written
from ...spec.markets.market import Market
from ...spec.mechanism_properties import MechanismProperty, before
from ...spec.text.errors import BadInput
from ..bounded.assumptions import meets

Rankings = tuple[tuple[str, tuple[str, ...]], ...]
POSSIBLE = MechanismProperty(
    "possible", possible(m, before), "It keeps neither to the seats nor to the applicants' lists."
)


class OneSeatMarket(NamedTuple):
    """A market with one seat each. A search makes millions, so it skips the checks that a `Market` makes."""

    preferences: Rankings
    priorities: Rankings

    @staticmethod
    def of(market: Market) -> OneSeatMarket:
        return OneSeatMarket(tuple(sorted(market.preferences.items())), tuple(sorted(market.priorities.items())))

    @property
    def size(self) -> Size:
        return len(self.preferences), len(self.priorities)

    def sides(self) -> Sides:
        return Sides(Written(dict(self.preferences)), Written(dict(self.priorities)))

    def market(self) -> Market:
        return Market(dict(self.preferences), dict(self.priorities))

    def after(self, change: Change) -> OneSeatMarket:
        if gone := change.leaves:
            priorities = tuple((h, tuple(a for a in row if a != gone)) for h, row in self.priorities)
            return OneSeatMarket(tuple((a, row) for a, row in self.preferences if a != gone), priorities)
        return OneSeatMarket(_with(self.preferences, change.preferences), _with(self.priorities, change.priorities))


def _with(lists: Rankings, reports: Mapping[str, tuple[str, ...]]) -> Rankings:
    return tuple([(x, reports.get(x, row)) for x, row in lists]) if reports else lists


@dataclass(frozen=True)
class PicklableQuestion:
    """A question in a form that any worker can open."""

    properties: tuple[str, ...]
    space: Space
    cargo: Cargo | None = None  # For other machines: the properties again.
    expected: tuple[tuple[str, str], ...] = ()

    def shipped(self) -> PicklableQuestion:
        return replace(self, cargo=pack(*self.properties), expected=tuple(fingerprints().items()))


@lru_cache(maxsize=1)
def load_question(asked: PicklableQuestion) -> Question:
    codes = asked.properties if asked.cargo is None else unpack(asked.cargo)
    demands = [property_of(code, "PROPERTY") for code in codes]
    expected: Fingerprints = dict(asked.expected)
    require_same(expected, fingerprints())
    space = asked.space.assuming("one-seat")
    if space.is_empty:
        raise BadInput("--size: no market fits it and --assume")
    for demand in demands:
        require_room_for(demand.touches, demand.name, space)
    return Question(demands, space)


@dataclass(frozen=True)
class Question:
    demands: Sequence[MechanismProperty]
    space: Space

    @cached_property
    def on_one_market(self) -> list[MechanismProperty]:
        return [POSSIBLE, *(demand for demand in self.demands if demand.edit is None)]

    @property
    def touches(self) -> frozenset[str]:
        return frozenset[str]().union(*(demand.touches for demand in self.demands))

    @cached_property
    def _meets(self) -> Callable[..., bool] | None:
        formula = meets(self.space, m)
        return None if formula is None else compiled(formula, m)

    def is_about(self, profile: OneSeatMarket) -> bool:
        if not self.space.has_size(profile.size):
            return False
        return self._meets is None or self._meets(world_of(sides := profile.sides()), sides)

    def edits(self, profile: OneSeatMarket) -> Iterator[tuple[MechanismProperty, Change, OneSeatMarket]]:
        """Some lead out of the space."""
        sides = profile.sides()
        for demand in self.demands:
            for change in demand.edit.every(sides) if demand.edit else ():
                yield demand, change, profile.after(change)
