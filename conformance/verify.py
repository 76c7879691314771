"""Checks every implementation against the oracles, with every engine."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from ..hunt.engines import Plan
from ..hunt.jobs import Job, run_all
from ..hunt.result import Failure, Result, SetAside
from ..hunt.search import Progress, hunt, quietly
from ..hunt.space import Space
from ..hunt.workers import Workers
from ..impls import IMPLEMENTATIONS, traditional
from ..impls.implementation import Implementation
from ..spec.market import Market, sides_of
from ..spec.rules import KINDS
from ..text.errors import NoConclusion
from . import comparisons
from .comparisons import Comparison

_ONE_SEAT = frozenset({"one-seat"})
_COMPLETE = _ONE_SEAT | {"complete"}
# The pitfall needs 3x2, so CrossHair takes it there, and with it the paper's algorithms for DA.
_SYMBOLIC_AT_3X2 = ("da.menu", "da.akl", "da.augmented", "da.unroll", "da.without-i")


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
    if row.name == peer:
        return (
            (comparisons.with_brute_force, "the brute-force oracle")
            if complete
            else (comparisons.with_spec, "the compiled spec")
        )
    if complete and (plan.engine, plan.only) != ("crosshair", ((3, 2),)):
        return comparisons.with_traditional, peer
    return partial(comparisons.with_traditional, brief=True), f"{peer}, with d1 as i" if row.has_menu else peer


def _check(row: Implementation, plan: Plan, workers: Workers, progress: Progress) -> Result:
    compare, judge = _judge(row, plan)
    result = hunt(row.name, plan, _Agrees(row, compare), workers, progress=progress)
    return replace(result.noting(f"against {judge}"), expected="refuted" if row.wrong else "holds")


def _check_each(row: Implementation, plans: Sequence[Plan], workers: Workers, progress: Progress) -> Result:
    """The last plan is the one that goes furthest."""
    *earlier, last = plans
    usual = _check_each(row, earlier, workers, quietly) if earlier else None
    if usual and usual.verdict not in ("bounded", "sampled"):
        return usual
    more = _check(row, last, workers, progress)
    if usual is None or more.verdict != usual.verdict:
        return more
    return replace(more.noting(f"also {usual.extent}", *usual.notes), runs=(more.runs or 0) + (usual.runs or 0))


def jobs(row: Implementation, *, deep: bool = False, seed: int = 0) -> list[Job]:
    """One for each engine. A search for a fault that is known to exist may go on until it finds it."""
    whole = Plan("exhaustive", Space((3, 3), _COMPLETE), seed, lazy=True)
    sampled = Plan("hypothesis", Space((8, 8)), seed, effort=10_000 if row.wrong else 60)
    symbolic = Plan("crosshair", Space((3, 2), _COMPLETE), seed, only=((2, 2),), effort=10_000)
    exhaustive = Job(row.name, "exhaustive", partial(_check, row, whole), weight=1)
    crosshair = Job(row.name, "crosshair", partial(_check, row, symbolic))
    if deep:
        partial_lists = replace(whole, space=Space((3, 3), _ONE_SEAT))
        exhaustive = exhaustive._replace(do=partial(_check_each, row, [whole, partial_lists]), long=True)
    if row.name in _SYMBOLIC_AT_3X2:
        larger = replace(symbolic, only=((3, 2),))
        crosshair = crosshair._replace(do=partial(_check_each, row, [symbolic, larger]), weight=5)
    hypothesis = Job(row.name, "hypothesis", partial(_check, row, sampled), group=row.mechanism, weight=2)
    if row.splits_pools or any(map(row.knows, KINDS)):
        kinds = [kind for kind in KINDS if row.knows(kind)] or ["pools"]
        ruled = replace(sampled, space=Space((6, 4), rules=tuple((kind, None) for kind in kinds)))
        # The others lean on the traditional one's holders, whose faults need crowded markets.
        crowded = [replace(ruled, engine="random", effort=450)] if row is traditional(row.mechanism) else []
        hypothesis = hypothesis._replace(do=partial(_check_each, row, [sampled, *crowded, ruled]))
    return [exhaustive, hypothesis, crosshair]


def verify(workers: Workers, *, deep: bool = False, seed: int = 0, progress: Progress = quietly) -> list[Result]:
    every_job = [job for row in IMPLEMENTATIONS.values() for job in jobs(row, deep=deep, seed=seed)]
    return run_all(every_job, workers, progress)
