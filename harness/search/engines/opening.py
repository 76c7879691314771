"""The first markets of a search. They may be all that a slow target gets to, so each should reveal much.

They come in blocks of about twenty random markets, in a fixed order of kinds. Most are contested (see `shard.py`), so a
few blocks give the evidence that a pass needs.
"""

from collections.abc import Iterator
from random import Random

from ....spec.markets.edits import with_seats
from ....spec.markets.market import Market
from ...markets.assumptions import conform
from ...markets.random_markets import ANY, WIDE, WIDE_SIZES, Style, common, latin, oddly_named, opposed, random_market
from ...markets.space import Space

# Each kind of market is a style, and the sizes that it takes in turn.
_OPPOSED = Style([opposed, latin], [0, 0, 0.1], [[1]]), [(4, 4), (5, 5), (5, 4), (4, 4)]  # Several stable matchings.
_CROWDED = Style([common, common, opposed], [0, 0.1], [[2, 3], [2, 3], [1, 2]]), [(6, 4), (7, 4), (8, 4), (5, 4)]
_RAGGED = Style(gaps=[0.5, 1], seats=[[0, 1, 1, 2], [1], [1, 2]]), [(5, 4), (6, 4), (4, 4), (6, 5)]
_MIXED = ANY, [(5, 4), (4, 5), (4, 4), (6, 6)]
_DEGENERATE = ANY, [(1, 1), (3, 1), (1, 3), (2, 2), (5, 1), (3, 2), (2, 1), (6, 2), (2, 3), (3, 3), (1, 2), (4, 3)]
_LONG_LISTS = Style([common], [0], [[1]]), [(12, 12), (12, 4), (7, 7), (4, 12), (6, 6)]  # Some land far down a list.
_TEN = [_DEGENERATE, _CROWDED, _OPPOSED, _RAGGED, _CROWDED, _OPPOSED, _RAGGED, _MIXED, _OPPOSED, _CROWDED]
_BLOCK = [*_TEN, *_TEN[:-1], _LONG_LISTS, (WIDE, WIDE_SIZES)]
_MANY_SEATS = (256, 10, 1000, 128, 100)  # Where a number outgrows a byte, or needs another digit.


def markets(space: Space, seed: int, number: int, costly: bool, plain: bool) -> Iterator[Market]:
    """Yields one block: mostly contested markets, with a few tiny, lopsided or long ones among them.

    If `costly`, the markets are small, since each takes many calls. If `plain`, they have plain names and few seats.
    """
    rng = Random(f"{seed} opening {number}")
    for at, kind in enumerate(_BLOCK):
        style, sizes = _MIXED if kind is _LONG_LISTS and (plain or costly) else kind
        n, m = sizes[(number * _BLOCK.count(kind) + _BLOCK[:at].count(kind)) % len(sizes)]
        market = random_market(rng, space, (min(n, 5), min(m, 4)) if costly else (n, m), style)
        turn = number * len(_BLOCK) + at
        # Every seventh market gets a large institution, and every third gets odd names.
        if turn % 7 == 6 and not plain and "one-seat" not in space.assumed:
            seats = {rng.choice(list(market.capacities)): _MANY_SEATS[turn // 7 % len(_MANY_SEATS)]}
            market = conform(with_seats(market, seats), space.assume, rng)
        if turn % 3 == 2 and not plain:
            market = oddly_named(market, space, rng, turn // 3)
        yield market
        if at == len(_TEN):  # A repeated call can expose a target that keeps state.
            yield market
