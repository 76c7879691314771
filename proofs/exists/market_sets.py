"""The sets of markets that are solved as one problem each: parts of a whole size, and balls around a market."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import permutations, product
from math import factorial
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

_CENTRES = Style(gaps=(0, 0, 0.1))
_TRIES_FOR_A_CENTRE = 100


def _every_list(question: Question, size: Size, side: str) -> tuple[Sequence[str], list[tuple[str, ...]]]:
    owners, others = numbered(*size) if side == "preferences" else numbered(*size)[::-1]
    is_complete = f"complete-{side}" in question.space.assumed
    return owners, list(permutations(others)) if is_complete else rankings(others)


def _every_side(question: Question, size: Size, side: str) -> Iterator[Rankings]:
    owners, lists = _every_list(question, size, side)
    return (tuple(zip(owners, rows, strict=True)) for rows in product(lists, repeat=len(owners)))


def _fixed_side(question: Question) -> str | None:
    """One that no edit touches. Each of its profiles is then a problem of its own."""
    untouched = (side for side in ("priorities", "preferences") if side not in question.touches)
    return None if "applicants" in question.touches else next(untouched, None)


def _ignores_names(question: Question) -> bool:
    """Only serial dictatorship tells one applicant from another by her name."""
    symbols = {part.symbol for demand in question.demands for part in subterms(demand.formula)}
    return symbols.isdisjoint({"sd", "chooses_before"})


def _is_first_renaming(lists: Rankings, others: Sequence[str]) -> bool:
    rows = [row for _, row in lists]
    renamings = (dict(zip(others, order, strict=True)) for order in permutations(others))
    return all(rows <= sorted(tuple(new[y] for y in row) for row in rows) for new in renamings)


def how_many(question: Question, size: Size) -> int:
    """About how many markets the parts of this size hold."""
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
    """The seeds, and then what edits make of them, the nearest first."""
    found, seen = list(seeds), set(seeds)
    for profile in found:
        for _, _, edited in question.edits(profile):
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
    """No edit leads out of it. So a mechanism may pick on each part by itself."""

    size: Size
    side: str | None = None
    lists: Rankings = ()

    def profiles(self, question: Question, effort: SolverBudget) -> list[OneSeatMarket]:
        preferences, priorities = (
            [self.lists] if side == self.side else _every_side(question, self.size, side)
            for side in ("preferences", "priorities")
        )
        found = list(filter(question.is_about, map(OneSeatMarket._make, product(preferences, priorities))))
        return _grown(question, found, float("inf"), effort) if "applicants" in question.touches else found


def parts(question: Question, size: Size) -> Iterator[ClosedSet]:
    """Up to renaming, where the properties cannot tell, they hold every market of the size."""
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
    """It can show that there is no mechanism, and never that there is one."""

    size: Size
    seed: str
    markets: int

    def _centre(self, question: Question, rng: Random) -> OneSeatMarket:
        """The cuts are one-sided, so that a longer list could change the matchings."""
        whole = OneSeatMarket.of(random_market(rng, question.space, self.size, _CENTRES))
        (a, wishes), (h, ranks) = map(rng.choice, whole)
        cut = whole.after(
            Change((), {a: wishes[: rng.randint(0, len(wishes))]}, {h: ranks[: rng.randint(0, len(ranks))]})
        )
        return cut if question.is_about(cut) else whole

    def profiles(self, question: Question, effort: SolverBudget) -> list[OneSeatMarket]:
        """Around a market that leaves a choice, since a conflict mostly starts from one."""
        rng = Random(self.seed)
        centre = self._centre(question, rng)
        for _ in range(_TRIES_FOR_A_CENTRE):
            if len(allowed(question, centre.sides(), effort)) != 1:
                break
            centre = self._centre(question, rng)
        return _grown(question, [centre], self.markets, effort)
