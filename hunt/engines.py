"""The table of engines. Each is a fixed sequence of shards."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, count, islice, product

from ..text.errors import NoConclusion
from . import exhaustive, generators, stress
from .opening import Opening
from .result import Size
from .shard import Shard
from .space import NO_LIMIT, Space

_TINY = 10_000
_MOST_OPENINGS = 80
_SMALL_SIZES = tuple(product(range(1, 6), range(1, 6)))
_CHEAP_SIZES = ((4, 3), (4, 3), (3, 3), (5, 3), (4, 2), (3, 2))  # Large enough for most faults, with few reports.


@dataclass(frozen=True)
class Plan:
    """A search before it starts. Its shards never depend on time or on the number of workers."""

    engine: str
    space: Space
    seed: int = 0
    lazy: bool = False  # The property reads lists only through queries, so one run covers many markets.
    only: tuple[Size, ...] = ()  # The sizes for `exhaustive` and `crosshair`, if not all that the space has.
    effort: int | None = (
        None  # Markets for `hypothesis` and `random`, or paths at each size for `crosshair`. None is endless.
    )
    needs_evidence: bool = False  # It opens with rich markets, and passes only on enough of them.
    costly: bool = False  # One market takes many calls, and more as it grows.

    def shards(self) -> Iterator[Shard]:
        return iter(()) if self.effort == 0 else (ENGINES | _FOR_CLAIMS)[self.engine](self)

    def rich_blocks(self) -> Iterator[Opening]:
        plain = self.engine not in ("auto", "stress")
        return (Opening(self.space, self.seed, number, self.costly, plain) for number in range(_MOST_OPENINGS))

    def opening(self) -> Iterator[Shard]:
        """An exhaustive search of a tiny space needs none. A property may set all rich markets aside."""
        if self.needs_evidence and not (self.engine == "exhaustive" and self.space.is_plain and self.total() <= _TINY):
            yield from self.rich_blocks()
            yield from (
                generators.Block(self.space, self.seed, number, _SMALL_SIZES) for number in range(_MOST_OPENINGS)
            )

    def total(self) -> int:
        return sum(exhaustive.count(self.space, size) for size in self.sizes())

    def sizes(self) -> Sequence[Size]:
        if any(max(size) > exhaustive.MOST_A_SIDE for size in self.only):
            raise NoConclusion(f"an exhaustive search takes at most {exhaustive.MOST_A_SIDE} agents a side")
        return self.only or exhaustive.sizes(self.space, 4 if self.space.limit == NO_LIMIT else exhaustive.MOST_A_SIDE)


def _exhaustive(plan: Plan) -> Iterator[Shard]:
    for size in plan.sizes():
        # Cutting decides lists that a lazy run might not have read, so its cells are as large as patience allows.
        most = min(max(50_000, exhaustive.count(plan.space, size) // 25), 10**7) if plan.lazy else 700
        most = most if plan.space.is_plain else 20
        yield from exhaustive.cells(plan.space, size, most)


def _hypothesis(plan: Plan) -> Iterator[Shard]:
    from .by_hypothesis import Batch

    numbers = count() if plan.effort is None else range(-(-plan.effort // Batch.examples))
    return (Batch(plan.space, plan.seed, number) for number in numbers)


def _crosshair(plan: Plan) -> Iterator[Shard]:
    """Complete lists come early: with partial ones, most paths lead to markets where little happens."""
    from .by_crosshair import Paths

    if not plan.space.is_plain:
        raise NoConclusion("CrossHair takes only strict lists and plain seats; use another engine")
    complete = plan.space.assuming("complete")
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
    if not plan.space.is_plain:  # Each of these markets is tried with many rules or ties.
        sizes = [size for size in sizes if size in ((1, 1), (2, 1))]
    whole = max(plan.space.limit) <= 3 and sizes == exhaustive.sizes(plan.space, 3)
    yield from chain.from_iterable(exhaustive.cells(plan.space, size, 700) for size in sizes if sum(size) <= 3)
    rest = sorted((size for size in sizes if sum(size) > 3), key=lambda size: size != (2, 2))
    cells = chain.from_iterable(exhaustive.cells(plan.space, size, 130) for size in rest)
    for number in count():
        some = list(islice(cells, 1 if number < len(stress.SCALES) or plan.costly else 8))
        if not some and number >= len(stress.SCALES) and whole:
            return
        yield from some
        if plan.costly:
            yield from (generators.Block(plan.space, plan.seed, 4 * number + k, _CHEAP_SIZES) for k in range(4))
        yield generators.Block(plan.space, plan.seed, number)
        yield from _stress_round(plan, number)


def _random(plan: Plan) -> Iterator[Shard]:
    sizes = tuple(size for size in product(range(2, 9), range(1, 5)) if plan.space.has_size(size))
    return (generators.Block(plan.space, plan.seed, number, sizes) for number in range((plan.effort or 0) // 150))


ENGINES: dict[str, Callable[[Plan], Iterator[Shard]]] = {
    "auto": _auto,
    "exhaustive": _exhaustive,
    "hypothesis": _hypothesis,
    "crosshair": _crosshair,
    "stress": _stress,
}
_FOR_CLAIMS = {"random": _random}
