"""Answers an applicant's question: "why did I not get it?"

The answer rests on her menu (def:menu), the institutions that she could get by some list. Her own list cannot change
her menu, and a strategyproof mechanism gives her her favourite from it (thrm:TaxationPrinciple). So an explanation
shows the menu, and then gives a reason for each institution on her list. A mechanism that is not strategyproof, such as
Boston, cannot be explained in this way.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from ...impls import MECHANISMS
from ...impls.da.by_rule import ipda_by_rule, without_each
from ...impls.da.ipda import ipda
from ...impls.mechanism import Implementation, Tick
from ...impls.shared_steps import favourite
from ...spec.markets.market import parts_of
from ...spec.rules import holders
from ...spec.rules.rule import Holder
from ...spec.text.errors import BadInput
from ...spec.text.quoting import listing
from .mechanism_run import MechanismRun
from .reasons import Case

# A thorough explanation runs the mechanism again for some of its sentences. `explain_all` leaves those sentences out if
# the applicants' lists have more than this many entries in all.
_MOST_FOR_THOROUGH = 2000
_QUICK_IPDA = Implementation("ipda.by-pools", outcome=ipda, splits_pools=True)
_SEATS_LEFT = "It had seats left. This letter cannot say whether you could have had one."
_ORDER = (
    "Each place puts applicants in order by its rules, and no. 1 comes first. Some of them get a seat elsewhere, "
    "so its last seat can go to someone far down that order."
)
_TRIAL = (
    "To see which places would take you, picture a test run of the match without you. Each place offers its seats to "
    "people in its order, and each person keeps the offer that they like best. A place would take you if the test run "
    "leaves it room for you, which means an empty seat or a seat held by someone behind you."
)
_RULES_IN_THE_TRIAL = "Seats that are kept for a group, and limits that places share, count in the test run too."
_SWAPS = (
    "People who come first at a place can keep a seat there, or swap it for a seat elsewhere. To see which places "
    "would take you, picture every swap that can be made without you. A place would take you if it then has a seat "
    "left, and you are in its order."
)
_TURNS = (
    "People choose one after another, and no. 1 chooses first. A place would take you if it has a seat at your turn."
)
_ANY_LIST = "Your own list could not change which places would take you."
_ANY_ORDER = (
    "Each place considered only people who listed it, so this letter covers only the places on your list. Putting "
    "them in another order could not change which of them would take you."
)
_BY_RANK = (
    "In this match, where you stand at a place depends on how high you put it on your list. So another order of your "
    "choices might have given you another result."
)


@dataclass(frozen=True)
class Explanation:
    """What one applicant is told. It names no other applicant, so that it can be sent to her."""

    applicant: str
    warning: str | None  # Says that the published result differs from the computed one, if it does.
    match: str | None
    menu: list[str] | None  # None if her list affects her priority, since she then has no fixed menu.
    summary: str  # How the match decides. An empty line separates its paragraphs.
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


def _by_trial(run: MechanismRun, i: str, trial: Mapping[str, Holder], *, thorough: bool) -> Explanation:
    """Under DA, her menu is the institutions that would take her in the match without her (alg:Phpm)."""
    menu = {h for h, holder in trial.items() if holder.would_reject(i, h) != i}
    return _explanation(Case(run, i, menu, trial, thorough=thorough))


def explain(run: MechanismRun, i: str) -> Explanation:
    _require_menus(run)
    if parts_of(run.market).rank_is_priority:
        return _explanation(Case(run, i, None))
    if not run.mechanism.by_rejections:
        return _explanation(Case(run, i, run.mechanism.menu(run.sides, i), thorough=True))
    others = run.sides.reporting(i, ())
    trial = ipda_by_rule(*others) if _QUICK_IPDA.refusal(others) else _QUICK_IPDA.run(others)
    return _by_trial(run, i, holders(run.sides.priorities, trial.items()), thorough=True)


def explain_all(run: MechanismRun, tick: Tick) -> Iterator[Explanation]:
    """An explanation for each applicant. `tick` is told what share of the menus is done, if they come first."""
    _require_menus(run)
    preferences = run.market.preferences
    if parts_of(run.market).rank_is_priority:
        return (_explanation(Case(run, i, None)) for i in preferences)
    thorough = sum(map(len, preferences.values())) <= _MOST_FOR_THOROUGH
    # Where seats pass on or are shared, even the menus take a trial for each applicant.
    if run.mechanism.by_rejections and (thorough or _QUICK_IPDA.refusal(run.sides)):
        return (_by_trial(run, i, trial, thorough=thorough) for i, trial in without_each(*run.sides))
    menus = run.mechanism.menus(run.sides, tick)
    return (_explanation(Case(run, i, menus[i], thorough=thorough)) for i in preferences)


def _explanation(case: Case) -> Explanation:
    run, i, menu = case.run, case.i, case.menu
    preferences = case.market.preferences[i]
    if menu is not None and case.match != favourite(case.sides.preferences, i, menu):
        raise _no_menu(run)
    only_listed = case.is_known and run.only_listed
    unlisted: dict[str, str] = {}
    listed = set(preferences)
    if menu is not None and only_listed:
        unlisted = {h: _SEATS_LEFT for h in run.with_room_for(i) if h not in listed and case.has_a_seat_left(h)}
    elif menu is not None:
        unlisted = {h: case.reason(h) for h in run.ranked_by[i] if h not in listed and case.is_lost_to_a_chain(h)}
    return Explanation(
        applicant=i,
        warning=None if run.published is None else _warning(case),
        match=case.match,
        menu=None if menu is None else sorted(menu, key=run.positions.__getitem__),
        summary="\n\n".join(_summary(case, only_listed)),
        reasons={h: case.reason(h) for h in preferences},
        unlisted=unlisted,
        only_listed=only_listed,
    )


def _summary(case: Case, only_listed: bool) -> Iterator[str]:
    mechanism = case.mechanism
    if mechanism.by_rejections or mechanism.by_trading:
        yield _ORDER
    if case.menu is None:
        yield _TURNS if case.by_turns else _BY_RANK
        return
    if mechanism.by_rejections:
        yield f"{_TRIAL} {_RULES_IN_THE_TRIAL}" if case.sides.priorities.rules else _TRIAL
    elif case.is_known:
        yield _SWAPS if mechanism.by_trading else _TURNS
    if case.match:
        result = f"You got {case.match}, your highest choice among the places that would take you."
    elif case.market.preferences[case.i]:
        result = "None of your choices would take you, so you have no place."
    else:
        result = "You did not list any place, so you have none."
    yield f"{result} {_ANY_ORDER if only_listed else _ANY_LIST}"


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
    advice = "Ask the office about this. This letter explains what the lists and rules give, not what was published."
    return f"The published result {differs}. {advice}"


def _as_a_place(case: Case, h: str | None) -> str:
    """Never repeats a published name that is not an institution, since it could be another applicant's name."""
    if h is None:
        return "no place"
    return h if h in case.market.priorities else "a place that is not part of this match"
