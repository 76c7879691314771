"""Checks every implementation against the oracles, with every engine."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import inf
from typing import Any, NamedTuple

from ...impls import IMPLEMENTATIONS, traditional
from ...impls.implementation import Implementation
from ...spec.markets.market import Market, sides_of
from ...spec.rules import KINDS
from ...spec.text.errors import NoConclusion
from ..check import crosshair_process
from ..markets.space import Space
from ..result import Failure, Result, SetAside
from ..search.engines.catalogue import Plan
from ..search.jobs import Job, run_all
from ..search.limits import Limit
from ..search.search import Progress, hunt, quietly
from ..search.workers import Workers
from . import comparisons
from .comparisons import Comparison

_ONE_SEAT = frozenset({"one-seat"})
_COMPLETE = _ONE_SEAT | {"complete"}
# The pitfall needs 3x2, so CrossHair takes it there, and with it the paper's algorithms for DA.
_SYMBOLIC_AT_3X2 = ("da.menu", "da.akl", "da.augmented", "da.unroll", "da.without-i")
_SAMPLES = 60  # Z3 judges each, which is slow.
_CROWDED_SAMPLES = 450
_UNTIL_FOUND = 10_000


class _Search(NamedTuple):
    plan: Plan
    runs: float


@dataclass(frozen=True)
class _Agrees:
    """The property that an implementation passes a comparison. Raising is failing."""

    row: Implementation
    compare: Comparison

    def __call__(self, market: Market) -> Failure | None:
        if self.row.refusal(sides_of(market)):
            raise SetAside
        try:
            return self.compare(self.row, market)
        except NoConclusion:
            raise
        except Exception as error:
            return Failure("The implementation raised an exception.", error=repr(error), kind=type(error).__name__)


def _judge(row: Implementation, plan: Plan) -> tuple[Comparison, str]:
    peer = traditional(row.mechanism).name
    complete = "complete" in plan.space.assume
    if plan.engine == "hypothesis":
        return comparisons.with_z3, "the Z3 oracle"
    if plan.engine == "random":  # The markets have rules, which the traditional implementation may not take.
        return comparisons.with_spec, "the compiled spec"
    if row.name == peer:
        return (
            (comparisons.with_brute_force, "the brute-force oracle")
            if complete
            else (comparisons.with_spec, "the compiled spec")
        )
    if complete and (plan.engine, plan.only) != ("crosshair", ((3, 2),)):
        return comparisons.with_traditional, peer
    return partial(comparisons.with_traditional, brief=True), f"{peer}, with d1 as i" if row.has_menu else peer


def _check(row: Implementation, plan: Plan, runs: float, workers: Workers, progress: Progress) -> Result:
    compare, judge = _judge(row, plan)
    result = hunt(row.name, plan, _Agrees(row, compare), workers, Limit(runs), progress)
    return replace(result.noting(f"against {judge}"), expected="refuted" if row.wrong else "holds")


def _check_each(row: Implementation, searches: Sequence[_Search], workers: Workers, progress: Progress) -> Result:
    """The last search is the one that goes furthest."""
    *earlier, last = searches
    usual = _check_each(row, earlier, workers, quietly) if earlier else None
    if usual and usual.verdict not in ("bounded", "sampled"):
        return replace(usual, engine=last.plan.engine)
    more = _check(row, *last, workers, progress)
    return usual.and_then(more) if usual and more.verdict == usual.verdict else more


def jobs(row: Implementation, *, deep: bool = False, seed: int = 0, runs: int | None = None) -> list[Job]:
    """One for each engine. A search for a fault that is known to exist may go on until it finds it."""

    def job(*searches: tuple[Plan, float], **more: Any) -> Job:
        cut = [_Search(plan, most if row.wrong else min(most, runs or inf)) for plan, most in searches]
        return Job(row.name, cut[0].plan.engine, partial(_check_each, row, cut), **more)

    whole = Plan("exhaustive", Space((3, 3), _COMPLETE), seed, lazy=True)
    exhaustive = job((whole, inf), weight=1)
    if deep:
        exhaustive = job((whole, inf), (replace(whole, space=Space((3, 3), _ONE_SEAT)), inf), weight=1, long=True)

    paths = Plan("crosshair", Space((3, 2), _COMPLETE), seed, only=((2, 2),), explorer=crosshair_process.explore)
    crosshair = job((paths, inf))
    if row.name in _SYMBOLIC_AT_3X2:
        crosshair = job((paths, inf), (replace(paths, only=((3, 2),)), inf), weight=5)

    sampled = Plan("hypothesis", Space((8, 8)), seed)
    samples: list[tuple[Plan, float]] = [(sampled, _UNTIL_FOUND if row.wrong else _SAMPLES)]
    if row.splits_pools or any(map(row.knows, KINDS)):
        kinds = [kind for kind in KINDS if row.knows(kind)] or ["pools"]
        ruled = replace(sampled, space=Space((6, 4), rules=tuple((kind, None) for kind in kinds)))
        if any(map(row.knows, KINDS)):  # A fault in holding offers under a rule needs a crowded market.
            samples.append((replace(ruled, engine="random"), _CROWDED_SAMPLES))
        samples.append((ruled, _SAMPLES))
    return [exhaustive, job(*samples, group=row.mechanism, weight=2), crosshair]


def verify(
    workers: Workers, *, deep: bool = False, seed: int = 0, runs: int | None = None, progress: Progress = quietly
) -> list[Result]:
    every_job = [job for row in IMPLEMENTATIONS.values() for job in jobs(row, deep=deep, seed=seed, runs=runs)]
    return run_all(every_job, workers, progress)
