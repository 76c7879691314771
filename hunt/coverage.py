"""What may be said of a search that found nothing. It never says more than the shards did."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from . import exhaustive, extras, generators
from .engines import Plan
from .opening import Opening
from .result import Size, Verdict
from .shard import RICH, Richness, Shard, Tally
from .space import Space, show_size

Done = Sequence[tuple[Shard, Tally]]
ENOUGH = 100  # Tries on rich markets.


class Coverage(NamedTuple):
    verdict: Verdict
    scope: str
    size: Size | None = None
    whole: bool = False  # Every market of the space was tried.


def evidence(space: Space, done: Done) -> int:
    """The tries on rich markets, or on the nearest that the space and the property allow."""
    tried = sum((tally.tried for _, tally in done), Counter[Richness]())
    n, m = space.fit(RICH)
    wanted = Richness((min(n, RICH[0]), min(m, RICH[1])), competition=n > 1)
    if tried[wanted] or sum(tally.offered[wanted.size] for _, tally in done) < 10 * ENOUGH:
        return tried[wanted]
    return tried[max(tried, key=lambda it: (it.size[0] * it.size[1], it.competition), default=wanted)]


def coverage(plan: Plan, done: Done) -> Coverage:
    aside = sum(tally.set_aside for _, tally in done)
    notes = f"; {aside:,} markets were set aside, and are no evidence" if aside else ""
    if slow := min((tally.too_slow for _, tally in done if tally.too_slow), key=sum, default=None):
        notes += f"; too slow at {show_size(slow)}, so the search stopped growing there"
    if obstacles := [tally.obstacle for _, tally in done if tally.obstacle]:
        return Coverage("unknown", obstacles[0])
    if not any(tally.runs for _, tally in done):
        return Coverage("unknown", f"no market could be tried{notes}")
    found = _symbolic(plan, done) if plan.engine == "crosshair" else _concrete(plan, done)
    opened = sum(tally.runs for shard, tally in done if isinstance(shard, Opening))
    if opened and plan.engine in ("exhaustive", "crosshair") and not found.whole:
        notes = f"; also {opened:,} random markets{notes}"
    return found._replace(scope=found.scope + notes)


def _concrete(plan: Plan, done: Done) -> Coverage:
    space = plan.space
    markets, aside = Counter[Size](), Counter[Size]()
    for shard, tally in done:
        if isinstance(shard, exhaustive.Cell):
            markets[shard.size] += tally.covered
            aside[shard.size] += tally.set_aside
    finished = [size for size, number in markets.items() if number == exhaustive.count(space, size)]
    total = sum(markets[size] - aside[size] for size in finished)
    size, every = _whole(plan, finished if total else [])
    every += extras.described(space)
    whole = size is not None and size in (space.fit(space.limit), *plan.only[-1:])
    if plan.engine == "exhaustive" or whole:
        kinds = space.describe(exhaustive.MOST_SEATS)
        begun = [size for size in markets - aside if size not in finished]
        rest = "".join(f"; also {markets[s]:,} of the {exhaustive.count(space, s):,} at {show_size(s)}" for s in begun)
        if size is None:
            return Coverage("sampled", f"{kinds}: no size was finished{rest}")
        return Coverage("bounded", f"{kinds}, {every} ({total:,} markets){rest}", size, whole)
    kinds = space.describe(generators.MOST_SEATS if plan.engine == "hypothesis" else None)
    scope = f"{kinds}, sampled up to {show_size(max((tally.largest for _, tally in done), key=sum))}"
    if size:
        seats = "" if "one-seat" in space.assumed else f" with at most {exhaustive.MOST_SEATS} seats each"
        scope += f", including {every}{seats}"
    return Coverage("sampled", scope)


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


def _symbolic(plan: Plan, done: Done) -> Coverage:
    from .by_crosshair import Paths

    paths = [(shard, tally) for shard, tally in done if isinstance(shard, Paths)]
    runs = sum(tally.runs for _, tally in paths)
    finished = list(dict.fromkeys(shard.size for shard, tally in paths if tally.covered and shard.space == plan.space))
    size, every = _whole(plan, finished if runs else [])
    kinds = plan.space.describe(None)
    if size is None:
        return Coverage("sampled", f"{kinds}, {runs:,} paths, with no size finished")
    scope = f"{kinds}, {every}"
    if begun := dict.fromkeys(shard.size for shard, tally in paths if tally.runs and shard.size not in finished):
        scope += f"; also some paths at {', '.join(map(show_size, begun))}"
    return Coverage("bounded", scope, size, size == plan.space.fit(plan.space.limit))
