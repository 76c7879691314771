"""The menu description of deferred acceptance (alg:Phpm, and rem:many-to-one-menu for seats)."""

from ...spec.markets.lists import Lists, Matching, Reporting
from .ipda import ipda


def da_menu(preferences: Lists, priorities: Lists, i: str) -> set[str]:
    """Step 1: run institution-proposing DA without i, and see who ranks her above its match.

    An institution goes down its list, so it ranks i above a match, or has a free seat and lists her,
    exactly when it comes to her on the way. Noting that keeps each priority list read once.
    """
    menu: set[str] = set()

    def note(h: str, d: str, _: Matching) -> None:
        if d == i:
            menu.add(h)

    ipda(Reporting(preferences, i, ()), priorities, watch=note)
    return menu
