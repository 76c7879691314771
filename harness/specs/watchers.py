"""Observes how an algorithm reads the lists, to find which of the paper's classes of description it is in.

A description is applicant-proposing if it reads each applicant's list only from the top down, and only once
(def:preference-linear). It may use the priorities in any way. Institution-proposing is the same with the sides swapped.
It is pick-an-object if each agent of that side ends up matched to the entry last read from her list
(def:pick-an-object). The algorithm is run on `Watched` lists, which record every query.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from ...impls import IMPLEMENTATIONS
from ...impls.implementation import Implementation
from ...spec.markets.lists import Lists, Matching, Score, Sides, Through
from ...spec.markets.market import Market, sides_of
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
