"""Every engine cuts its search into shards, which can run in any process and in any order."""

from collections.abc import Iterable
from dataclasses import dataclass
from time import time
from typing import Protocol

from ..spec.market import Market, size_of
from .result import Counterexample, Property, Size, TooSlow, witness


@dataclass
class Tally:
    """What one shard did."""

    runs: int = 0
    covered: int = 0  # The markets that those runs stand for, where the shard is exhaustive.
    largest: Size = (0, 0)
    too_slow: Size | None = None  # The smallest market that was given up.
    found: Counterexample | None = None
    obstacle: str | None = None  # Why the shard could not do its job.


class Shard(Protocol):
    def run(self, prop: Property, deadline: float) -> Tally:
        """`deadline` is in seconds since the epoch."""
        ...


def try_one(prop: Property, market: Market, tally: Tally) -> None:
    size = size_of(market)
    try:
        tally.found = witness(market, prop(market))
    except TooSlow:
        tally.too_slow = min(tally.too_slow or size, size, key=sum)
    else:
        tally.runs += 1
        tally.largest = max(tally.largest, size, key=sum)


def try_each(prop: Property, markets: Iterable[Market], deadline: float) -> Tally:
    tally = Tally()
    for market in markets:
        if tally.found or time() > deadline:
            break
        try_one(prop, market, tally)
    return tally
