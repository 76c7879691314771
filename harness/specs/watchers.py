"""Watches how an algorithm reads the lists and how much it remembers, which decide its class of description.

The algorithm is run on `Watched` lists, which record every query. A description is applicant-proposing if it reads each
applicant's list only from the top down, and only once (def:preference-linear). It may use the priorities in any way.
Institution-proposing is the same with the sides swapped. It is pick-an-object if each agent of that side ends up
matched to the entry last read from her list (def:pick-an-object).

To measure memory, we walk up the algorithm's stack at a query, and count the references that can be reached from its
variables. Each is one "cell". On n x n markets, an algorithm that keeps only a matching holds about n cells, and one
that keeps all that it has read holds about n^2.
"""

import gc
import inspect
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from math import log
from random import Random
from statistics import linear_regression
from types import FrameType, FunctionType, ModuleType
from typing import Any

from ...impls import IMPLEMENTATIONS
from ...impls.mechanism import Implementation
from ...spec.markets.lists import Lists, Matching, Score, Sides, Through
from ...spec.markets.market import Market, sides_of
from ..markets import random_markets
from ..markets.lazy import each
from ..result import Failure

APPLICANTS, INSTITUTIONS = "applicant-proposing", "institution-proposing"
BLIND, PICK_AN_OBJECT = "menu step does not read i", "pick-an-object"
# The class that the paper puts each algorithm in. `observe` finds out whether that is so.
CLAIMED = {
    **dict.fromkeys(("da.traditional", "ttc.traditional", "sd.traditional", "boston.traditional"), APPLICANTS),
    **dict.fromkeys(("ttc.menu", "da.augmented", "da.remember-all"), APPLICANTS),
    **dict.fromkeys(("ipda.traditional", "da.menu", "da.akl", "da.unroll"), INSTITUTIONS),
}


class Watched(Through):
    """One side's lists, with a record of how they have been queried."""

    def __init__(self, lists: Lists, on_query: Callable[[], None] | None = None) -> None:
        super().__init__(lists)
        self.on_query = on_query
        self.queried: set[str] = set()
        self.latest: Matching = {}  # What each list gave when it was last read.
        self.in_order = True  # Each list has only been read, from the top, and once.

    def read(self, owner: str) -> Iterator[str]:
        return Cursor(self, owner)

    def score(self, owner: str, other: str) -> Score | None:
        self.queried.add(owner)
        if self.on_query:
            self.on_query()
        self.in_order = False
        return self.inner.score(owner, other)


class Cursor:
    """One pass down one list. It counts as a query only once an entry is asked for."""

    __slots__ = ("entries", "lists", "owner")

    def __init__(self, lists: Watched, owner: str) -> None:
        self.lists = lists
        self.owner = owner
        self.entries: Iterator[str] | None = None

    def __iter__(self) -> "Cursor":
        return self

    def __next__(self) -> str:
        lists, owner = self.lists, self.owner
        if self.entries is None:
            lists.queried.add(owner)
            lists.in_order &= owner not in lists.latest
            self.entries = lists.inner.read(owner)
        if lists.on_query:
            lists.on_query()
        entry = lists.latest[owner] = next(self.entries, None)
        if entry is None:
            raise StopIteration
        return entry


def observe(
    impl: Implementation, sides: Sides, i: str, on_query: Callable[[], None] | None = None, *, picking: bool = False
) -> set[str]:
    """The traits that one run shows, on a market with one seat each. A description has those that every run shows.

    Pick-an-object is tested only if `picking`.
    """
    preferences, priorities = (Watched(lists, on_query) for lists in sides)
    match, blind = None, False
    if impl.menu_in_outcome:
        description = impl.menu_in_outcome(preferences, priorities, i)
        blind = i not in preferences.queried
        match = description.finish()
    elif impl.menu_step:
        impl.menu_step(preferences, priorities, i)
        blind = i not in preferences.queried
    elif impl.outcome:
        match = impl.outcome(preferences, priorities)
    traits = {APPLICANTS: preferences.in_order, INSTITUTIONS: priorities.in_order, BLIND: blind}
    if picking and match is not None:
        sides_and_matches = ((preferences, match), (priorities, {h: a for a, h in match.items()}))
        traits[PICK_AN_OBJECT] = any(
            lists.in_order and all(partner.get(x) == lists.latest.get(x) for x in lists.agents)
            for lists, partner in sides_and_matches
        )
    return {trait for trait, shown in traits.items() if shown}


@dataclass(frozen=True)
class InItsClass:
    """The test that each description reads the lists as its class allows, and that no menu step reads i's list."""

    classes: Sequence[tuple[Implementation, str]]

    def __call__(self, market: Market) -> Failure | None:
        sides = sides_of(market)
        for impl, side in each(market, self.classes):
            applicants = sides.preferences.agents if impl.has_menu else sides.preferences.agents[:1]
            # One that finishes the matching reads much the same for each i, so they share a lazy run.
            for i in applicants if impl.menu_in_outcome else each(market, applicants):
                traits = observe(impl, sides, i)
                if side not in traits:
                    return Failure(f"{impl.name} is not {side}: it reads a list twice, or out of order.", i)
                if impl.has_menu and BLIND not in traits:
                    return Failure(f"The menu step of {impl.name} reads {i}'s own list.", i)
        return None


PAPERS_CLASSES = InItsClass([(IMPLEMENTATIONS[name], side) for name, side in CLAIMED.items()])


def _cells(roots: list[Any]) -> int:
    """Counts the references that can be reached from the roots. The input lists and a cursor count as one each."""
    seen: set[int] = set()
    cells = 0
    while roots:
        item = roots.pop()
        cells += 1
        if isinstance(item, str | bytes | bytearray):
            cells += len(item) // 32  # So a name is one cell, but state cannot hide in one long string.
        elif isinstance(item, int):
            cells += item.bit_length() // 64  # Nor in one huge number.
        elif id(item) not in seen and not isinstance(item, Watched | Cursor | Implementation | ModuleType | type):
            seen.add(id(item))
            roots += (item.__closure__ or ()) if isinstance(item, FunctionType) else gc.get_referents(item)
    return cells


def _state(frame: FrameType | None) -> Iterator[Any]:
    """The variables of the algorithm's own frames, and the global lists, dicts and sets of their modules."""
    while frame and frame.f_code is not observe.__code__:
        if frame.f_globals["__name__"] != __name__:
            yield from frame.f_locals.values()
            for name, value in frame.f_globals.items():
                if type(value) in (list, dict, set) and not name.startswith("__"):
                    yield value
        frame = frame.f_back


def peak(implementation: Implementation, market: Market, i: str) -> int:
    """The most cells that the algorithm was seen to hold, in one run for applicant i."""
    queries, next_look, most = 0, 1.0, 0

    def look() -> None:
        nonlocal queries, next_look, most
        queries += 1
        if queries >= next_look:
            next_look = 1.2 * queries  # Counting is slow, so the gaps between counts grow by a fifth.
            most = max(most, _cells(list(_state(inspect.currentframe()))))

    observe(implementation, sides_of(market), i, look)
    return most


def exponent(implementation: Implementation, sizes: tuple[int, ...]) -> float:
    """The k for which the peak grows most nearly as n^k, on n x n markets of these sizes.

    In one of the two markets of each size, everyone has the same list. About half of every list is then read, so an
    algorithm that keeps what it reads is found out.
    """
    peaks: list[int] = []
    for n in sizes:
        agreed = [list(range(n))] * n
        orders = (agreed, agreed), random_markets.opposed(Random(n), n, n)
        peaks.append(max(peak(implementation, random_markets.named(*both, [1] * n), f"d{n // 2}") for both in orders))
    return linear_regression([log(n) for n in sizes], [log(cells) for cells in peaks]).slope
