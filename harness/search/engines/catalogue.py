"""The table of engines. Each is a fixed list of markets, in shards, which a limit only cuts short."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, count, islice, product
from typing import NamedTuple

from ....spec.markets.market import Market
from ....spec.text.errors import NoConclusion
from ...markets import random_markets
from ...markets.space import NO_LIMIT, Space
from ...result import Size
from ..shard import Sample, Shard
from . import exhaustive, opening, stress
from .crosshair_paths import Explorer, Paths

_TINY = 10_000  # An exhaustive search of so few markets needs no opening.
_MOST_OPENINGS = 80
_SMALL_SIZES = tuple(product(range(1, 6), range(1, 6)))
_CHEAP_SIZES = ((4, 3), (4, 3), (3, 3), (5, 3), (4, 2), (3, 2))  # Large enough for most faults, with few reports.
_CROWDED_SIZES = ((10, 5), (12, 6), (14, 6), (16, 8))
_MANY_SEATS = 1024  # Right code may keep a slot for each seat, so Hypothesis goes no further.
_FIRST_PATHS = 40  # At each size, before CrossHair goes back to finish any.
_ALL_PATHS = 10_000
_LATE_STAGES = {10: 2, 20: 4}  # By round, for a costly property.


@dataclass(frozen=True)
class Plan:
    """A search before it starts. Its list never depends on time, on a limit or on the number of workers."""

    engine: str
    space: Space
    seed: int = 0
    lazy: bool = False  # The property reads lists only through queries, so one run covers many markets.
    only: tuple[Size, ...] = ()  # The sizes for `exhaustive` and `crosshair`, if not all that the space has.
    needs_evidence: bool = False  # It passes only on enough rich markets.
    opens: bool = True  # If it needs evidence, it opens with those. Without, an engine shows what it finds itself.
    costly: bool = False  # One market takes many calls, and more as it grows.
    explorer: Explorer | None = None  # Runs CrossHair on the property, if that can be done.

    def shards(self) -> Iterator[Shard]:
        return (ENGINES | _FOR_CLAIMS)[self.engine].shards(self)

    def rich_block(self, number: int) -> Sample:
        plain = self.engine not in ("auto", "stress")
        return Sample("opening", partial(opening.markets, self.space, self.seed, number, self.costly, plain))

    def opening(self) -> Iterator[Shard]:
        """A search takes these until it has its evidence. A property may set all the rich ones aside."""
        is_tiny = self.engine == "exhaustive" and self.space.is_plain and self.total() <= _TINY
        if self.needs_evidence and self.opens and self.engine != "auto" and not is_tiny:
            yield from map(self.rich_block, range(_MOST_OPENINGS))
            yield from (replace(self.random_block(number, _SMALL_SIZES), engine="opening") for number in range(200))

    def random_block(self, number: int, sizes: Sequence[Size] = ()) -> Sample:
        return Sample("random", partial(random_markets.block, self.space, f"{self.seed} {number}", sizes))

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


def _drawn_by_hypothesis(plan: Plan, number: int, examples: int) -> list[Market]:
    """Climbing spends half a batch on a few markets and their near copies, so only every second batch climbs."""
    from .by_hypothesis import batch  # Here, so that a search which ends at once need not load Hypothesis.

    space = plan.space.up_to((5, 4)) if plan.costly else plan.space
    most_seats = _MANY_SEATS if plan.needs_evidence else random_markets.MOST_SEATS  # `verify` has Z3 judge them.
    return batch(space, f"{plan.seed} {number}", examples, most_seats, number % 2 == 1)


def _batch(plan: Plan, number: int, examples: int = 80) -> Shard:
    return Sample("hypothesis", partial(_drawn_by_hypothesis, plan, number, examples))


def _hypothesis(plan: Plan) -> Iterator[Shard]:
    return (_batch(plan, number) for number in count())


def _crosshair(plan: Plan) -> Iterator[Shard]:
    """Complete lists come early: with partial ones, most paths lead to markets where little happens."""
    if plan.explorer is None:
        raise NoConclusion("CrossHair runs only Python, and cannot see inside a --command; use another engine")
    if not plan.space.is_plain:
        raise NoConclusion("CrossHair takes only strict lists and plain seats; use another engine")
    if not plan.only:
        cases = dict.fromkeys(product((plan.space.assuming("complete"), plan.space), exhaustive.sizes(plan.space, 3)))
        for space, size in sorted(cases, key=lambda case: exhaustive.count(*case)):
            yield Paths(plan.explorer, space, size, _FIRST_PATHS)
    yield from (Paths(plan.explorer, plan.space, size, _ALL_PATHS) for size in plan.only or plan.sizes())


def _some_paths(plan: Plan, most: int, *sizes: Size) -> Iterator[Shard]:
    """A few paths on tiny markets with complete lists are enough to reach a branch on one odd number."""
    space = replace(plan.space, rules=(), ties=False).assuming("complete")
    for size in dict.fromkeys(map(space.fit, sizes)):
        if plan.explorer and max(size) <= 3:
            yield Paths(plan.explorer, space, size, most, optional=True)


def _crowded_under_rules(plan: Plan, *salts: str) -> Iterator[Shard]:
    """One fault with shared seats shows on one in 1,000 markets of 4x3, and on one in 20 of these."""
    for salt in salts if plan.space.rules and not plan.costly else ():
        yield Sample(
            "random", partial(random_markets.block, plan.space, f"{plan.seed} {salt}", _CROWDED_SIZES), "rules"
        )


def _stage(plan: Plan, number: int) -> Sequence[Shard]:
    """A costly property could take minutes on one large market. It meets those late, if its calls last so long."""
    return () if plan.costly and number >= 2 else stress.stage(plan.space, plan.seed, number)


def _stress(plan: Plan) -> Iterator[Shard]:
    for number in count():
        yield stress.awkward(plan.space, plan.seed, number)
        yield from stress.stage(plan.space, plan.seed, number)
        yield from stress.medium(plan.space, plan.seed, number)


def _every_kind(plan: Plan, cells: Iterator[Shard]) -> Iterator[Shard]:
    """The first 400 markets or so. They have every kind, so that a short search is thinner but no narrower."""
    for number in range(3):
        yield plan.rich_block(number)
        yield from _stage(plan, number)
    yield plan.rich_block(3)
    yield _batch(plan, 0, examples=20)
    yield plan.rich_block(4)
    yield from _crowded_under_rules(plan, "early")
    yield from _some_paths(plan, 12, (1, 1), (2, 1))
    yield from _stage(plan, 3)
    yield from map(plan.rich_block, range(5, 8))
    yield from _crowded_under_rules(plan, "second", "third")
    yield plan.random_block(0)
    yield stress.awkward(plan.space, plan.seed, 0)
    yield from islice(cells, 6)


def _round(plan: Plan, number: int) -> Iterator[Shard]:
    """About 300 markets, most of them small and random, which are cheap and show rare faults soonest."""
    for block in range(4 * number, 4 * number + 4):
        yield plan.random_block(block, _CHEAP_SIZES if plan.costly and block % 4 else ())
    yield plan.rich_block(7 + number)
    yield stress.awkward(plan.space, plan.seed, number)
    yield from stress.medium(plan.space, plan.seed, number)
    if number % 4 == 1:
        yield from _crowded_under_rules(plan, f"round {number}")
    if number % 9 == 2:
        yield _batch(plan, number)
    if number == 6:
        yield from _some_paths(plan, 12, (2, 2), (3, 2))
    if plan.costly and number in _LATE_STAGES:
        yield from stress.stage(plan.space, plan.seed, _LATE_STAGES[number])
    if number == 2:
        yield from _stage(plan, 4)
    if number == 50:
        yield from _stage(plan, 5)


def _auto(plan: Plan) -> Iterator[Shard]:
    """Every kind of market, and then rounds of the other engines. A tiny space is tried whole, and that ends it."""
    sizes = exhaustive.sizes(plan.space, 3)
    can_finish = max(plan.space.limit) <= 3
    if not plan.space.is_plain:  # Each of these markets is tried with many rules or ties.
        can_finish = can_finish and set(sizes) <= {(1, 1), (2, 1)}
        sizes = [size for size in sizes if size in ((1, 1), (2, 1))]
    sizes.sort(key=lambda size: (sum(size) > 3, size != (2, 2)))
    cells = chain.from_iterable(exhaustive.cells(plan.space, size, 30) for size in sizes)
    yield from _every_kind(plan, cells)
    for number in count(1):
        some = list(islice(cells, 100 if can_finish else 1))
        yield from some
        if can_finish and not some:
            return
        yield from _round(plan, number)


def _random(plan: Plan) -> Iterator[Shard]:
    sizes = tuple(size for size in product(range(2, 9), range(1, 5)) if plan.space.has_size(size))
    return (plan.random_block(number, sizes) for number in count())


class Engine(NamedTuple):
    shards: Callable[[Plan], Iterator[Shard]]
    runs: int  # By default. Those of `auto` cost a quick Python target 10 to 15 CPU seconds.


ENGINES = {
    "auto": Engine(_auto, 10_000),
    "exhaustive": Engine(_exhaustive, 25_000),
    "hypothesis": Engine(_hypothesis, 3000),
    "crosshair": Engine(_crosshair, 500),
    "stress": Engine(_stress, 5000),
}
_FOR_CLAIMS = {"random": Engine(_random, 0)}
