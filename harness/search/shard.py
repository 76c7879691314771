"""Runs one shard of a search, and counts what happened.

A search tries a fixed list of markets, cut into pieces called shards. A shard holds a recipe for its markets rather
than the markets themselves, so it is cheap to send to another process. `run_shard` takes a shard, a test and an
`Allowance`, and returns a `Tally`. There are three kinds of shard: `Sample` here, and `Cell` and `Paths` in
`engines/`.
"""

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

# A market is contested if it is at least this large and applicants compete for seats. Wrong code often gets other
# markets right, so only contested markets count as evidence for a pass.
CONTESTED_SIZE = (4, 4)
Dimensions = tuple[int, int, int]  # Applicants, institutions and seats.
Stop = Literal["runs", "calls", "budget", "own clock"]


class Contest(NamedTuple):
    """How near a market is to being contested."""

    size: Size  # Capped at CONTESTED_SIZE, so that all larger markets count alike.
    competition: bool

    @staticmethod
    def of(market: Market) -> "Contest":
        n, m = size_of(market)
        return Contest((min(n, CONTESTED_SIZE[0]), min(m, CONTESTED_SIZE[1])), _has_competition(market))


def _has_competition(market: Market) -> bool:
    """Whether some institution has seats, but fewer than the acceptable applicants who list it."""
    preferences = sides_of(market).preferences
    for h, listed in market.priorities.items():
        if 0 < (seats := market.capacities[h]) < len(listed):
            applying = sum(preferences.score(a, h) is not None for a in listed)
            if applying > seats:
                return True
    return False


@dataclass
class Tally:
    """What one shard did."""

    engine: str
    listed: int = 0  # The markets taken from its list, whether they were judged, set aside or too slow.
    runs: int = 0  # The markets that were judged.
    covered: int = 0  # The markets that those runs stand for, where the shard is exhaustive.
    set_aside: int = 0  # Markets that the test does not apply to. `covered` counts them, and `runs` does not.
    lost_paths: int = 0  # Paths that CrossHair could not follow, or read wrongly.
    reach: Coverage = field(default_factory=Coverage)
    usage: Usage = field(default_factory=Usage)
    too_slow: list[Dimensions] = field(default_factory=list[Dimensions])  # The markets that were given up.
    timed_out: bool = False  # One of those was given up for lack of time, rather than for its number of calls.
    found: Counterexample | None = None
    stopped: Stop | None = None  # What ended it before the end of its list.
    obstacle: NoConclusion | None = None  # Why the search cannot go on.
    tried: Counter[Contest] = field(default_factory=Counter[Contest])  # The markets that were judged.
    offered: Counter[Size] = field(default_factory=Counter[Size])  # Tried or set aside, by the size in `Contest`.


class Allowance(NamedTuple):
    """What is left of a search's limit as a shard begins."""

    runs: float = inf
    deadline: float = inf  # In seconds since the epoch.
    own_seconds: float = inf
    too_slow: tuple[Dimensions, ...] = ()  # Markets of the shard's family that are this large are skipped.
    tick: Callable[[Tally], None] | None = None  # For a progress line, where the shard runs in this process.


class ShardRun:
    """A shard in progress. It runs the test on markets while the allowance lasts, and keeps the tally."""

    def __init__(self, engine: str, test: MarketTest, allowance: Allowance) -> None:
        self.test = test
        self.allowance = allowance
        self.tally = Tally(engine)
        self._usage = usage_of(test)
        self._before = replace(self._usage)

    def read_usage(self) -> None:
        now, before = self._usage, self._before
        self.tally.usage = Usage(now.calls - before.calls, now.seconds - before.seconds, now.lengths - before.lengths)

    def may_go_on(self) -> bool:
        """Whether the allowance has room for one more market. If not, the tally records why."""
        tally, allowance = self.tally, self.allowance
        if tally.listed >= allowance.runs:
            tally.stopped = "runs"
        elif time() >= allowance.deadline:
            tally.stopped = "budget"
        elif self._usage.seconds - self._before.seconds >= allowance.own_seconds:
            tally.stopped = "own clock"
        return tally.stopped is None

    def is_too_large(self, dimensions: Dimensions) -> bool:
        """Whether a market of this family was too slow although it was no larger in any dimension."""
        given_up = (*self.allowance.too_slow, *self.tally.too_slow)
        return any(all(map(int.__le__, slow, dimensions)) for slow in given_up)

    def give_up(self, dimensions: Dimensions, why: TooSlow) -> None:
        self.tally.too_slow.append(dimensions)
        self.tally.timed_out |= isinstance(why, NoAnswerInTime)

    def try_market(self, market: Market) -> None:
        tally = self.tally
        tally.listed += 1
        dimensions = *size_of(market), sum(market.capacities.values())
        if self.is_too_large(dimensions):
            return
        contest = Contest.of(market)
        try:
            tally.found = witness(market, self.test(market))
        except TooSlow as why:
            return self.give_up(dimensions, why)
        except SetAside:
            tally.set_aside += 1
        else:
            tally.runs += 1
            tally.tried[contest] += 1
            tally.reach += Coverage.of(market)
        tally.offered[contest.size] += 1
        if self.allowance.tick:
            self.read_usage()
            self.allowance.tick(tally)


class Shard(Protocol):
    @property
    def engine(self) -> str: ...

    @property
    def family(self) -> str:
        """The kind of markets. When one is too slow, larger ones are skipped only in the same family."""
        ...

    def run(self, shard_run: ShardRun) -> None: ...


@dataclass(frozen=True)
class Sample:
    """A shard whose markets do not depend on what the target does."""

    engine: str
    markets: Callable[[], Iterable[Market]]
    family: str = "small markets"

    def run(self, shard_run: ShardRun) -> None:
        for market in self.markets():
            if not shard_run.may_go_on():
                return
            shard_run.try_market(market)
            if shard_run.tally.found:
                return


def run_shard(shard: Shard, test: MarketTest, allowance: Allowance) -> Tally:
    shard_run = ShardRun(shard.engine, test, allowance)
    tally = shard_run.tally
    try:
        if shard_run.may_go_on():
            shard.run(shard_run)
    except NoConclusion as why:
        tally.obstacle = why.with_traceback(None)
    shard_run.read_usage()
    if tally.found:
        tally.found = replace(tally.found, found_by=shard.engine)
    return tally
