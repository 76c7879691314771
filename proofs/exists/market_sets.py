"""The sets of markets that the search solves, each as one problem for Z3.

A small size is split into closed sets, which no edit leads out of. If only applicants can lie, for example, each
profile of priorities has its own closed set. Solving all of them settles the size either way.

A larger size has too many markets for that. There we solve neighbourhoods: a random market, and the markets that are a
few edits away. A conflict in one is a no, but its absence shows nothing.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import permutations, product
from math import factorial, inf
from random import Random

from ...harness.markets.random_markets import Style, random_market
from ...harness.result import Size
from ...oracles.solving.limits import SolverBudget
from ...spec.deviations import Change
from ...spec.logic.terms import subterms
from ...spec.logic.values import rankings
from ...spec.markets.market import numbered
from .clashes import STEPS_AN_EDIT, allowed
from .question import OneSeatMarket, Question, Rankings

FEW_MARKETS = 5000  # A size with no more markets than this is quick to solve in full.
_CENTRES = Style(gaps=(0, 0, 0.1))  # Nearly complete lists, which allow more matchings than short ones.
_TRIES_FOR_A_CENTRE = 100  # Some properties leave no choice on any market, so the tries must end.


def _every_list(question: Question, size: Size, side: str) -> tuple[Sequence[str], list[tuple[str, ...]]]:
    owners, others = numbered(*size) if side == "preferences" else numbered(*size)[::-1]
    is_complete = f"complete-{side}" in question.space.assumed
    return owners, list(permutations(others)) if is_complete else rankings(others)


def _every_side(question: Question, size: Size, side: str) -> Iterator[Rankings]:
    owners, lists = _every_list(question, size, side)
    return (tuple(zip(owners, chosen, strict=True)) for chosen in product(lists, repeat=len(owners)))


def _fixed_side(question: Question) -> str | None:
    """A side whose lists no edit changes, if there is one. Each profile of those lists is a problem of its own."""
    untouched = (side for side in ("priorities", "preferences") if side not in question.touches)
    return None if "applicants" in question.touches else next(untouched, None)


def _ignores_names(question: Question) -> bool:
    """Whether renaming the agents changes nothing. Only serial dictatorship tells applicants apart by name."""
    symbols = {part.symbol for prop in question.properties for part in subterms(prop.formula)}
    return symbols.isdisjoint({"sd", "chooses_before"})


def _is_first_renaming(lists: Rankings, others: Sequence[str]) -> bool:
    """Whether these lists come first, in sorted order, among all their renamings. One of each kind is enough."""
    own = [names for _, names in lists]
    renamings = (dict(zip(others, order, strict=True)) for order in permutations(others))
    return all(own <= sorted(tuple(new[y] for y in names) for names in own) for new in renamings)


def count_markets(question: Question, size: Size) -> int:
    """About how many markets the closed sets of this size hold."""
    count = 1
    for side in ("preferences", "priorities"):
        owners, lists = _every_list(question, size, side)
        count *= len(lists) ** len(owners)
    if _fixed_side(question) and _ignores_names(question):
        count //= factorial(size[0]) * factorial(size[1])
    return count


def _grown(
    question: Question, seeds: Sequence[OneSeatMarket], most: float, effort: SolverBudget
) -> list[OneSeatMarket]:
    """The seeds, and then the markets that edits make of them, nearest first, up to `most` in all."""
    found, seen = list(seeds), set(seeds)
    for market in found:
        for _, _, edited in question.edits(market):
            effort.spend(STEPS_AN_EDIT)
            if len(found) >= most:
                return found
            if edited not in seen:
                seen.add(edited)
                if question.is_about(edited):
                    found.append(edited)
    return found


@dataclass(frozen=True)
class ClosedSet:
    """The markets of a size in which one `side` has these `lists`, or all of them if no side is fixed.

    No edit leads out of the set, so a mechanism's picks here cannot clash with its picks elsewhere. If applicants may
    leave, the set also holds the smaller markets that remain.
    """

    size: Size
    side: str | None = None
    lists: Rankings = ()

    def markets(self, question: Question, effort: SolverBudget) -> list[OneSeatMarket]:
        preferences, priorities = (
            [self.lists] if side == self.side else _every_side(question, self.size, side)
            for side in ("preferences", "priorities")
        )
        found = list(filter(question.is_about, map(OneSeatMarket._make, product(preferences, priorities))))
        return _grown(question, found, inf, effort) if "applicants" in question.touches else found


def closed_sets(question: Question, size: Size) -> Iterator[ClosedSet]:
    """Closed sets that hold every market of the size, up to renaming if the properties ignore names."""
    side = _fixed_side(question)
    if side is None:
        yield ClosedSet(size)
        return
    others = numbered(*size)[side == "preferences"]
    for lists in _every_side(question, size, side):
        if not _ignores_names(question) or _is_first_renaming(lists, others):
            yield ClosedSet(size, side, lists)


@dataclass(frozen=True)
class Neighbourhood:
    """A random market of this size and those nearest to it, `count` in all."""

    size: Size
    seed: str
    count: int

    def _centre(self, question: Question, rng: Random) -> OneSeatMarket:
        """A random market, with one list on each side cut short.

        The other side still lists those who were cut, so an edit that lengthens the list can change the matchings.
        """
        whole = OneSeatMarket.of(random_market(rng, question.space, self.size, _CENTRES))
        (a, wishes), (h, ranks) = map(rng.choice, whole)
        change = Change((), {a: wishes[: rng.randint(0, len(wishes))]}, {h: ranks[: rng.randint(0, len(ranks))]})
        cut = whole.after(change)
        return cut if question.is_about(cut) else whole

    def markets(self, question: Question, effort: SolverBudget) -> list[OneSeatMarket]:
        """It looks for a centre that does not allow exactly one matching, since most conflicts start from one."""
        rng = Random(self.seed)
        centre = self._centre(question, rng)
        for _ in range(_TRIES_FOR_A_CENTRE):
            if len(allowed(question, centre.sides(), effort)) != 1:
                break
            centre = self._centre(question, rng)
        return _grown(question, [centre], self.count, effort)
