"""Checks two things that no description can do, on the paper's own small markets.

prop:pick-an-object: no institution-proposing outcome description of DA is pick-an-object. That would mean that each
institution ends up with the last applicant who was read from its list. We search all descriptions, and find none.

rem:ttc-order-specialized: no description of TTC holds the menus of two applicants. Each one's menu depends on the
other's report, so whoever is asked first cannot have been shown her menu.
"""

from collections.abc import Mapping, Sequence
from itertools import permutations, product

from ...harness.result import Result
from ...oracles import brute_force
from ...spec.logic.values import rankings
from ...spec.markets.lists import Matching
from ...spec.markets.market import Market, sides_of
from ..claim import ClaimRun

Case = tuple[Mapping[str, Sequence[str]], Matching]  # Priorities, and each institution's applicant under them.


def has_description(cases: Sequence[Case], read: Mapping[str, Sequence[str | None]]) -> bool:
    """Whether some institution-proposing, pick-an-object outcome description gets all of these cases right.

    `read` has the answers that each institution has given so far. A description either stops, or reads one more entry
    and must then succeed whatever that is. It may remember all that it has read, so this covers every description. To
    be generous, an institution that is never read may be matched to anyone, as long as the outcome is known.
    """
    known = all(outcome == cases[0][1] for _, outcome in cases)
    if known and all(cases[0][1][h] == answers[-1] for h, answers in read.items() if answers):
        return True
    for h, answers in read.items():
        if None not in answers:  # None is the end of h's list.
            branches: dict[str | None, list[Case]] = {}
            for case in cases:
                branches.setdefault([*case[0][h], None][len(answers)], []).append(case)
            if all(has_description(rest, {**read, h: [*answers, d]}) for d, rest in branches.items()):
                return True
    return False


def _case(mechanism: str, market: Market) -> Case:
    outcome = brute_force.outcome(mechanism, sides_of(market))
    return market.priorities, {h: d for d, h in outcome.items() if h}


def _describable(mechanism: str) -> list[bool]:
    """Whether the mechanism has such a description on the paper's markets, for each list that d3 may have.

    A description may know the applicants' lists from the start.
    """
    profiles = list(product((["d1", "d2", "d3"], ["d1", "d3", "d2"]), (["d2", "d1", "d3"], ["d2", "d3", "d1"])))
    found: list[bool] = []
    for third in permutations(("h1", "h2")):
        preferences = {"d1": ("h2", "h1"), "d2": ("h1", "h2"), "d3": third}
        markets = [Market(preferences, {"h1": first, "h2": second}) for first, second in profiles]
        found.append(has_description([_case(mechanism, market) for market in markets], {"h1": [], "h2": []}))
    return found


def no_pick_an_object(run: ClaimRun) -> Result:
    if not all(_describable("ipda")):
        why = "the control failed: no description of institution-proposing DA was found"
        return run.result("unknown", "exhaustive", why)
    if all(_describable("da")):
        return run.result("refuted", "exhaustive", "the search found a pick-an-object description of DA on the family")
    scope = (
        "every description of the paper's 3x2 family; as a control, "
        "the same search finds one for institution-proposing DA"
    )
    return run.result("bounded", "exhaustive", scope, size=(3, 2))


def menus_over_reports(market: Market, i: str, other: str) -> set[frozenset[str]]:
    """The TTC menus that i has, over all the reports of the other applicant."""
    reports = rankings(list(market.priorities))
    return {brute_force.menu("ttc", sides_of(market).reporting(other, report), i) for report in reports}


def ttc_one_applicant(run: ClaimRun) -> Result:
    market = Market({"d1": [], "d2": []}, {"h1": ["d1", "d2"], "h2": ["d2", "d1"]})
    menus = {i: menus_over_reports(market, i, other) for i, other in permutations(market.preferences)}
    if fixed := [i for i in menus if len(menus[i]) == 1]:
        return run.result("refuted", "brute-force", f"the menu of {fixed[0]} does not depend on the other's report")
    figures = {i: sorted(map(sorted, found)) for i, found in menus.items()}
    scope = "the paper's 2x2 priorities, over every report: each applicant's menu depends on the other's report"
    return run.result("bounded", "brute-force", scope, size=(2, 2), figures=figures)
