"""The right answers. Z3 is too slow for thousands of samples, so the compiled spec judges them.

A traditional implementation only proposes the answer. On a small market the spec must confirm it.
"""

from collections.abc import Set

from ..impls import MECHANISMS
from ..impls.brute_force import singleton_menu
from ..oracles import brute
from ..spec import judge
from ..spec.lists import Lists, Matching, Sides
from ..text.errors import Disagreement

SMALL = 8
WHOLE = 3  # Up to this many a side, every edit and every matching is tried.


def is_small(sides: Sides) -> bool:
    return len(sides.preferences.agents) <= SMALL and len(sides.priorities.agents) <= SMALL


def meets_spec(mechanism: str, sides: Sides, matching: Matching) -> bool:
    return judge.is_outcome(mechanism, sides, matching, MECHANISMS[mechanism].rounds(sides))


def outcome(mechanism: str, sides: Sides) -> Matching:
    matching = MECHANISMS[mechanism].run(sides)
    if is_small(sides) and not meets_spec(mechanism, sides, matching):
        raise AssertionError(f"matchproof's own {mechanism} does not meet its spec; run `matchproof verify`")
    return matching


def menu(mechanism: str, sides: Sides, applicant: str) -> Set[str]:
    if not is_small(sides):
        return MECHANISMS[mechanism].menu(sides, applicant)

    def run(preferences: Lists, priorities: Lists) -> Matching:
        return outcome(mechanism, Sides(preferences, priorities))

    return singleton_menu(run, *sides, applicant)


def some_matching(prop: str, sides: Sides) -> Matching | None:
    """One with the property, if there is any, from an oracle."""
    if len(sides.preferences.agents) <= 4 and len(sides.priorities.agents) <= 3:
        return next(iter(brute.matchings(prop, sides)), None)
    from ..oracles import smt

    found = next(smt.stable_matchings(sides, kind=prop), None)
    if found is not None and not judge.has(prop, sides, found):
        raise Disagreement(f"Z3 offers a matching that is not {prop} in plain Python")
    return found
