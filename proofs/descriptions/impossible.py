"""Two things that no description can do: prop:pick-an-object, and rem:ttc-order-specialized."""

from collections.abc import Mapping, Sequence
from itertools import permutations, product
from typing import NamedTuple

from ...harness.result import Result
from ...oracles import brute_force
from ...spec.logic.values import rankings
from ...spec.markets.lists import Matching
from ...spec.markets.market import Market, sides_of
from ..claim import Run

Case = tuple[Mapping[str, Sequence[str]], Matching]  # Priorities, and each institution's applicant under them.


class Query(NamedTuple):
    """A description as a tree: the institution to read next, and what follows each answer. None stops."""

    institution: str | None
    then: Mapping[str | None, "Query"]


def find_description(cases: Sequence[Case], read: Mapping[str, Sequence[str | None]]) -> Query | None:
    """An institution-proposing, pick-an-object outcome description of these cases, if there is any.

    A tree may remember all that it has read, so it stands for every description. To be generous, an
    institution that is never read may be matched to anyone, as long as the outcome is known.
    """
    known = all(outcome == cases[0][1] for _, outcome in cases)
    if known and all(cases[0][1][h] == answers[-1] for h, answers in read.items() if answers):
        return Query(None, {})
    for h, answers in read.items():
        if None not in answers:
            branches: dict[str | None, list[Case]] = {}
            for case in cases:
                branches.setdefault([*case[0][h], None][len(answers)], []).append(case)
            found = {d: find_description(rest, {**read, h: [*answers, d]}) for d, rest in branches.items()}
            if len(then := {d: query for d, query in found.items() if query}) == len(branches):
                return Query(h, then)
    return None


def _describable(mechanism: str) -> list[bool]:
    """For each list of d3's. A description may know the applicants' lists from the start."""
    profiles = list(product((["d1", "d2", "d3"], ["d1", "d3", "d2"]), (["d2", "d1", "d3"], ["d2", "d3", "d1"])))
    found: list[bool] = []
    for third in permutations(("h1", "h2")):
        preferences = {"d1": ("h2", "h1"), "d2": ("h1", "h2"), "d3": third}
        markets = [Market(preferences, {"h1": first, "h2": second}) for first, second in profiles]
        outcomes = [
            {h: d for d, h in brute_force.outcome(mechanism, sides_of(market)).items() if h} for market in markets
        ]
        cases: list[Case] = [
            (market.priorities, {**outcome}) for market, outcome in zip(markets, outcomes, strict=True)
        ]
        found.append(find_description(cases, {"h1": [], "h2": []}) is not None)
    return found


def no_pick_an_object(run: Run) -> Result:
    if not all(_describable("ipda")):
        return run.result(
            "unknown", "exhaustive", "the control failed: no description of institution-proposing DA was found"
        )
    if all(_describable("da")):
        return run.result("refuted", "exhaustive", "the search found a pick-an-object description of DA on the family")
    scope = (
        "every description of the paper's 3x2 family; as a control, "
        "the same search finds one for institution-proposing DA"
    )
    return run.result("bounded", "exhaustive", scope, size=(3, 2))


def menus_over_reports(market: Market, i: str, other: str) -> set[frozenset[str]]:
    reports = rankings(list(market.priorities))
    return {brute_force.menu("ttc", sides_of(market).reporting(other, report), i) for report in reports}


def ttc_one_applicant(run: Run) -> Result:
    market = Market({"d1": [], "d2": []}, {"h1": ["d1", "d2"], "h2": ["d2", "d1"]})
    menus = {i: menus_over_reports(market, i, other) for i, other in permutations(market.preferences)}
    if fixed := [i for i in menus if len(menus[i]) == 1]:
        return run.result("refuted", "brute-force", f"the menu of {fixed[0]} does not depend on the other's report")
    figures = {i: sorted(map(sorted, found)) for i, found in menus.items()}
    scope = "the paper's 2x2 priorities, over every report: each applicant's menu depends on the other's report"
    return run.result("bounded", "brute-force", scope, size=(2, 2), figures=figures)
