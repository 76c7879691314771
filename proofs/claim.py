"""A row of the ledger, and what a check of it is given."""

from collections.abc import Callable, Collection, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from itertools import chain
from math import inf
from typing import Any, Literal

from ..harness.markets.random_markets import block
from ..harness.markets.space import Space
from ..harness.result import MarketTest, Result, Size, Verdict
from ..harness.search.engines.catalogue import Plan
from ..harness.search.limits import Limit
from ..harness.search.search import Progress, hunt, quietly
from ..harness.search.shard import Allowance, Sample, Tally, run_shard
from ..harness.search.workers import Workers
from .kernel.inference import Proof
from .kernel.smtlib import Markets
from .kernel.solvers import Solving

ONE_SEAT = frozenset({"one-seat"})
_RUNS_AT_A_SIZE = 150_000  # For a search that --size asks for. They take about a minute.
about = ContextVar("about", default=Markets.ONE_SEAT)  # The markets of the claim that a user's function is stating.


@dataclass(frozen=True)
class Settings:
    size: Size | None = None
    deep: bool = False
    solving: Solving = field(default_factory=Solving)
    runs: int | None = None  # The user's --runs: the most markets that one search may try.


@dataclass(frozen=True)
class Run:
    name: str
    settings: Settings = field(default_factory=Settings)
    workers: Workers = field(default_factory=Workers)
    progress: Progress = quietly

    def result(self, verdict: Verdict, engine: str, scope: str, **more: Any) -> Result:
        return Result(self.name, verdict, engine, scope, seed=self.settings.solving.seed, **more)

    def solving_by(self, solving: Solving) -> "Run":
        return replace(self, settings=replace(self.settings, solving=solving))

    def limit(self, runs: float, own_seconds: float = inf) -> Limit:
        """The limit of a search with this default. `--timeout` is the budget of one that `--size` asks for."""
        budget = self.settings.solving.seconds if self.settings.size else None
        return Limit.given(self.settings.runs, budget, Limit(runs, own_seconds=own_seconds, option="--timeout"))

    def sample(self, prop: MarketTest, space: Space, sizes: Sequence[Size] = ()) -> Tally:
        """A few random markets, for a property that is too slow for a search."""
        blocks = (block(space, f"{self.settings.solving.seed} {number}", sizes) for number in range(3))
        tally = run_shard(Sample("random", lambda: chain(*blocks)), prop, Allowance(self.settings.runs or inf))
        if tally.obstacle:
            raise tally.obstacle
        return tally

    def exhaust(
        self, prop: MarketTest, limit: Size, assume: Collection[str] = ONE_SEAT, only: tuple[Size, ...] = ()
    ) -> Result:
        plan = Plan("exhaustive", Space(limit, frozenset(assume)), self.settings.solving.seed, lazy=True, only=only)
        result = hunt(
            self.name,
            plan,
            prop,
            self.workers,
            self.limit(_RUNS_AT_A_SIZE if self.settings.size else inf),
            self.progress,
        )
        return replace(result, verdict="unknown") if result.verdict == "sampled" else result


@dataclass(frozen=True)
class Claim:
    name: str
    paper: str
    says: str
    check: Callable[[Run], Result]
    expected: Literal["holds", "refuted"] = "holds"
    proof: Proof | None = None
    weight: int = 0  # Roughly its seconds, where those are many. The weightiest start first.


def on_small_markets(prop: MarketTest, note: str = "") -> Callable[[Run], Result]:
    """Every market up to 3x2 and 2x3, and every 3x3 market with mutual lists. With `--deep`, every 3x3 market."""

    def check(run: Run) -> Result:
        if size := run.settings.size:
            result = run.exhaust(prop, size, only=(size,))
        elif run.settings.deep:
            result = run.exhaust(prop, (3, 3))
        elif (result := run.exhaust(prop, (3, 3), only=((3, 2), (2, 3)))).verdict == "bounded":
            mutual = run.exhaust(prop, (3, 3), ONE_SEAT | {"mutual"}, only=((3, 3),))
            both = result.and_then(mutual)
            result = both if mutual.verdict == "bounded" else mutual
        return result.noting(note)

    return check
