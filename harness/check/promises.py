"""The weakest promises that rule some markets out: assumptions, and a least size."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from heapq import heappop, heappush

from ...spec.markets.market import Market, size_of
from ..markets.assumptions import ASSUMPTIONS, in_short
from ..markets.space import Space
from ..result import Size

Promise = str | Size  # An assumption, or a least size.
_LEAST_SIZES: dict[Promise, int] = {(2, 1): 3, (1, 2): 3, (3, 1): 8, (1, 3): 8}
_NARROWNESS = {name: assumption.narrowness for name, assumption in ASSUMPTIONS.items()} | _LEAST_SIZES
_TEXTBOOK: list[Promise] = ["marriage", "plain-names", (3, 3)]


def keeps(market: Market, promise: Promise) -> bool:
    if isinstance(promise, str):
        return ASSUMPTIONS[promise].holds(market)
    return all(map(int.__ge__, size_of(market), promise))


def under(space: Space, promises: Iterable[Promise]) -> Space:
    for promise in promises:
        if isinstance(promise, str):
            space = space.assuming(promise)
        else:
            space = replace(space, least=(max(space.least[0], promise[0]), max(space.least[1], promise[1])))
    return space


def as_advised(asked: Space, within: Space, needed: Collection[Promise], limited: bool) -> Space:
    """What the options of the advised command would ask for, given those of the command that was run."""
    space = under(within, needed)
    assume = in_short(asked.assume | {promise for promise in needed if isinstance(promise, str)})
    return replace(asked, assume=frozenset(assume), limit=space.limit if limited else asked.limit, least=space.least)


def narrowest(space: Space) -> list[Space]:
    """A fault that shows in each of these is no matter of promises."""
    textbook = under(space, [*_TEXTBOOK, "strict-preferences", "strict-priorities"] if space.ties else _TEXTBOOK)
    if textbook.is_empty:
        textbook = replace(textbook, least=space.least)
    return [] if textbook.is_empty else [textbook] if space.rules else [textbook, textbook.assuming("owners")]


def weakest(space: Space, failing: Collection[Market], applies: Callable[[Space], bool]) -> tuple[Promise, ...] | None:
    """Each of the markets breaks one of these. So each is needed, and none could be weaker."""
    broken = {tuple(promise for promise in _NARROWNESS if not keeps(market, promise)) for market in failing}
    hardest_first = sorted(broken, key=lambda promises: (len(promises), repr(promises)))
    waiting: list[tuple[int, int, tuple[Promise, ...]]] = [(0, 0, ())]
    seen: set[frozenset[Promise]] = set()
    while waiting:
        narrowness, _, chosen = heappop(waiting)
        open_case = next((promises for promises in hardest_first if set(chosen).isdisjoint(promises)), None)
        if open_case is None:
            return chosen
        for promise in open_case:
            more = (*chosen, promise)
            if frozenset(more) not in seen and applies(under(space, more)):
                seen.add(frozenset(more))
                heappush(waiting, (narrowness + _NARROWNESS[promise], len(seen), more))
    return None
