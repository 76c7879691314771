"""The first markets of a search. They may be all that a slow target meets, so each should reveal much."""

from collections.abc import Iterator
from dataclasses import dataclass
from random import Random

from ..spec.edits import with_seats
from ..spec.market import Market
from .assumptions import conform
from .generators import random_market
from .names import oddly_named
from .result import Property, Size
from .shard import Tally, try_each
from .space import Space

_RICH_SIZES = [(5, 4), (4, 4), (6, 4), (5, 4), (4, 4), (7, 4), (5, 5), (4, 4), (6, 4), (4, 5), (8, 4), (5, 4), (6, 5)]
_CHEAPEST = [(4, 4), (4, 4), (5, 4)]
_DEGENERATE = [(1, 1), (3, 1), (1, 3), (2, 2), (5, 1), (3, 2), (2, 1), (6, 2), (2, 3), (3, 3), (1, 2), (4, 3), (2, 5)]
_LONG_LISTS = [(13, 4), (4, 12)]
_MANY_SEATS = (10, 100, 128, 256, 1000)
BLOCK = 20


@dataclass(frozen=True)
class Opening:
    """A shard of rich markets, with a few of every other kind among them."""

    space: Space
    seed: int
    number: int
    costly: bool = False  # One market takes many calls, and more as it grows.
    plain: bool = False  # No odd names, and few seats.

    def run(self, prop: Property, deadline: float) -> Tally:
        return try_each(prop, self.markets(), deadline)

    def markets(self) -> Iterator[Market]:
        rng = Random(f"{self.seed} opening {self.number}")
        for at in range(BLOCK):
            market = random_market(rng, self.space, self._size(at))
            if at % 7 == 5 and not self.plain and "one-seat" not in self.space.assumed:
                roomy = with_seats(market, {rng.choice(list(market.capacities)): rng.choice(_MANY_SEATS)})
                market = conform(roomy, self.space.assume, rng)
            if at % 3 == 2 and not self.plain:
                market = oddly_named(market, self.space, rng)
            yield market
            if at == BLOCK // 2:  # The same call twice shows some state.
                yield market

    def _size(self, at: int) -> Size:
        turn = self.number * BLOCK + at
        if at % 7 == 0:
            return _DEGENERATE[(3 * self.number + at // 7) % len(_DEGENERATE)]
        if self.costly:
            return _CHEAPEST[turn % len(_CHEAPEST)]
        if at == BLOCK - 1 and not self.plain:
            return _LONG_LISTS[self.number % len(_LONG_LISTS)]
        return _RICH_SIZES[(turn - 1) % len(_RICH_SIZES)]
