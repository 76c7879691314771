"""Tells a hang from slowness. Correct code may be exponential, but it does not go from quick to silent at once."""

from collections.abc import Callable, Iterator
from functools import partial
from random import Random

from ...spec.markets.edits import in_order, with_seats
from ...spec.markets.market import Market, size_of
from ..markets.assumptions import conform
from ..markets.space import Space
from ..targets.process import Silent

Timer = Callable[[Market, float], float]  # The own time of a call, which gets so many seconds. It may raise Silent.
_ALWAYS = 4  # Up to this many agents a side and twice as many seats, any silence is a hang.
SMALL = 8  # Past this many a side, none is.


def is_small(market: Market) -> bool:
    return max(size_of(market)) <= SMALL


def _is_tiny(market: Market) -> bool:
    return max(size_of(market)) <= _ALWAYS and max(market.capacities.values(), default=0) <= 2 * _ALWAYS


def _growing(market: Market, space: Space) -> Iterator[Market]:
    """Parts of the market, each with one more agent or twice the seats, for as long as they are small."""
    applicants, institutions = list(market.preferences), list(market.priorities)
    few_seats = with_seats(market, {h: min(seats, 2 * _ALWAYS) for h, seats in market.capacities.items()})
    steps = ((k + more, k) for k in range(1, SMALL + 1) for more in (0, 1))
    sizes = (space.fit((min(n, len(applicants)), min(m, len(institutions)))) for n, m in steps)
    for n, m in dict.fromkeys(size for size in sizes if max(size) <= SMALL):
        yield conform(in_order(few_seats, applicants[:n], institutions[:m]), space.assume, Random(0))
    most = 2 * _ALWAYS
    while is_small(market) and most < max(market.capacities.values()):
        most *= 2
        yield with_seats(market, {h: min(seats, most) for h, seats in market.capacities.items()})


def _patiently(seconds_on: Timer, market: Market, seconds: float) -> float:
    """One silence may be a pause that has nothing to do with the market, as for the garbage collector."""
    try:
        return seconds_on(market, seconds)
    except Silent:
        return seconds_on(market, seconds)


def is_hang(seconds_on: Timer, silent_on: Market, space: Space, timeout: float) -> bool:
    """Climbs towards the market. It is slowness if the target slows down before it falls silent."""
    if _is_tiny(silent_on):
        return True
    seconds_on = partial(_patiently, seconds_on)
    overhead = float("inf")
    for market in _growing(silent_on, space):
        try:
            seconds = seconds_on(market, timeout if _is_tiny(market) else 2 * timeout)
            if overhead == float("inf"):  # The first call after a restart is no measure.
                seconds = seconds_on(market, timeout)
            overhead = min(overhead, seconds)
            quick = 1.25 * overhead + timeout / 20
            if seconds > quick and seconds_on(market, 2 * timeout) > quick:
                return False
        except Silent:
            return True
    return is_small(silent_on)  # Then it was quick this time, and trying again in a fresh process will tell.
