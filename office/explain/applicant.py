"""Answers an applicant's question: "why did I not get it?"

The answer rests on her menu (def:menu), the institutions that she could get by some list. Her own list cannot change
her menu, and a strategyproof mechanism gives her her favourite from it (thrm:TaxationPrinciple). So an explanation
shows the menu, and then gives a reason for each institution on her list. A mechanism that is not strategyproof, such as
Boston, cannot be explained in this way.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from ...impls import MECHANISMS
from ...impls.mechanism import Tick
from ...impls.shared_steps import favourite
from ...spec.text.errors import BadInput
from ...spec.text.quoting import listing
from .mechanism_run import MechanismRun
from .reasons import Case

# A thorough explanation runs the mechanism again for some of its sentences. `explain_all` leaves those sentences out if
# the applicants' lists have more than this many entries in all.
_MOST_FOR_THOROUGH = 2000
_SEATS_LEFT = "It had seats left. It ranked only the people who listed it, so it never considered you."


@dataclass(frozen=True)
class Explanation:
    """What one applicant is told. It names no other applicant, so that it can be sent to her."""

    applicant: str
    warning: str | None  # Says that the published result differs from the computed one, if it does.
    match: str | None
    menu: list[str]
    summary: str
    reasons: dict[str, str]  # For each institution on her list, in her order.
    unlisted: dict[str, str]  # For institutions that she did not list, and might wrongly think were on her menu.
    only_listed: bool  # See `MechanismRun.only_listed`.


def _no_menu(run: MechanismRun) -> BadInput:
    explainable = listing(name for name, other in MECHANISMS.items() if other.strategyproof)
    cause = "an applicant may not get her favourite from her menu (the places that some list would get her)"
    return BadInput(f"explain: cannot explain {run.mechanism.name}, under which {cause}; use {explainable}")


def _require_menus(run: MechanismRun) -> None:
    if run.mechanism.name in MECHANISMS and not run.mechanism.strategyproof:
        raise _no_menu(run)


def explain(run: MechanismRun, i: str) -> Explanation:
    _require_menus(run)
    return _explanation(Case(run, i, run.mechanism.menu(run.sides, i), thorough=True))


def explain_all(run: MechanismRun, tick: Tick) -> Iterator[Explanation]:
    """An explanation for each applicant. `tick` is told what share of the menus has been computed."""
    _require_menus(run)
    menus = run.mechanism.menus(run.sides, tick)
    preferences = run.market.preferences
    thorough = sum(map(len, preferences.values())) <= _MOST_FOR_THOROUGH
    return (_explanation(Case(run, i, menus[i], thorough=thorough)) for i in preferences)


def _explanation(case: Case) -> Explanation:
    run, preferences = case.run, case.market.preferences[case.i]
    menu = sorted(case.menu, key=run.positions.__getitem__)
    warning = None if run.published is None else _warning(case)
    if case.mechanism.name not in MECHANISMS:
        summary, reasons = _for_users_mechanism(case)
        return Explanation(case.i, warning, case.match, menu, summary, reasons, {}, False)
    listed = set(preferences)
    if run.only_listed:
        unlisted = {h: _SEATS_LEFT for h in run.with_room if h not in listed and case.has_a_seat_left(h)}
    else:
        unlisted = {h: case.reason(h) for h in run.ranked_by[case.i] if h not in listed and case.clears_cutoff(h)}
    reasons = {h: case.reason(h) for h in preferences}
    return Explanation(case.i, warning, case.match, menu, _summary(case), reasons, unlisted, run.only_listed)


def _for_users_mechanism(case: Case) -> tuple[str, dict[str, str]]:
    """The summary and the reasons for a user's own mechanism, of which only the answers are known."""
    if case.match != favourite(case.sides.preferences, case.i, case.menu):
        raise _no_menu(case.run)

    def reason(h: str) -> str:
        if h == case.match:
            return "You got it."
        if h in case.menu:
            return f"You ranked your match, {case.match}, higher. This place was on your menu too."
        return "It was not on your menu: you could not have got it with any list."

    summary = f"Your menu is every place that you could have got with some list. {_result_sentence(case)}"
    return summary, {h: reason(h) for h in case.market.preferences[case.i]}


def _result_sentence(case: Case) -> str:
    if case.match:
        return f"You got {case.match}, your highest choice among the places on your menu."
    if not case.market.preferences[case.i]:
        return "You did not list any place, so you have no place."
    return "No place on your list was on your menu, so you have no place."


def _summary(case: Case) -> str:
    if case.run.only_listed:
        about_menu = (
            "Each place ranked only the people who listed it, so this explanation covers only the places on your list. "
            "Your menu shows which of them would have taken you if you had put that place first. Listing the same "
            "places in a different order would not have changed your menu."
        )
        return f"{about_menu} {_result_sentence(case)}"
    mutual = case.mechanism.definition.mutual
    order = "the priorities" if mutual else "the order of turns"
    about_menu = (
        f"Your menu is every place that would have taken you if you had put it first. It depends on {order}, the "
        "seats and other people's lists. Nothing that you put on your own list could have changed your menu."
    )
    covered = {*case.run.ranked_by[case.i], *case.market.preferences[case.i]}
    if mutual and len(covered) < len(case.market.priorities):
        about_menu += " A place that does not rank you is never on your menu, whether or not it had seats left."
    return f"{about_menu} {_result_sentence(case)}"


def _warning(case: Case) -> str | None:
    """Warns her if the published result gives her another match, or seats the wrong person at a place she listed."""
    given = case.run.given.get(case.i, [None])
    others = [h for h in case.market.preferences[case.i] if h in case.run.given_to_others]
    if given != [case.match]:
        published_places = " and ".join(_as_a_place(case, h) for h in given)
        differs = f"gives you {published_places}, but by these lists and rules you get {case.match or 'no place'}"
    elif others:
        differs = f"gives one or more seats at {listing(others)} to people who do not get them by these lists and rules"
    else:
        return None
    advice = "Ask the office about this. What follows explains the computed result, not the published one."
    return f"The published result {differs}. {advice}"


def _as_a_place(case: Case, h: str | None) -> str:
    """Never repeats a published name that is not an institution, since it could be another applicant's name."""
    if h is None:
        return "no place"
    return h if h in case.market.priorities else "a place that is not part of this match"
