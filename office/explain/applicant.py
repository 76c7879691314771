"""`explain`: why did I not get it? Here is your menu, your own list could not change it, and you got your favourite."""

from collections.abc import Iterator
from dataclasses import dataclass

from ...impls import MECHANISMS
from ...impls.choices import favourite
from ...impls.implementation import Tick
from ...spec.text.errors import BadInput
from ...spec.text.quoting import listing
from .outcome import MechanismRun
from .reasons import Case

_MOST_FOR_THOROUGH = 2000  # Entries on the applicants' lists, where everyone gets an explanation.
_SEATS_LEFT = "It had seats left. It ranked only those who listed it, so it was not asked about you."


@dataclass(frozen=True)
class Explanation:
    """It names no other applicant."""

    applicant: str
    warning: str | None  # That the published result differs.
    match: str | None
    menu: list[str]
    summary: str
    reasons: dict[str, str]  # For each institution on her list, in her order.
    unlisted: dict[str, str]  # For each that she did not list, where that could be mistaken.
    only_listed: bool  # The institutions rank only those who applied, so the menu holds nothing else.


def _no_menu(outcome: MechanismRun) -> BadInput:
    able = listing(name for name, other in MECHANISMS.items() if other.strategyproof)
    return BadInput(f"explain: under {outcome.mechanism.name} she may not get her favourite from her menu; use {able}")


def _require_menus(outcome: MechanismRun) -> None:
    if outcome.mechanism.name in MECHANISMS and not outcome.mechanism.strategyproof:
        raise _no_menu(outcome)


def explain(outcome: MechanismRun, i: str) -> Explanation:
    _require_menus(outcome)
    return _explanation(Case(outcome, i, outcome.mechanism.menu(outcome.sides, i), thorough=True))


def explain_all(outcome: MechanismRun, tick: Tick) -> Iterator[Explanation]:
    """`tick` hears how far the menus are."""
    _require_menus(outcome)
    menus, wishes = outcome.mechanism.menus(outcome.sides, tick), outcome.market.preferences
    thorough = sum(map(len, wishes.values())) <= _MOST_FOR_THOROUGH
    return (_explanation(Case(outcome, i, menus[i], thorough=thorough)) for i in wishes)


def _explanation(case: Case) -> Explanation:
    outcome, wishes = case.outcome, case.market.preferences[case.i]
    menu = sorted(case.menu, key=outcome.positions.__getitem__)
    warning = None if outcome.published is None else _warning(case)
    if case.mechanism.name not in MECHANISMS:
        summary, reasons = _by_every_report(case)
        return Explanation(case.i, warning, case.match, menu, summary, reasons, {}, False)
    listed = set(wishes)
    if outcome.only_listed:
        unlisted = {h: _SEATS_LEFT for h in outcome.with_room if h not in listed and case.has_a_seat_left(h)}
    else:
        unlisted = {h: case.reason(h) for h in outcome.ranked_by[case.i] if h not in listed and case.clears_cutoff(h)}
    reasons = {h: case.reason(h) for h in wishes}
    return Explanation(case.i, warning, case.match, menu, _summary(case), reasons, unlisted, outcome.only_listed)


def _by_every_report(case: Case) -> tuple[str, dict[str, str]]:
    """Of a user's mechanism, nothing is known but what it answers."""
    if case.match != favourite(case.sides.preferences, case.i, case.menu):
        raise _no_menu(case.outcome)

    def reason(h: str) -> str:
        if h == case.match:
            return "You got it."
        if h in case.menu:
            return f"You ranked your match, {case.match}, higher. It was on your menu."
        return "No list of yours would have got it: every possible list was tried."

    summary = f"Your menu is every place that you could have got with some list. {_result(case)}"
    return summary, {h: reason(h) for h in case.market.preferences[case.i]}


def _result(case: Case) -> str:
    if case.match:
        return f"You got {case.match}, your favourite from it."
    if not case.market.preferences[case.i]:
        return "There is no place on your list, so you have none."
    return "No place on your list was on your menu, so you have no place."


def _summary(case: Case) -> str:
    if case.outcome.only_listed:
        what = (
            "Each place ranked only those who listed it, so this speaks only of the places on your list. Your menu is "
            "those of them that you could have got. The order of your list could not change it."
        )
        return f"{what} {_result(case)}"
    mutual = case.mechanism.definition.mutual
    order = "the priorities" if mutual else "the order of turns"
    what = (
        f"Your menu is every place that you could have got. It depends on {order}, the seats and other people's "
        "lists. Your own list could not change it."
    )
    spoken_of = {*case.outcome.ranked_by[case.i], *case.market.preferences[case.i]}
    if mutual and len(spoken_of) < len(case.market.priorities):
        what += " A place that does not rank you is never on it, whether or not it had seats left."
    return f"{what} {_result(case)}"


def _warning(case: Case) -> str | None:
    given = case.outcome.given.get(case.i, [None])
    others = [h for h in case.market.preferences[case.i] if h in case.outcome.given_to_others]
    if given != [case.match]:
        published_places = " and ".join(_as_a_place(case, h) for h in given)
        differs = f"gives you {published_places}, but by these lists and rules you get {case.match or 'no place'}"
    elif others:
        differs = f"gives seats at {listing(others)} to other people than these lists and rules do"
    else:
        return None
    return f"The published result {differs}. Ask the office about this. What follows explains the computed result."


def _as_a_place(case: Case, h: str | None) -> str:
    """A cell that is no institution could be somebody's name."""
    if h is None:
        return "no place"
    return h if h in case.market.priorities else "a place that is not part of this match"
