"""The brute-force menu description (ex:generic-mtr-matching): report each institution alone."""

from collections.abc import Callable

from ..spec.lists import Lists, Matching, Reporting


def singleton_menu(
    outcome: Callable[[Lists, Lists], Matching], preferences: Lists, priorities: Lists, i: str
) -> set[str]:
    return {h for h in priorities.agents if outcome(Reporting(preferences, i, (h,)), priorities)[i] == h}
