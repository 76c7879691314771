"""Tells a hang from slowness, after the target has timed out on a market.

Correct code may take exponential time, but then it slows down step by step. So the target is timed on ever larger parts
of the market. It counts as a hang if the target goes straight from a quick answer to no answer.
"""

from collections.abc import Callable, Iterator
from functools import partial
from random import Random

from ...spec.markets.edits import in_order, with_seats
from ...spec.markets.market import Market, size_of
from ..markets.assumptions import conform
from ..markets.space import Space
from ..targets.process import Silent

# Calls the target on a market with a time limit, and returns the seconds that a call took. It may raise Silent.
Timer = Callable[[Market, float], float]
_TINY = 4  # With up to this many agents on each side, and twice as many seats at each institution, a timeout is a hang.
SMALL = 8  # With more agents than this on a side, a timeout is put down to slowness, unless a small part hangs too.


def is_small(market: Market) -> bool:
    return max(size_of(market)) <= SMALL


def _is_tiny(market: Market) -> bool:
    return max(size_of(market)) <= _TINY and max(market.capacities.values(), default=0) <= 2 * _TINY


def _growing(market: Market, space: Space) -> Iterator[Market]:
    """Ever larger parts of the market, up to 8x8. Each has one more agent, or twice the seats, than the last."""
    applicants, institutions = list(market.preferences), list(market.priorities)
    few_seats = with_seats(market, {h: min(seats, 2 * _TINY) for h, seats in market.capacities.items()})
    steps = ((k + more, k) for k in range(1, SMALL + 1) for more in (0, 1))
    sizes = (space.fit((min(n, len(applicants)), min(m, len(institutions)))) for n, m in steps)
    for n, m in dict.fromkeys(size for size in sizes if max(size) <= SMALL):
        yield conform(in_order(few_seats, applicants[:n], institutions[:m]), space.assume, Random(0))
    most = 2 * _TINY
    while is_small(market) and most < max(market.capacities.values()):
        most *= 2
        yield with_seats(market, {h: min(seats, most) for h, seats in market.capacities.items()})


def _twice_if_silent(seconds_on: Timer, market: Market, seconds: float) -> float:
    """Tries again after one timeout, which may be an unrelated pause, such as for the garbage collector."""
    try:
        return seconds_on(market, seconds)
    except Silent:
        return seconds_on(market, seconds)


def is_hang(seconds_on: Timer, silent_on: Market, space: Space, timeout: float) -> bool:
    """Whether the timeout on `silent_on` is a hang. It is not if the target is already slow on a smaller part."""
    if _is_tiny(silent_on):
        return True
    seconds_on = partial(_twice_if_silent, seconds_on)
    overhead = float("inf")
    for market in _growing(silent_on, space):
        try:
            seconds = seconds_on(market, timeout if _is_tiny(market) else 2 * timeout)
            if overhead == float("inf"):  # The first call after a restart includes warming up.
                seconds = seconds_on(market, timeout)
            overhead = min(overhead, seconds)
            quick = 1.25 * overhead + timeout / 20  # Close to the fastest call so far, with room for noise.
            if seconds > quick and seconds_on(market, 2 * timeout) > quick:
                return False
        except Silent:
            return True
    # Every part was answered quickly. A small market counts as a hang for now, and a fresh process must confirm it.
    return is_small(silent_on)
