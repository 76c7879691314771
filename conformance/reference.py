"""The right answers. Z3 is too slow for thousands of samples, so the compiled spec judges them.

A traditional implementation only proposes the answer. On a small market the spec must confirm it.
"""

from collections.abc import Set

from ..impls import for_menus, traditional
from ..impls.brute_force import singleton_menu
from ..impls.ttc import ttc
from ..spec import judge
from ..spec.lists import Lists, Matching, Sides

SMALL = 8


def is_small(sides: Sides) -> bool:
    return len(sides.preferences.agents) <= SMALL and len(sides.priorities.agents) <= SMALL


def meets_spec(mechanism: str, sides: Sides, matching: Matching) -> bool:
    """The spec of TTC needs to be told the round in which each applicant leaves. It checks that too."""
    rounds: dict[str, int] = {}
    if mechanism == "ttc":
        ttc(*sides, watch=lambda cycle: rounds.update(dict.fromkeys(cycle, len(rounds))))
    return judge.is_outcome(mechanism, sides, matching, rounds)


def outcome(mechanism: str, sides: Sides) -> Matching:
    matching = traditional(mechanism).run(sides)
    if is_small(sides) and not meets_spec(mechanism, sides, matching):
        raise AssertionError(f"{mechanism}.traditional does not meet its spec; run `matchproof verify`")
    return matching


def menu(mechanism: str, sides: Sides, applicant: str) -> Set[str]:
    if not is_small(sides):
        return for_menus(mechanism).menu(sides, applicant)

    def run(preferences: Lists, priorities: Lists) -> Matching:
        return outcome(mechanism, Sides(preferences, priorities))

    return singleton_menu(run, *sides, applicant)
