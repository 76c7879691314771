"""The table of engines. Each is a fixed sequence of shards, and a way to say what those covered."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, count, islice, product
from typing import NamedTuple

from ..text.errors import NoConclusion
from . import exhaustive, generators, stress
from .result import Size, Verdict
from .shard import Shard, Tally
from .space import NO_LIMIT, Space, show_size

Done = Sequence[tuple[Shard, Tally]]


class Coverage(NamedTuple):
    verdict: Verdict
    scope: str
    size: Size | None = None


@dataclass(frozen=True)
class Plan:
    """A search before it starts. Its shards never depend on time or on the number of workers."""

    engine: str
    space: Space
    seed: int = 0
    lazy: bool = False  # The property reads lists only through queries, so one run covers many markets.
    only: tuple[Size, ...] = ()  # The sizes for `exhaustive` and `crosshair`, if not all that the space has.
    effort: int | None = None  # Markets for `hypothesis`, or paths at each size for `crosshair`. None is endless.

    def shards(self) -> Iterator[Shard]:
        return ENGINES[self.engine](self)

    def sizes(self) -> Sequence[Size]:
        if any(max(size) > exhaustive.MOST_A_SIDE for size in self.only):
            raise NoConclusion(f"an exhaustive search takes at most {exhaustive.MOST_A_SIDE} agents a side")
        return self.only or exhaustive.sizes(self.space, 4 if self.space.limit == NO_LIMIT else exhaustive.MOST_A_SIDE)


def _exhaustive(plan: Plan) -> Iterator[Shard]:
    for size in plan.sizes():
        # Cutting decides lists that a lazy run might not have read, so its cells are as large as patience allows.
        most = min(max(50_000, exhaustive.count(plan.space, size) // 25), 10**7) if plan.lazy else 700
        yield from exhaustive.cells(plan.space, size, most)


def _hypothesis(plan: Plan) -> Iterator[Shard]:
    from .by_hypothesis import Batch

    numbers = count() if plan.effort is None else range(-(-plan.effort // Batch.examples))
    return (Batch(plan.space, plan.seed, number) for number in numbers)


def _crosshair(plan: Plan) -> Iterator[Shard]:
    """Complete lists come early: with partial ones, most paths lead to markets where little happens."""
    from .by_crosshair import Paths

    complete = replace(plan.space, assume=plan.space.assume | {"complete"})
    cases = dict.fromkeys(product((complete, plan.space), plan.only or exhaustive.sizes(plan.space, 3)))
    for space, size in sorted(cases, key=lambda case: exhaustive.count(*case)):
        yield Paths(space, size, plan.effort or 40)
    if plan.effort is None:
        yield from (Paths(plan.space, size) for size in exhaustive.sizes(plan.space, 4))


def _stress_round(plan: Plan, number: int) -> Iterator[Shard]:
    yield stress.Awkward(plan.space, plan.seed, number)
    if number < len(stress.SCALES):
        yield from stress.large(plan.space, plan.seed, stress.SCALES[number])


def _stress(plan: Plan) -> Iterator[Shard]:
    for number in count():
        yield from _stress_round(plan, number)
        if number >= len(stress.SCALES):
            yield from stress.large(plan.space, plan.seed + number, sorted(stress.SCALES)[number % 3])


def _auto(plan: Plan) -> Iterator[Shard]:
    """The tiniest markets, then rounds of the other engines, so that a slow target meets every kind."""
    sizes = exhaustive.sizes(plan.space, 3)
    yield from chain.from_iterable(exhaustive.cells(plan.space, size, 700) for size in sizes if sum(size) <= 3)
    rest = sorted((size for size in sizes if sum(size) > 3), key=lambda size: size != (2, 2))
    cells = chain.from_iterable(exhaustive.cells(plan.space, size, 130) for size in rest)
    for number in count():
        some = list(islice(cells, 1 if number < len(stress.SCALES) else 8))
        if not some and number >= len(stress.SCALES) and max(plan.space.limit) <= 3:
            return
        yield from some
        yield generators.Block(plan.space, plan.seed, number)
        yield from _stress_round(plan, number)


ENGINES: dict[str, Callable[[Plan], Iterator[Shard]]] = {
    "auto": _auto,
    "exhaustive": _exhaustive,
    "hypothesis": _hypothesis,
    "crosshair": _crosshair,
    "stress": _stress,
}


def covered(done: Done) -> Counter[Size]:
    markets = Counter[Size]()
    for shard, tally in done:
        if isinstance(shard, exhaustive.Cell):
            markets[shard.size] += tally.covered
    return markets


def coverage(plan: Plan, done: Done) -> Coverage:
    """What may be said of a search that found nothing. It never says more than the shards did."""
    runs, space = sum(tally.runs for _, tally in done), plan.space
    obstacles = [tally.obstacle for _, tally in done if tally.obstacle]
    if obstacles or not runs:
        return Coverage("unknown", obstacles[0] if obstacles else "no market could be tried")
    largest = show_size(max((tally.largest for _, tally in done), key=sum))
    slow = min((tally.too_slow for _, tally in done if tally.too_slow), key=sum, default=None)
    slowness = f"; too slow at {show_size(slow)}, so the search stopped growing there" if slow else ""
    if plan.engine == "crosshair":
        return _symbolic(plan, done, runs)
    markets = covered(done)
    finished = [size for size, number in markets.items() if number == exhaustive.count(space, size)]
    size, every = _whole(plan, finished)
    kinds = space.describe(exhaustive.MOST_SEATS)
    if plan.engine == "exhaustive" or (size and size == space.fit(space.limit)):
        total = f"{sum(markets[size] for size in finished):,} markets"
        begun = [size for size in markets if size not in finished and markets[size]]
        rest = "".join(f"; also {markets[s]:,} of the {exhaustive.count(space, s):,} at {show_size(s)}" for s in begun)
        if size is None:
            return Coverage("sampled", f"{kinds}: no size was finished{rest}{slowness}")
        return Coverage("bounded", f"{kinds}, {every} ({total}){rest}{slowness}", size)
    kinds = space.describe(generators.MOST_SEATS if plan.engine == "hypothesis" else None)
    seats = "" if "one-seat" in space.assume else f" with at most {exhaustive.MOST_SEATS} seats each"
    whole = f", including {every}{seats}" if size else ""
    return Coverage("sampled", f"{kinds}, sampled up to {largest}{whole}{slowness}")


def _whole(plan: Plan, finished: Sequence[Size]) -> tuple[Size | None, str]:
    """The largest size that is finished along with every size within it, and the finished sizes in words."""

    def within(size: Size) -> list[Size]:
        return [
            s
            for s in plan.only or exhaustive.sizes(replace(plan.space, limit=size))
            if s[0] <= size[0] and s[1] <= size[1]
        ]

    whole = [size for size in finished if set(within(size)) <= set(finished)]
    tops = [size for size in whole if not any(size in within(other) for other in whole if other != size)]
    shown = " or ".join(map(show_size, finished if plan.only else tops))
    largest = max(whole, key=lambda size: (size[0] * size[1], min(size), size[0]), default=None)
    return largest, f"every market {'of' if plan.only else 'up to'} {shown}"


def _symbolic(plan: Plan, done: Done, runs: int) -> Coverage:
    from .by_crosshair import Paths

    paths = [(shard, tally) for shard, tally in done if isinstance(shard, Paths) and tally.runs]
    finished = list(dict.fromkeys(shard.size for shard, tally in paths if tally.covered and shard.space == plan.space))
    size, every = _whole(plan, finished)
    begun = dict.fromkeys(show_size(shard.size) for shard, _ in paths if shard.size not in finished)
    some = f"some paths at {', '.join(begun)}" if begun else ""
    kinds = plan.space.describe(None)
    if size is None:
        return Coverage("sampled", f"{kinds}, {runs:,} paths, with no size finished")
    return Coverage("bounded", f"{kinds}, {every}{some and '; also ' + some}", size)
