"""The brute-force menu description (ex:generic-mtr-matching): report each institution alone."""

from collections.abc import Callable

from ..spec.logic.values import rankings
from ..spec.markets.lists import Lists, Matching, Reporting
from ..spec.text.errors import BadInput

_MOST_INSTITUTIONS = 7


def singleton_menu(
    outcome: Callable[[Lists, Lists], Matching], preferences: Lists, priorities: Lists, i: str
) -> set[str]:
    return {h for h in priorities.agents if outcome(Reporting(preferences, i, (h,)), priorities)[i] == h}


def menu_by_every_report(
    outcome: Callable[[Lists, Lists], Matching], preferences: Lists, priorities: Lists, i: str
) -> set[str]:
    """def:menu itself, for a mechanism of which nothing more is known."""
    if len(priorities.agents) > _MOST_INSTITUTIONS:
        raise BadInput(f"this mechanism's menus take every report, so at most {_MOST_INSTITUTIONS} institutions")
    won = (outcome(Reporting(preferences, i, report), priorities)[i] for report in rankings(priorities.agents))
    return set(filter(None, won))
