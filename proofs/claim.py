"""A row of the ledger, and what a check of it is given."""

from collections.abc import Callable, Collection
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from math import inf
from typing import Any, Literal

from ..hunt.engines import Plan
from ..hunt.result import Property, Result, Size, Verdict
from ..hunt.search import Budget, Progress, hunt, quietly
from ..hunt.space import Space
from ..hunt.workers import Workers
from .solvers import Solving
from .theory.kernel import Proof
from .theory.smtlib import Markets

ONE_SEAT = frozenset({"one-seat"})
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

    def exhaust(
        self, prop: Property, limit: Size, assume: Collection[str] = ONE_SEAT, only: tuple[Size, ...] = ()
    ) -> Result:
        plan = Plan("exhaustive", Space(limit, frozenset(assume)), self.settings.solving.seed, lazy=True, only=only)
        seconds = self.settings.solving.patience if self.settings.size else inf
        result = hunt(self.name, plan, prop, self.workers, Budget(seconds), self.progress)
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


def on_small_markets(prop: Property, note: str = "") -> Callable[[Run], Result]:
    """Every market up to 3x2 and 2x3, and every 3x3 market with mutual lists. With `--deep`, every 3x3 market."""

    def check(run: Run) -> Result:
        if size := run.settings.size:
            result = run.exhaust(prop, size, only=(size,))
        elif run.settings.deep:
            result = run.exhaust(prop, (3, 3))
        elif (result := run.exhaust(prop, (3, 3), only=((3, 2), (2, 3)))).verdict == "bounded":
            mutual = run.exhaust(prop, (3, 3), ONE_SEAT | {"mutual"}, only=((3, 3),))
            both = replace(
                mutual, extent=result.extent, notes=(mutual.extent,), runs=(result.runs or 0) + (mutual.runs or 0)
            )
            result = both if mutual.verdict == "bounded" else mutual
        return result.noting(note)

    return check
