"""Makes a counterexample small. It knows markets, and removes big pieces first.

After shrinking: tries the markets with fewer agents, so that "smallest" is said only where it is true.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, permutations, product
from random import Random
from string import ascii_lowercase

from ...spec.markets.edits import renamed, with_lists, with_seats, without, without_pairs
from ...spec.markets.market import Market, market_of, numbered, size_of
from ..markets import rules_and_ties
from ..markets.assumptions import with_plain_names
from ..markets.random_markets import MOST_SEATS, block, random_market
from ..markets.rules_and_ties import every_extra
from ..markets.space import Space
from ..result import Counterexample, Failure, MarketTest, SetAside, Size, TooSlow
from .engines import exhaustive
from .limits import StepBudget, steps_for

Simplification = Callable[[Market], Market | None]  # None where the edit no longer applies.
SHRINKING_STEPS = 30_000  # Some seconds. Only a fault that needs a large market uses them all.
_HEAVY = 30  # Steps for each try. Such a market is cut only coarsely or at its ends.
_PATIENCE = 80  # Tries in a row on a heavy market that bring nothing. Its further edits come in their thousands.
_SMALL = 64  # Pairs. Up to here, edits that come in their thousands are worth trying.


def weight(market: Market) -> tuple[int, ...]:
    """Fewer agents come first. Then one seat each beats other capacities, and no seats comes last."""
    seats = market.capacities.values()
    entries = sum(map(len, [*market.preferences.values(), *market.priorities.values()]))
    return (
        sum(size_of(market)),
        0 in seats,
        sum(abs(number - 1) for number in seats),
        rules_and_ties.bulk(market),
        entries,
    )


class _Shrinker:
    def __init__(
        self,
        prop: MarketTest,
        found: Counterexample,
        space: Space,
        effort: StepBudget,
        alike: Callable[[Failure], bool],
    ) -> None:
        self.prop = prop
        self.best = found
        self.space = space
        self.effort = effort
        self.alike = alike
        self.tried = {found.market}
        self.in_vain = 0  # Tries on heavy markets since the last one that helped.

    def accepts(self, market: Market) -> bool:
        if not self.space.allows(market) or market in self.tried:
            return False
        if _is_small(market):
            self.tried.add(market)
        failure = self.effort.attempt(self.prop, market)
        if failure is None or not self.alike(failure):
            self.in_vain += steps_for(market) >= _HEAVY
            return False
        self.in_vain = 0
        self.best = replace(failure, found_by=self.best.found_by)
        return True

    def improves(self, edits: Callable[[Market], Iterator[Simplification]]) -> bool:
        before = self.best
        for edit in edits(before.market):
            if self.effort.is_spent() or self.in_vain >= _PATIENCE:
                break
            market = edit(self.best.market)
            if market is None and edits is _fewer_extras:
                break
            if market is not None:
                self.effort.spend_on(market)  # An edit of a large market costs much, even if it is not tried.
                if weight(market) < weight(self.best.market):
                    self.accepts(market)
        return self.best is not before

    def try_small_markets(self, blocks: range) -> None:
        for market in chain.from_iterable(block(self.space, f"shrinking {number}") for number in blocks):
            if _is_small(self.best.market) or self.effort.is_spent():
                return
            if weight(market) < weight(self.best.market):
                self.accepts(market)

    def fresh(self, market: Market) -> Iterator[Simplification]:
        """No edit helps, but a smaller market of another shape may still fail."""
        rng = Random(0)
        for size in sorted(product(range(1, 7), range(1, 5)), key=sum):
            if 3 < sum(size) < min(sum(size_of(market)), 9) and self.space.has_size(size):
                for _ in range(30 * min(size)):
                    yield lambda _, size=size: random_market(rng, self.space, size)

    def rename(self) -> None:
        """To the paper's names or, if the fault needs a name on both sides, to letters."""
        market = self.best.market
        names = dict.fromkeys([*market.preferences, *market.priorities])
        if not self.accepts(with_plain_names(market)) and len(names) < sum(size_of(market)) <= len(ascii_lowercase):
            letters = dict(zip(names, ascii_lowercase, strict=False))
            applicants = {a: letters[a] for a in market.preferences}
            self.accepts(renamed(market, applicants, {h: letters[h] for h in market.priorities}))


def shrink(
    prop: MarketTest,
    found: Counterexample,
    space: Space,
    effort: StepBudget | None = None,
    alike: Callable[[Failure], bool] | None = None,
) -> Counterexample:
    """The smallest market found with this effort on which the property fails alike: by default, in the same kind."""
    effort = effort or StepBudget(SHRINKING_STEPS)
    spare = effort.steps // 5
    shrinker = _Shrinker(prop, found, space, effort, alike or (lambda failure: failure.kind == found.kind))
    passes = (
        _fewer_agents,
        _fewer_extras,
        _fewer_seats,
        _shorter_lists,
        _fewer_pairs,
        _contractions,
        _fewer_entries,
        shrinker.fresh,
    )
    # A fault that a large market shows may also show, more rarely, on a small one, which no edit would reach.
    for blocks in (range(6), range(6, 60)):
        shrinker.try_small_markets(blocks)
        while not effort.is_spent() and any(shrinker.improves(edits) for edits in passes):
            pass
        if _is_small(shrinker.best.market) or effort.clocks.ran_out:
            break
        effort.steps = max(effort.steps, spare)
    shrinker.rename()
    return shrinker.best


def _is_small(market: Market) -> bool:
    return len(market.preferences) * len(market.priorities) <= _SMALL


def _fewer_agents(market: Market) -> Iterator[Simplification]:
    """Halves, then quarters and so on. A large market is cut only at its ends, until little is left."""
    applicants, institutions = list(market.preferences), list(market.priorities)
    width = max(size_of(market))
    pieces = 4 if steps_for(market) >= _HEAVY else 32
    while width > 1:
        width = (width + 1) // 2
        for start in range(0, max(size_of(market)), width) if max(size_of(market)) <= pieces * width else (0,):
            for cut in (slice(start, start + width), slice(-start - width, -start or None)):
                yield lambda now, cut=cut: without(now, applicants[cut], institutions[cut])
                yield lambda now, cut=cut: without(now, applicants[cut])
                yield lambda now, cut=cut: without(now, (), institutions[cut])


def _fewer_extras(market: Market) -> Iterator[Simplification]:
    """Each is an edit of this very market, so the first that is accepted ends the pass."""
    for simpler in rules_and_ties.simpler(market):
        yield lambda now, simpler=simpler: simpler if now is market else None


def _fewer_seats(market: Market) -> Iterator[Simplification]:
    yield lambda now: with_seats(now, dict.fromkeys(now.capacities, 1))
    for h, seats in market.capacities.items():
        for cut in (2**k for k in reversed(range(seats.bit_length()))) if seats else (-1,):
            yield lambda now, h=h, cut=cut: with_seats(now, {h: max(1, now.capacities[h] - cut)})


def _shorter_lists(market: Market) -> Iterator[Simplification]:
    """Cuts the tails off all of one side's lists at once."""
    for keep in (1, 2, 4, 12, 50):
        wishes = {(a, h) for a, entries in market.preferences.items() for h in entries[keep:]}
        ranks = {(a, h) for h, entries in market.priorities.items() for a in entries[keep:]}
        yield from (partial(without_pairs, pairs=tails) for tails in (wishes, ranks))


def _fewer_pairs(market: Market) -> Iterator[Simplification]:
    """Each agent alone; an applicant with her seat; then pairs, from both lists."""
    yield from (partial(without, applicants=[a]) for a in market.preferences)
    yield from (partial(without, institutions=[h]) for h in market.priorities)
    for a, h in product(market.preferences, market.priorities) if _is_small(market) else ():
        yield lambda now, a=a, h=h: without(now, [a], [h])
        yield lambda now, a=a, h=h: with_seats(without(now, [a]), {h: max(1, now.capacities.get(h, 1) - 1)})
    for a, entries in market.preferences.items():
        for some in (entries, *([h] for h in entries)):
            yield lambda now, a=a, some=some: without_pairs(now, {(a, h) for h in some})


def _fewer_entries(market: Market) -> Iterator[Simplification]:
    """Entries that only one side lists. A mutual pair stays whole, or the fault would seem to need that."""
    for a, entries in market.preferences.items():
        yield from (partial(without_pairs, pairs={(a, h)}) for h in entries if a not in market.priorities[h])
    for h, entries in market.priorities.items():
        yield from (partial(without_pairs, pairs={(a, h)}) for a in entries if h not in market.preferences[a])


def _contractions(market: Market) -> Iterator[Simplification]:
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

    preferences = {b: swapped(market.preferences[b], h, g)}
    return without(with_lists(market, preferences, {g: swapped(market.priorities[g], a, b)}), [a], [h])


_MOST_AGENTS = 9
_SAMPLES = 150  # For each size.
SMALLEST_STEPS = 12_000  # Enough for every market with fewer agents than 3x2.


def smallest(
    prop: MarketTest, found: Counterexample, space: Space, effort: StepBudget, alike: Callable[[Failure], bool]
) -> Counterexample:
    """It is `minimal` if every market of the space with fewer agents was tried with this effort, and passed."""
    while sum(size_of(found.market)) <= _MOST_AGENTS:
        lighter = _sampled(prop, found, space, effort, alike)
        if lighter is None:
            lighter, all_passed = _in_full(prop, found, space, effort, alike)
            if lighter is None:
                return replace(found, minimal=all_passed)
        found = shrink(prop, replace(lighter, found_by=found.found_by), space, effort, alike)
    return found


def _sizes(space: Space, most_agents: int) -> list[Size]:
    sizes = product(range(1, most_agents), range(1, most_agents))
    return sorted((size for size in sizes if sum(size) <= most_agents and space.has_size(size)), key=sum)


def _sampled(
    prop: MarketTest, found: Counterexample, space: Space, effort: StepBudget, alike: Callable[[Failure], bool]
) -> Counterexample | None:
    """Random markets with fewer agents, or as many and one seat each."""
    rng = Random(0)
    agents = sum(size_of(found.market))
    one_seat = space.assuming("one-seat")
    cases = [(space, size) for size in _sizes(space, agents - 1) if sum(size) > 4 and min(size) > 1]
    if set(found.market.capacities.values()) != {1}:
        cases += [(one_seat, size) for size in _sizes(one_seat, agents) if min(size) > 1 or sum(size) == agents]
    for _, (among, size) in product(range(_SAMPLES), cases):
        if effort.is_spent():
            break
        market = random_market(rng, among, size)
        if weight(market) < weight(found.market) and (failure := effort.attempt(prop, market)) and alike(failure):
            return failure
    return None


def _every(space: Space, sizes: list[Size], most_seats: int) -> Iterator[Market]:
    for size in sizes:
        for cell in exhaustive.cells(space, size, SMALLEST_STEPS, most_seats):
            for run in cell.runs():
                yield from every_extra(market_of(run), space)


def _in_full(
    prop: MarketTest, found: Counterexample, space: Space, effort: StepBudget, alike: Callable[[Failure], bool]
) -> tuple[Counterexample | None, bool]:
    """A smaller counterexample, or whether all passed. These markets have plain names and few seats."""
    market = found.market
    seats = max(exhaustive.MOST_SEATS, *market.capacities.values())
    sizes = _sizes(space, sum(size_of(market)) - 1)
    plain = (tuple(market.preferences), tuple(market.priorities)) == numbered(*size_of(market))
    all_passed = not sizes or (plain and seats <= MOST_SEATS and not space.rules)
    seats = min(seats, MOST_SEATS)
    if any(max(size) > 5 for size in sizes) or sum(exhaustive.count(space, s, seats) for s in sizes) > effort.steps:
        all_passed = False
        sizes = [size for size in sizes if sum(size) <= 4 and size != (1, 3)]
    if space.rules:
        sizes = [size for size in sizes if sum(size) <= 3]
    for smaller in _every(space, sizes, seats):
        if effort.is_spent():
            return None, False
        try:
            failure = effort.test(prop, smaller)
        except SetAside:
            continue
        except TooSlow:
            return None, False
        if failure and alike(failure):
            return failure, False
        all_passed = all_passed and not failure
    return None, all_passed
