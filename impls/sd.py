"""Serial dictatorship (def:SD): the applicants take turns, and each takes her favourite of what is left.

The turns go in the order in which the market names the applicants, and the priorities play no part. What is left at her
turn is her menu, so the traditional description already shows every applicant's menu.
"""

from collections.abc import Callable, Iterator, Set

from ..spec.markets.lists import Lists, Matching
from .shared_steps import MenuInOutcome, favourite

TurnWatch = Callable[[str, Set[str], Matching], None]  # Is given who chose, from what, and the matching after that.


def _turns(
    preferences: Lists, priorities: Lists, match: Matching, watch: TurnWatch | None = None
) -> Iterator[tuple[str, Set[str]]]:
    """Fills in `match`, and pauses before each turn to show what is left."""
    remaining = {h: priorities.seats(h) for h in priorities.agents if priorities.seats(h) > 0}
    for d in preferences.agents:
        yield d, remaining.keys()
        h = match[d] = favourite(preferences, d, remaining)
        if watch:
            watch(d, remaining.keys(), match)
        if h is not None:
            remaining[h] -= 1
            if remaining[h] == 0:
                del remaining[h]


def sd(preferences: Lists, priorities: Lists, *, watch: TurnWatch | None = None) -> Matching:
    match: Matching = {}
    for _ in _turns(preferences, priorities, match, watch):
        pass
    return match


def sd_for(preferences: Lists, priorities: Lists, i: str, *, watch: TurnWatch | None = None) -> MenuInOutcome:
    match: Matching = {}
    turns = _turns(preferences, priorities, match, watch)

    def finish() -> Matching:
        for _ in turns:
            pass
        return match

    return MenuInOutcome(next(set(remaining) for d, remaining in turns if d == i), finish)


def sd_menus(preferences: Lists, priorities: Lists) -> dict[str, frozenset[str]]:
    menus: dict[str, frozenset[str]] = {}
    menu = frozenset[str]()
    for d, remaining in _turns(preferences, priorities, {}):
        if len(menu) != len(remaining):  # Applicants with the same menu share one copy of it.
            menu = frozenset(remaining)
        menus[d] = menu
    return menus
