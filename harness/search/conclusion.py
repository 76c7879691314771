"""What may be said of a search that has ended. It is worked out from the tallies, and never says more than they do."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import ceil, inf, prod
from typing import NamedTuple

from ...spec.markets.market import size_of
from ...spec.text.errors import NoConclusion, OutOfTime, Unsteady
from ...spec.text.quoting import counted
from ..markets import rules_and_ties
from ..markets.space import NO_LIMIT, Space, show_size
from ..result import Counterexample, Coverage, Result, Size, Verdict
from .engines import exhaustive
from .engines.catalogue import Plan
from .engines.crosshair_paths import MOST_SYMBOLIC_SEATS, Paths
from .limits import Limit
from .shard import RICH, Richness, Shard, Stop, Tally

Step = tuple[Shard, Tally]
ENOUGH = 100  # Tries on rich markets.
_ALL_REFUSED = 4 * ENOUGH  # Once so many rich markets were set aside, and none was taken, the nearest will do.
BY_CHANCE = "the target's answers vary, so another run may end otherwise"
_ABOUT_THREADS = "A function that keeps threads from call to call needs to be named as path.py:function."


def evidence(space: Space, done: Sequence[Step]) -> int:
    """The tries on rich markets, or on the nearest that the space and the property allow."""
    tried = Counter[Richness]()
    for _, tally in done:
        tried.update(tally.tried)
    n, m = space.fit(RICH)
    wanted = Richness((min(n, RICH[0]), min(m, RICH[1])), competition=n > 1)
    if tried[wanted] or sum(tally.offered[wanted.size] for _, tally in done) < _ALL_REFUSED:
        return tried[wanted]
    best = max(tried, key=lambda it: (prod(it.size), it.competition), default=wanted)
    near = (it for it in tried if it.competition >= best.competition and 4 * prod(it.size) >= 3 * prod(best.size))
    return sum(tried[it] for it in near)


class _Extent(NamedTuple):
    verdict: Verdict
    words: str
    size: Size | None = None
    whole: bool = False  # Every market of the space was tried.
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Search:
    """A search that has ended."""

    name: str
    plan: Plan
    limit: Limit
    done: tuple[Step, ...]
    seconds: float
    stopped: Stop | None = None
    interrupted: bool = False
    obstacle: NoConclusion | None = None

    @property
    def found(self) -> Counterexample | None:
        return self.done[-1][1].found if self.done else None

    @property
    def listed(self) -> int:
        """How far it got in its list. `--runs` with this number repeats it."""
        return sum(tally.listed for _, tally in self.done)

    @property
    def by_clock(self) -> bool:
        return self.stopped in ("budget", "own clock") and self.found is None

    @property
    def coverage(self) -> Coverage:
        tallies = (tally for _, tally in self.done if tally.runs)
        return sum((replace(tally.reach, engines={tally.engine: tally.runs}) for tally in tallies), Coverage())

    def unknown(self, why: str) -> Result:
        coverage = self.coverage
        lost = sum(tally.lost_paths for _, tally in self.done)
        result = Result(
            self.name,
            "unknown",
            self.plan.engine,
            why,
            seconds=self.seconds,
            seed=self.plan.seed,
            runs=sum(coverage.engines.values()),
            figures={"lost_paths": lost} if lost else {},
            coverage=coverage,
            set_aside=sum(tally.set_aside for _, tally in self.done),
            interrupted=self.interrupted,
            hindered=bool(self.obstacle),
            one_seat="one-seat" in self.plan.space.assumed,
        )
        return self._with_ending(self._with_slowness(result))

    def refuted(self, smallest: Counterexample) -> Result:
        first, last = (size_of(found.market) for found in (self.found or smallest, smallest))
        where = f"{show_size(first)} and shrunk to {show_size(last)}" if sum(first) > sum(last) else show_size(last)
        result = self.unknown(f"{self.plan.space.describe(None)}, found at {where}")
        return replace(result, verdict="refuted", counterexample=smallest)

    def unrefuted(self) -> Result:
        extent = self._extent()
        result = self.unknown(extent.words)
        result = replace(result, notes=(*extent.notes, *_no_evidence(result), *result.notes), size=extent.size)
        nothing = f"nothing was found on: {extent.words}"
        if self.interrupted or self.obstacle:
            return replace(result, extent=str(self.obstacle or "interrupted"), notes=(nothing, *result.notes))
        tries = evidence(self.plan.space, self.done)
        if self.plan.needs_evidence and tries < ENOUGH and not extent.whole:
            thin = f"too little evidence: {tries} of the {ENOUGH} tries on rich markets that a pass needs"
            return replace(result, extent=thin + self._what_would_do(tries), notes=(nothing, *result.notes), size=None)
        result = replace(result, verdict=extent.verdict)
        if self.plan.engine in ("exhaustive", "crosshair") and self.plan.space.limit != NO_LIMIT and not extent.whole:
            finished = f"the largest size finished is {show_size(extent.size)}" if extent.size else "no size was"
            result = result.warning(f"Not every market up to {show_size(self.plan.space.limit)} was tried: {finished}.")
        return result

    def _with_slowness(self, result: Result) -> Result:
        """Names each family that stopped growing, at its smallest market that was too slow."""
        timed: dict[str, list[Size]] = {}
        costly: list[Size] = []
        for shard, tally in self.done:
            sizes = [(n, m) for n, m, _ in tally.too_slow]
            if isinstance(shard, Paths) and (0, 0) in sizes:
                lost = "CrossHair's process died or ran out of time, so its markets were left out"
                result = result.by_clock(lost).warning(f"{lost}. {_ABOUT_THREADS}")
            elif sizes:
                (timed.setdefault(shard.family, []) if tally.timed_out else costly).extend(sizes)
        if costly:
            result = result.noting(f"markets that took too much work were given up, from {_least(costly)} on")
        if timed:
            where = ", ".join(f"{_least(sizes)} ({family})" for family, sizes in timed.items())
            result = result.by_clock(f"too slow at {where}, so larger markets of the same kind were left out")
            least = _least([size for sizes in timed.values() for size in sizes])
            result = result.warning(f"The target gave no answer in time at {least}. If it should, it may hang there.")
        return result

    def _with_ending(self, result: Result) -> Result:
        if isinstance(self.obstacle, OutOfTime):
            return result.by_clock("a time limit ended the search")
        if isinstance(self.obstacle, Unsteady):
            return result.by_clock(BY_CHANCE)
        if not self.by_clock:
            return result
        repeats = f"--runs {self.listed} repeats this search"
        if self.stopped == "budget":
            ended = f"{self.limit.option} ended the search"
            return result.by_clock(f"{ended}, and {repeats}" if self.listed else ended)
        used = f"the target had used {self.limit.own_seconds:g} s"
        left_out = "the rest of the list" if self.limit.runs == inf else f"the other {self.limit.runs - self.listed:,}"
        return result.by_clock(f"the search ended when {used}, and {repeats}").warning(
            f"The search ended after {counted(self.listed, 'market')}, when {used}, so {left_out} were left out. "
            f"Give --runs {self.listed} to try the same markets on every machine."
        )

    def _what_would_do(self, tries: int) -> str:
        aside = sum(tally.set_aside for _, tally in self.done)
        if not self.stopped or (aside > ENOUGH and not tries):
            return ""
        if self.stopped != "budget" and aside:
            return f", which at this rate takes about --runs {ceil(2 * self.listed / max(1, tries)) * ENOUGH}"
        if self.stopped != "budget":  # At least a third of the first markets are rich.
            return f", for which --runs {ENOUGH * max(3, ceil(2 * self.listed / ENOUGH))} would do"
        each = self.seconds / (tries or self.listed / 2 or 0.5)
        if self.listed < ENOUGH:  # The first calls are often the slowest, but a guess should not fall short.
            each = max(each, 0.04)
        return f", for which {self.limit.option} {ceil(1.5 * ENOUGH * each)} would do"

    def _extent(self) -> _Extent:
        coverage = self.coverage
        if not coverage.engines:
            return _Extent("unknown", "no market could be tried")
        extent = self._symbolic() if self.plan.engine == "crosshair" else self._concrete(coverage)
        opened = coverage.engines.get("opening")
        if opened and self.plan.engine in ("exhaustive", "crosshair") and not extent.whole:
            return extent._replace(notes=(*extent.notes, f"also {opened:,} opening markets"))
        return extent

    def _concrete(self, coverage: Coverage) -> _Extent:
        plan, space = self.plan, self.plan.space
        markets, aside = Counter[Size](), Counter[Size]()
        for shard, tally in self.done:
            if isinstance(shard, exhaustive.Cell):
                markets[shard.size] += tally.covered
                aside[shard.size] += tally.set_aside
        finished = [size for size, number in markets.items() if number == exhaustive.count(space, size)]
        total = sum(markets[size] - aside[size] for size in finished)
        size, every = _whole(plan, finished if total else [])
        every += rules_and_ties.described(space)
        whole = size is not None and size in (space.fit(space.limit), *plan.only[-1:])
        if plan.engine == "exhaustive" or whole:
            kinds = space.describe(exhaustive.MOST_SEATS)
            begun = [size for size in markets - aside if size not in finished]
            rest = tuple(f"also {markets[s]:,} of the {exhaustive.count(space, s):,} at {show_size(s)}" for s in begun)
            if size is None:
                return _Extent("sampled", f"{kinds}: no size was finished", notes=rest)
            return _Extent("bounded", f"{kinds}, {every} ({total:,} markets)", size, whole, rest)
        words = f"{space.describe(None)}, {_sampled(coverage)}"
        if size:
            seats = "" if "one-seat" in space.assumed else f" with at most {exhaustive.MOST_SEATS} seats each"
            words += f", including {every}{seats}"
        return _Extent("sampled", words)

    def _symbolic(self) -> _Extent:
        space = self.plan.space
        paths = [(shard, tally) for shard, tally in self.done if isinstance(shard, Paths)]
        runs = sum(tally.runs for _, tally in paths)
        finished = list(dict.fromkeys(shard.size for shard, tally in paths if tally.covered and shard.space == space))
        size, every = _whole(self.plan, finished if runs else [])
        kinds = space.describe(MOST_SYMBOLIC_SEATS)
        if size is None:
            return _Extent("sampled", f"{kinds}, {counted(runs, 'path')}, with no size finished")
        begun = dict.fromkeys(shard.size for shard, tally in paths if tally.runs and shard.size not in finished)
        notes = (f"also some paths at {', '.join(map(show_size, begun))}",) if begun else ()
        whole = size in (space.fit(space.limit), *self.plan.only[-1:])
        return _Extent("bounded", f"{kinds}, {every}", size, whole, notes)


def _least(sizes: Sequence[Size]) -> str:
    return show_size(min(sizes, key=sum))


def _sampled(coverage: Coverage) -> str:
    preferences = f"{counted(coverage.longest_preference, 'name')} on an applicant's list"
    priorities = f"{coverage.longest_priority:,} on an institution's"
    seats = f"{counted(coverage.most_seats, 'seat')} at one institution"
    return f"sampled up to {show_size(coverage.largest)}, with up to {preferences}, {priorities} and {seats}"


def _no_evidence(result: Result) -> list[str]:
    notes: list[str] = []
    if result.set_aside:
        notes.append(f"{result.set_aside:,} markets were set aside, and are no evidence")
    if lost := result.figures.get("lost_paths"):
        notes.append(f"CrossHair lost or misread {counted(lost, 'path')}, and those are no evidence")
    return notes


def _whole(plan: Plan, finished: Sequence[Size]) -> tuple[Size | None, str]:
    """The largest size that is finished along with every size within it, and the finished sizes in words."""

    def within(size: Size) -> set[Size]:
        sizes = plan.only or exhaustive.sizes(replace(plan.space, limit=size))
        return {(n, m) for n, m in sizes if n <= size[0] and m <= size[1]}

    whole = [size for size in finished if within(size) <= set(finished)]
    tops = [size for size in whole if not any(size in within(other) for other in whole if other != size)]
    shown = " or ".join(map(show_size, finished if plan.only else tops))
    largest = max(whole, key=lambda size: (size[0] * size[1], min(size), size[0]), default=None)
    return largest, f"every market {'of' if plan.only else 'up to'} {shown}"
