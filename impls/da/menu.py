"""The menu description of deferred acceptance (alg:Phpm, and rem:many-to-one-menu for several seats).

Step 1 runs institution-proposing DA without i. Her menu is the institutions that rank her above one of their matches,
or that list her and have a free seat. Step 2, which gives her her favourite of those, is `shared_steps.favourite`.
"""

from ...spec.markets.lists import Lists, Matching, Reporting
from ..shared_steps import ProposalWatch
from .ipda import ipda


def da_menu(preferences: Lists, priorities: Lists, i: str, *, watch: ProposalWatch | None = None) -> set[str]:
    """Step 1, with i left in the market but rejecting every offer.

    An institution goes down its list, so it is on her menu exactly if it proposes to her on the way. Noting those
    proposals means that each priority list is read only once.
    """
    menu: set[str] = set()

    def note(h: str, d: str, match: Matching) -> None:
        if d == i:
            menu.add(h)
        if watch:
            watch(h, d, match)

    ipda(Reporting(preferences, i, ()), priorities, watch=note)
    return menu
