"""A search tries a fixed list of markets, cut into shards. A shard can run in any process, and gives a tally."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from math import inf
from time import time
from typing import Literal, NamedTuple, Protocol

from ...spec.markets.market import Market, sides_of, size_of
from ...spec.text.errors import NoConclusion
from ..result import Counterexample, Coverage, MarketTest, NoAnswerInTime, SetAside, Size, TooSlow, witness
from .limits import Usage, usage_of

RICH = (4, 4)
Bulk = tuple[int, int, int]  # Applicants, institutions and seats.
Stop = Literal["runs", "calls", "budget", "own clock"]


class Richness(NamedTuple):
    """How much a market can reveal."""

    size: Size  # Cut off at RICH.
    competition: bool

    @staticmethod
    def of(market: Market) -> "Richness":
        n, m = size_of(market)
        return Richness((min(n, RICH[0]), min(m, RICH[1])), _has_competition(market))


def _has_competition(market: Market) -> bool:
    """Some institution has seats, and more acceptable applicants than seats."""
    preferences = sides_of(market).preferences
    for h, listed in market.priorities.items():
        if 0 < (seats := market.capacities[h]) < len(listed):
            demand = sum(preferences.score(a, h) is not None for a in listed)
            if demand > seats:
                return True
    return False


@dataclass
class Tally:
    """What one shard did."""

    engine: str
    listed: int = 0  # How far it got in its list: the markets that were judged, set aside or too slow.
    runs: int = 0  # The markets that were judged.
    covered: int = 0  # The markets that those runs stand for, where the shard is exhaustive.
    set_aside: int = 0  # Markets that the property is not about. `covered` counts them, and `runs` does not.
    lost_paths: int = 0  # Those that CrossHair could not follow, or read wrongly.
    reach: Coverage = field(default_factory=Coverage)
    usage: Usage = field(default_factory=Usage)
    too_slow: list[Bulk] = field(default_factory=list[Bulk])  # The markets that were given up.
    timed_out: bool = False  # A clock gave one of those up, and not a count of calls.
    found: Counterexample | None = None
    stopped: Stop | None = None  # What ended it before the end of its list.
    obstacle: NoConclusion | None = None  # Why the search cannot go on.
    tried: Counter[Richness] = field(default_factory=Counter[Richness])
    offered: Counter[Size] = field(default_factory=Counter[Size])  # Tried or set aside, by the size in `Richness`.


class Allowance(NamedTuple):
    """What is left of a search's limit as a shard begins."""

    runs: float = inf
    deadline: float = inf  # In seconds since the epoch.
    own_seconds: float = inf
    too_slow: tuple[Bulk, ...] = ()  # Its family has stopped growing at these.
    tick: Callable[[Tally], None] | None = None  # For a progress line, where the shard runs in this process.


class Trying:
    """A shard under way: it puts markets to the property while the allowance lasts, and keeps the tally."""

    def __init__(self, engine: str, prop: MarketTest, allowance: Allowance) -> None:
        self.prop = prop
        self.allowance = allowance
        self.tally = Tally(engine)
        self._usage = usage_of(prop)
        self._before = replace(self._usage)

    def read_usage(self) -> None:
        self.tally.usage = Usage(self._usage.calls - self._before.calls, self._usage.seconds - self._before.seconds)

    def may_go_on(self) -> bool:
        """Ask before each market."""
        tally, allowance = self.tally, self.allowance
        if tally.listed >= allowance.runs:
            tally.stopped = "runs"
        elif time() >= allowance.deadline:
            tally.stopped = "budget"
        elif self._usage.seconds - self._before.seconds >= allowance.own_seconds:
            tally.stopped = "own clock"
        return tally.stopped is None

    def is_too_large(self, bulk: Bulk) -> bool:
        given_up = (*self.allowance.too_slow, *self.tally.too_slow)
        return any(all(map(int.__le__, slow, bulk)) for slow in given_up)

    def give_up(self, bulk: Bulk, why: TooSlow) -> None:
        self.tally.too_slow.append(bulk)
        self.tally.timed_out |= isinstance(why, NoAnswerInTime)

    def one(self, market: Market) -> None:
        tally = self.tally
        tally.listed += 1
        bulk = *size_of(market), sum(market.capacities.values())
        if self.is_too_large(bulk):
            return
        richness = Richness.of(market)
        try:
            tally.found = witness(market, self.prop(market))
        except TooSlow as why:
            return self.give_up(bulk, why)
        except SetAside:
            tally.set_aside += 1
        else:
            tally.runs += 1
            tally.tried[richness] += 1
            tally.reach += Coverage.of(market)
        tally.offered[richness.size] += 1
        if self.allowance.tick:
            self.read_usage()
            self.allowance.tick(tally)


class Shard(Protocol):
    @property
    def engine(self) -> str: ...

    @property
    def family(self) -> str:
        """A market that is too slow stops the growth of its own family, and of no other."""
        ...

    def run(self, trying: Trying) -> None: ...


@dataclass(frozen=True)
class Sample:
    """A shard whose markets are drawn without a look at the target."""

    engine: str
    markets: Callable[[], Iterable[Market]]
    family: str = "small markets"

    def run(self, trying: Trying) -> None:
        for market in self.markets():
            if not trying.may_go_on():
                return
            trying.one(market)
            if trying.tally.found:
                return


def run_shard(shard: Shard, prop: MarketTest, allowance: Allowance) -> Tally:
    trying = Trying(shard.engine, prop, allowance)
    tally = trying.tally
    try:
        if trying.may_go_on():
            shard.run(trying)
    except NoConclusion as why:
        tally.obstacle = why.with_traceback(None)
    trying.read_usage()
    if tally.found:
        tally.found = replace(tally.found, found_by=shard.engine)
    return tally
