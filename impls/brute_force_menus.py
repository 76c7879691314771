"""Finds an applicant's menu by running a mechanism on one report after another.

This needs no theory of the mechanism, so it is a slow but independent check on the menu descriptions.
"""

from collections.abc import Callable

from ..spec.logic.values import rankings
from ..spec.markets.lists import Lists, Matching, Reporting
from ..spec.text.errors import BadInput

_MOST_INSTITUTIONS = 7  # These allow 13,700 reports, each of which is a run. Eight would allow 109,601.


def singleton_menu(
    outcome: Callable[[Lists, Lists], Matching], preferences: Lists, priorities: Lists, i: str
) -> set[str]:
    """ex:generic-mtr-matching. Those that i gets by listing each alone: her menu, if the mechanism is strategyproof."""
    return {h for h in priorities.agents if outcome(Reporting(preferences, i, (h,)), priorities)[i] == h}


def menu_by_every_report(
    outcome: Callable[[Lists, Lists], Matching], preferences: Lists, priorities: Lists, i: str
) -> set[str]:
    """def:menu itself, for a mechanism of which nothing more is known."""
    if len(priorities.agents) > _MOST_INSTITUTIONS:
        how = "this mechanism's menus are found by trying every report"
        raise BadInput(f"{how}, so the market may have at most {_MOST_INSTITUTIONS} institutions")
    won = (outcome(Reporting(preferences, i, report), priorities)[i] for report in rankings(priorities.agents))
    return set(filter(None, won))
