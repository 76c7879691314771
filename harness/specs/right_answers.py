"""The right matchings and menus, with which a target's answers are compared.

Z3 is too slow for thousands of markets, so a built-in implementation proposes each answer. Up to 8x8 the formal
definition, compiled to Python, must then confirm it. On larger markets the implementation is trusted, and `matchproof
verify` is what checks it.
"""

from collections.abc import Set
from contextlib import suppress

from ...impls import MECHANISMS
from ...impls.brute_force_menus import singleton_menu
from ...oracles import brute_force, compiled_spec
from ...spec.markets.lists import Lists, Matching, Sides
from ...spec.markets.metering import Meter
from ...spec.matching_properties import MATCHING_PROPERTIES
from ...spec.mechanisms import the_outcome
from ...spec.text.errors import Disagreement

SMALL = 8  # Agents on each side. Past this, the definition is too slow to evaluate on each of thousands of markets.
WHOLE = 3  # With up to this many agents on each side, every edit and every matching is tried.
_MOST_BRANCHES = 2_000  # For brute force. They take about as long as Z3 needs for a 12x12 market.


def is_small(sides: Sides) -> bool:
    return len(sides.preferences.agents) <= SMALL and len(sides.priorities.agents) <= SMALL


def meets_spec(mechanism: str, sides: Sides, matching: Matching, meter: Meter | None = None) -> bool:
    return compiled_spec.is_outcome(mechanism, sides, matching, MECHANISMS[mechanism].rounds(sides), meter)


def _own_fault(mechanism: str) -> AssertionError:
    cause = "its algorithm or its definition is wrong, and `matchproof verify` shows where"
    return AssertionError(f"matchproof's own {mechanism} does not meet its spec: {cause}")


def outcome(mechanism: str, sides: Sides) -> Matching:
    matching = MECHANISMS[mechanism].run(sides)
    if is_small(sides) and not meets_spec(mechanism, sides, matching):
        raise _own_fault(mechanism)
    return matching


def require_ruled_out(mechanism: str, sides: Sides, expected: Matching, actual: Matching) -> None:
    """Raises Disagreement if the definition allows the target's answer too, since then the target is not at fault."""
    if is_small(sides) and meets_spec(mechanism, sides, actual):
        the_outcome(mechanism, sides, [expected, actual])


def menu(mechanism: str, sides: Sides, applicant: str) -> Set[str]:
    """The applicant's menu. On a small market, each institution is confirmed by the report that lists only it."""
    record = MECHANISMS[mechanism]
    if not is_small(sides):
        return record.menu(sides, applicant)

    def run(preferences: Lists, priorities: Lists) -> Matching:
        reported = Sides(preferences, priorities)
        if not record.definition.stable:
            return outcome(mechanism, reported)
        # All stable matchings place the same applicants, so any one shows whether she gets the one that she lists.
        matching = record.run(reported)
        if not compiled_spec.is_stable(reported, matching):
            raise _own_fault(mechanism)
        return matching

    return singleton_menu(run, *sides, applicant)


def some_matching(prop: str, sides: Sides) -> Matching | None:
    """A matching with the property, found by an oracle, or None if there is none."""
    found = _from_an_oracle(prop, sides)
    if found is not None and not compiled_spec.has(prop, sides, found):
        raise Disagreement(f"an oracle offers a matching that is not {prop} by the formal definition")
    return found


def _from_an_oracle(prop: str, sides: Sides) -> Matching | None:
    if MATCHING_PROPERTIES[prop].gainers is not None:
        with suppress(brute_force.TooManyBranches):
            return brute_force.some_matching(prop, sides, _MOST_BRANCHES)
    elif len(sides.preferences.agents) <= 4 and len(sides.priorities.agents) <= 3:  # At most 256 matchings.
        return next(iter(brute_force.matchings(prop, sides)), None)
    from ...oracles import by_z3  # Imported late, since Z3 is slow to load and seldom needed.

    return next(by_z3.stable_matchings(sides, kind=prop), None)
