"""Defines a claim, and what its check is given to work with.

A `Claim` has a name, a sentence and a `check`. The check takes a `ClaimRun`, which holds the user's options and the
workers, and returns a `Result`. The built-in claims are listed in `ledger.py`, and `conjectures/` makes claims from a
user's file.
"""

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
from ..harness.search.search import Progress, hunt, no_progress
from ..harness.search.shard import Allowance, Sample, Tally, run_shard
from ..harness.search.workers import Workers
from ..spec.text.errors import NoConclusion
from .kernel.inference import Proof
from .kernel.smtlib import Markets
from .kernel.solvers import Solving

ONE_SEAT = frozenset({"one-seat"})
_RUNS_AT_A_SIZE = 150_000  # The most for a search that --size asks for. That many take about a minute.
# Which markets a user's claim is about. `@with_seats` sets this while the claim's function builds its formula.
claimed_markets = ContextVar("about", default=Markets.ONE_SEAT)


@dataclass(frozen=True)
class Settings:
    """The options of `prove`. With a `size`, a claim is checked at exactly that size, and is not proved."""

    size: Size | None = None
    deep: bool = False
    solving: Solving = field(default_factory=Solving)
    runs: int | None = None  # The user's --runs: the most markets that one search may try.


@dataclass(frozen=True)
class ClaimRun:
    """One check of the claim called `name`: its options, and the searches that many claims share."""

    name: str
    settings: Settings = field(default_factory=Settings)
    workers: Workers = field(default_factory=Workers)
    progress: Progress = no_progress

    def result(self, verdict: Verdict, engine: str, scope: str, **more: Any) -> Result:
        return Result(self.name, verdict, engine, scope, seed=self.settings.solving.seed, **more)

    def solving_by(self, solving: Solving) -> "ClaimRun":
        return replace(self, settings=replace(self.settings, solving=solving))

    def limit(self, runs: float, own_seconds: float = inf) -> Limit:
        """Where a search stops: after `runs` markets, unless the user gave --runs, or --timeout with --size."""
        budget = self.settings.solving.seconds if self.settings.size else None
        return Limit.given(self.settings.runs, budget, Limit(runs, own_seconds=own_seconds, option="--timeout"))

    def sample(self, test: MarketTest, space: Space, sizes: Sequence[Size] = ()) -> Tally:
        """Tries three blocks of random markets. This is for a test that is too slow for a full search."""
        blocks = (block(space, f"{self.settings.solving.seed} {number}", sizes) for number in range(3))
        tally = run_shard(Sample("random", lambda: chain(*blocks)), test, Allowance(self.settings.runs or inf))
        if tally.obstacle:
            raise tally.obstacle
        return tally

    def exhaust(
        self, test: MarketTest, largest: Size, assume: Collection[str] = ONE_SEAT, only: tuple[Size, ...] = ()
    ) -> Result:
        """Tries every market up to the size `largest`, or `only` those of some sizes.

        A search that is cut short is `unknown`, since the claim was to be checked on all of them.
        """
        plan = Plan("exhaustive", Space(largest, frozenset(assume)), self.settings.solving.seed, lazy=True, only=only)
        limit = self.limit(_RUNS_AT_A_SIZE if self.settings.size else inf)
        result = hunt(self.name, plan, test, self.workers, limit, self.progress)
        return replace(result, verdict="unknown") if result.verdict == "sampled" else result


Check = Callable[[ClaimRun], Result]


@dataclass(frozen=True)
class Claim:
    name: str
    paper: str  # Its source: a label in the paper, a citation, or the user's file.
    says: str  # The claim in one sentence.
    check: Check
    expected: Literal["holds", "refuted"] = "holds"
    proof: Proof | None = None
    weight: int = 0  # For a slow claim, roughly the seconds that it takes. The slowest claims start first.
    # For a user's formula: gives its proof, which may take a search, and the class of markets that it is about.
    find_proof: Callable[[ClaimRun], tuple[Proof, Markets]] | None = None

    def proof_in(self, run: ClaimRun) -> tuple[Proof, Markets]:
        """The proof behind a verdict of `proved`, and its class of markets. A worker cannot send these back."""
        if self.find_proof:
            return self.find_proof(run)
        if self.proof is None:
            raise NoConclusion("it has no proof in the kernel")
        return self.proof, self.proof.markets


def on_small_markets(test: MarketTest, note: str = "") -> Check:
    """A check of every market up to 3x2 and 2x3, and of every 3x3 market with mutual lists.

    With `--deep` it tries every market up to 3x3. Each institution has one seat.
    """

    def check(run: ClaimRun) -> Result:
        if size := run.settings.size:
            result = run.exhaust(test, size, only=(size,))
        elif run.settings.deep:
            result = run.exhaust(test, (3, 3))
        elif (result := run.exhaust(test, (3, 3), only=((2, 3), (3, 2)))).verdict == "bounded":
            mutual = run.exhaust(test, (3, 3), ONE_SEAT | {"mutual"}, only=((3, 3),))
            result = result.and_then(mutual) if mutual.verdict == "bounded" else mutual
        return result.noting(note)

    return check
