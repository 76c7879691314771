"""Makes a counterexample small. It knows markets, and removes big pieces first."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import permutations, product
from random import Random
from string import ascii_lowercase
from time import time

from ..spec.market import Market, numbered, size_of
from .generators import random_market
from .result import Counterexample, Property, TooSlow, witness
from .space import Space
from .stress import renamed

Edit = Callable[[Market], Market | None]  # None where the edit no longer applies.
_SMALL = 64  # Pairs. Up to here, edits that come in their thousands are worth trying.


def shrink(prop: Property, found: Counterexample, space: Space, deadline: float) -> Counterexample:
    """The smallest market found by the deadline on which the property fails in the same way."""
    best, tried = found, {found.market}

    def attempt(market: Market | None) -> bool:
        nonlocal best
        if market is None or not space.allows(market) or market in tried:
            return False
        if _is_small(market):
            tried.add(market)
        with suppress(TooSlow):
            if (smaller := witness(market, prop(market))) and smaller.kind == found.kind:
                best = smaller
                return True
        return False

    def improves(edits: Callable[[Market], Iterator[Edit]]) -> bool:
        before = best
        for edit in edits(best.market):
            if time() > deadline:
                break
            market = edit(best.market)
            if market is not None and _weight(market) < _weight(best.market):
                attempt(market)
        return best is not before

    def fresh(market: Market) -> Iterator[Edit]:
        """No edit helps, but a smaller market of another shape may still fail."""
        rng, (n, m) = Random(0), size_of(market)
        for size in sorted(product(range(1, 7), range(1, 5)), key=sum):
            if 3 < sum(size) < min(n + m, 9) and space.has_size(size):
                for _ in range(30 * min(size)):
                    yield lambda _, size=size: random_market(rng, space, size)

    passes = (_fewer_agents, _fewer_seats, _shorter_lists, _fewer_pairs, _contractions, _fewer_entries, fresh)
    while time() <= deadline and any(improves(edits) for edits in passes):
        pass
    applicants, institutions = numbered(*size_of(best.market))
    plain = dict(zip(best.market.preferences, applicants, strict=True))
    if not attempt(renamed(best.market, plain, dict(zip(best.market.priorities, institutions, strict=True)))):
        names = dict.fromkeys([*best.market.preferences, *best.market.priorities])
        if len(names) < sum(size_of(best.market)) <= len(ascii_lowercase):  # It may need a name on both sides.
            letters = dict(zip(names, ascii_lowercase, strict=False))
            attempt(renamed(best.market, letters, letters))
    return best


def _is_small(market: Market) -> bool:
    return len(market.preferences) * len(market.priorities) <= _SMALL


def _weight(market: Market) -> tuple[int, int, int]:
    entries = sum(map(len, [*market.preferences.values(), *market.priorities.values()]))
    return sum(size_of(market)), sum(abs(seats - 1) for seats in market.capacities.values()), entries


def _without(market: Market, applicants: Collection[str] = (), institutions: Collection[str] = ()) -> Market:
    def rest(lists: Mapping[str, Sequence[str]], owners: set[str], names: set[str]) -> dict[str, list[str]]:
        return {x: [y for y in entries if y not in names] for x, entries in lists.items() if x not in owners}

    gone, closed = set(applicants), set(institutions)
    seats = {h: number for h, number in market.capacities.items() if h not in closed}
    return Market(rest(market.preferences, gone, closed), rest(market.priorities, closed, gone), seats)


def _with_seats(market: Market, seats: Mapping[str, int]) -> Market:
    return Market(market.preferences, market.priorities, {h: seats.get(h, n) for h, n in market.capacities.items()})


def _fewer_agents(market: Market) -> Iterator[Edit]:
    """Halves, then quarters and so on. A large market is cut only at its ends, until little is left."""
    applicants, institutions = list(market.preferences), list(market.priorities)
    width = max(size_of(market))
    while width > 1:
        width = (width + 1) // 2
        for start in range(0, max(size_of(market)), width) if max(size_of(market)) <= 32 * width else (0,):
            for cut in (slice(start, start + width), slice(-start - width, -start or None)):
                yield lambda now, cut=cut: _without(now, applicants[cut], institutions[cut])
                yield lambda now, cut=cut: _without(now, applicants[cut])
                yield lambda now, cut=cut: _without(now, (), institutions[cut])


def _fewer_seats(market: Market) -> Iterator[Edit]:
    yield lambda now: _with_seats(now, dict.fromkeys(now.capacities, 1))
    for h, seats in market.capacities.items():
        for cut in (2**k for k in reversed(range(seats.bit_length()))) if seats else (-1,):
            yield lambda now, h=h, cut=cut: _with_seats(now, {h: max(1, now.capacities[h] - cut)})


def _without_pairs(market: Market, pairs: Collection[tuple[str, str]]) -> Market:
    return Market(
        {a: [h for h in entries if (a, h) not in pairs] for a, entries in market.preferences.items()},
        {h: [a for a in entries if (a, h) not in pairs] for h, entries in market.priorities.items()},
        market.capacities,
    )


def _shorter_lists(market: Market) -> Iterator[Edit]:
    """Cuts the tails off all of one side's lists at once."""
    for keep in (1, 2, 4, 12, 50):
        wishes = {(a, h) for a, entries in market.preferences.items() for h in entries[keep:]}
        ranks = {(a, h) for h, entries in market.priorities.items() for a in entries[keep:]}
        yield from (partial(_without_pairs, pairs=tails) for tails in (wishes, ranks))


def _fewer_pairs(market: Market) -> Iterator[Edit]:
    """Each agent alone; an applicant with her seat; then pairs, from both lists."""
    yield from (partial(_without, applicants=[a]) for a in market.preferences)
    yield from (partial(_without, institutions=[h]) for h in market.priorities)
    for a, h in product(market.preferences, market.priorities) if _is_small(market) else ():
        yield lambda now, a=a, h=h: _without(now, [a], [h])
        yield lambda now, a=a, h=h: _with_seats(_without(now, [a]), {h: max(1, now.capacities.get(h, 1) - 1)})
    for a, entries in market.preferences.items():
        for some in (entries, *([h] for h in entries)):
            yield lambda now, a=a, some=some: _without_pairs(now, {(a, h) for h in some})


def _fewer_entries(market: Market) -> Iterator[Edit]:
    """Entries that only one side lists. A mutual pair stays whole, or the fault would seem to need that."""
    for a, entries in market.preferences.items():
        yield from (partial(_without_pairs, pairs={(a, h)}) for h in entries if a not in market.priorities[h])
    for h, entries in market.priorities.items():
        yield from (partial(_without_pairs, pairs={(a, h)}) for a in entries if h not in market.preferences[a])


def _contractions(market: Market) -> Iterator[Edit]:
    for a, entries in market.preferences.items():
        for h, g in permutations(entries, 2) if _is_small(market) or len(entries) == 2 else ():
            rivals = [b for b in market.priorities[h][:8] if b != a]
            yield from (partial(_contract, b=b, h=h, a=a, g=g) for b in rivals)


def _contract(market: Market, b: str, h: str, a: str, g: str) -> Market | None:
    """Takes one link out of the chain "b displaces a at h, and a goes on to g": b goes straight to g."""
    if not ({a, b} <= market.preferences.keys() and {g, h} <= market.priorities.keys()):
        return None

    def swapped(entries: Sequence[str], old: str, new: str) -> list[str]:
        return [new if name == old else name for name in entries if name != new]

    preferences = {**market.preferences, b: swapped(market.preferences[b], h, g)}
    priorities = {**market.priorities, g: swapped(market.priorities[g], a, b)}
    return _without(Market(preferences, priorities, market.capacities), [a], [h])
