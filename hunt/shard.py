"""Every engine cuts its search into shards, which can run in any process and in any order."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from time import time
from typing import NamedTuple, Protocol

from ..spec.market import Market, sides_of, size_of
from .result import Counterexample, Property, SetAside, Size, TooSlow, witness

RICH = (4, 4)


class Richness(NamedTuple):
    """How much a market can reveal."""

    size: Size  # Cut off at RICH.
    competition: bool

    @staticmethod
    def of(market: Market) -> "Richness":
        n, m = size_of(market)
        priorities = sides_of(market).priorities
        pairs = ((a, h) for a, entries in market.preferences.items() for h in entries)
        demand = Counter(h for a, h in pairs if priorities.score(h, a) is not None)
        competition = any(0 < market.capacities[h] < number for h, number in demand.items())
        return Richness((min(n, RICH[0]), min(m, RICH[1])), competition)


@dataclass
class Tally:
    """What one shard did."""

    runs: int = 0
    covered: int = 0  # The markets that those runs stand for, where the shard is exhaustive.
    set_aside: int = 0  # Markets that the property is not about. `covered` counts them, and `runs` does not.
    largest: Size = (0, 0)
    too_slow: Size | None = None  # The smallest market that was given up.
    found: Counterexample | None = None
    obstacle: str | None = None  # Why the shard could not do its job.
    tried: Counter[Richness] = field(default_factory=Counter[Richness])
    offered: Counter[Size] = field(default_factory=Counter[Size])  # Tried or set aside, by the size in `Richness`.


class Shard(Protocol):
    def run(self, prop: Property, deadline: float) -> Tally:
        """`deadline` is in seconds since the epoch."""
        ...


def try_one(prop: Property, market: Market, tally: Tally) -> None:
    size = size_of(market)
    richness = Richness.of(market)
    try:
        tally.found = witness(market, prop(market))
    except TooSlow:
        tally.too_slow = min(tally.too_slow or size, size, key=sum)
        return
    except SetAside:
        tally.set_aside += 1
    else:
        tally.runs += 1
        tally.tried[richness] += 1
        tally.largest = max(tally.largest, size, key=sum)
    tally.offered[richness.size] += 1


def try_each(prop: Property, markets: Iterable[Market], deadline: float) -> Tally:
    tally = Tally()
    for market in markets:
        if time() > deadline:
            break
        try_one(prop, market, tally)
        if tally.found:
            break
    return tally
