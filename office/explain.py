"""`explain`: why did I not get it? Here is your menu, your own list could not change it, and you got your favourite."""

from collections.abc import Set
from dataclasses import dataclass
from functools import cached_property

from ..impls import MECHANISMS, mechanism_of
from ..impls.choices import favourite
from ..impls.mechanism import Algorithm, Mechanism
from ..impls.ttc_menu import Trading
from ..impls.without_i import without_i
from ..spec.lists import Sides, Written, place_on, prefers
from ..spec.market import Market, parts_of, sides_of
from ..spec.rules import holders
from ..spec.rules.rule import Holder, Queue
from ..text.errors import BadInput
from ..text.quoting import counted, listing
from .results import Assignments

_CHAIN = (
    "asking for it would have set off a chain that takes it away. You would take someone's seat, that person would "
    "take a seat elsewhere, and so on, until someone with a better claim than yours comes to it"
)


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


def ranks_only_applicants(market: Market) -> bool:
    wishes = {(a, h) for a, entries in market.preferences.items() for h in entries}
    ranked = [(a, h) for h, entries in market.priorities.items() for a in entries]
    return len(ranked) < len(market.preferences) * len(market.priorities) and wishes.issuperset(ranked)


class _Case:
    def __init__(self, market: Market, i: str, mechanism: Mechanism) -> None:
        self.market = market
        self.sides = sides_of(market)
        self.i = i
        self.mechanism = mechanism

    @cached_property
    def outcome(self) -> dict[str, str | None]:
        return self.mechanism.run(self.sides)

    @property
    def match(self) -> str | None:
        return self.outcome[self.i]

    @cached_property
    def menu(self) -> Set[str]:
        return self.mechanism.menu(self.sides, self.i)

    @cached_property
    def last_claim(self) -> dict[str, str]:
        """For each institution, the lowest in priority who had a claim to one of its seats."""
        if self.mechanism.name == "ttc":
            trading = Trading(*self.sides)
            trading.describe(self.i)
            return trading.holder
        held = (
            (h, self._holders[h].queues(self.i, h)[0].held) for h in self._holders.keys() - self.sides.priorities.rules
        )
        return {h: names[-1] for h, names in held if names and self.mechanism.name == "da"}

    @cached_property
    def _holders(self) -> dict[str, Holder]:
        return holders(self.sides.priorities, self.outcome.items())

    @cached_property
    def lost_to_chain(self) -> Set[str]:
        """Those that would take her, were everyone else to stay as they are without her, yet are off her menu."""
        return without_i(*self.sides, self.i) - self.menu if self.mechanism.name == "da" else frozenset()

    def clears_cutoff(self, h: str) -> bool:
        return h in self.lost_to_chain and self._holders[h].would_reject(self.i, h) != self.i

    def is_tied_with_last(self, h: str) -> bool:
        tiers = parts_of(self.market).priorities.tiers.get(h, {})
        return self.i in tiers and tiers[self.i] == tiers.get(self.last_claim.get(h, ""))

    def would_win_with_the_tie(self, h: str) -> bool:
        """Had the tie-break there put her first, with all else as it is."""
        tiers = parts_of(self.market).priorities.tiers[h]
        lifted = sorted(self.market.priorities[h], key=lambda a: (tiers[a], a != self.i))
        priorities = Written(
            {**self.market.priorities, h: lifted}, self.market.capacities, {}, self.sides.priorities.rules
        )
        return h in self.mechanism.menu(Sides(self.sides.preferences, priorities), self.i)

    def reason(self, h: str) -> str:
        if h == self.match:
            return "You got it: it is your highest choice on your menu."
        tiers = parts_of(self.market).preferences.tiers.get(self.i, {})
        tied_with_match = h in tiers and tiers[h] == tiers.get(self.match or "")
        higher = f"You ranked your match, {self.match}, higher."
        if h in self.menu and tied_with_match:
            equal = f"you ranked it equally with {self.match}, and the tie-break put that first"
            return f"A tie-break decided: it was on your menu, {equal}."
        if h in self.menu:
            return f"{higher} It was on your menu."
        listed = h in self.market.preferences[self.i]
        lower = listed and not tied_with_match and prefers(self.sides.preferences, self.i, self.match, h)
        if self.clears_cutoff(h):
            cleared = f"You clear its cutoff, yet it was not on your menu: {_CHAIN}."
            return f"{higher} {cleared}" if lower else cleared
        return f"{higher} It was not on your menu either way." if lower else self._why_off_the_menu(h)

    def _why_full(self, higher: str) -> str:
        return self.mechanism.why_full.format(higher=higher)

    def _under_its_rule(self, h: str) -> str:
        """The numbers, for each part of its seats."""
        holder = self._holders[h]
        sentences = [self._numbers(h, queue) for queue in holder.queues(self.i, h)]
        if not sentences:
            return f"For an applicant in your position, {holder.why_rejected(self.i, h)}."
        place = place_on(self.sides.priorities, h, self.i)
        return " ".join([f"You are no. {place} in its order, after any tie-break.", *sentences])

    def _numbers(self, h: str, queue: Queue) -> str:
        seats = f"{queue.title[0].upper()}{queue.title[1:]} has {counted(queue.seats, 'seat')}"
        if not queue.is_open:
            return f"{seats}, and you are not in that group."
        if not queue.held:
            return f"{seats}."
        if queue.places is not None:
            hers, last = queue.places[self.i] + 1, queue.places[queue.held[-1]] + 1
            return f"{seats}, and the last went to no. {last} in that order, where you are no. {hers}."
        return f"{seats}, and the last went to no. {place_on(self.sides.priorities, h, queue.held[-1])}."

    def has_a_seat_left(self, h: str) -> bool:
        """One that its rule could give her, if it listed her."""
        return any(queue.is_open and len(queue.held) < queue.seats for queue in self._holders[h].queues(self.i, h))

    def _why_off_the_menu(self, h: str) -> str:
        if self.mechanism.definition.mutual and self.sides.priorities.score(h, self.i) is None:
            return "It does not list you, so it cannot admit you."
        if self.market.capacities[h] == 0:
            return "It has no seats."
        if h in self.sides.priorities.rules:
            return self._under_its_rule(h)
        if not self.is_tied_with_last(h):
            full = self._why_full("higher priority")
            chain = f" Without you in the match its cutoff would be lower than your priority, but {_CHAIN}."
            return full + chain if h in self.lost_to_chain else full
        if self.would_win_with_the_tie(h):
            return (
                "A tie-break decided: you have the same priority as the last person with a claim to a seat, and it "
                "put you later. Had it put you first there, this would have been on your menu."
            )
        full = self._why_full("the same or higher priority")
        return f"{full} Coming first among your equals would not have got it for you: {_CHAIN}."


def explain(market: Market, i: str, mechanism: Algorithm, published: Assignments | None = None) -> Explanation:
    record = mechanism_of(mechanism)
    case = _Case(market, i, record)
    if record.name not in MECHANISMS and case.match == favourite(case.sides.preferences, i, case.menu):
        return _by_every_report(case, published)
    if not record.strategyproof:
        able = listing(name for name, other in MECHANISMS.items() if other.strategyproof)
        raise BadInput(f"explain: under {record.name} she may not get her favourite from her menu; use {able}")
    only_listed = record.definition.mutual and ranks_only_applicants(market)
    others = [h for h in market.priorities if h not in market.preferences[i]]
    unlisted = {h: case.reason(h) for h in others if case.clears_cutoff(h)}
    if only_listed:
        left = "It had seats left. It ranked only those who listed it, so it was not asked about you."
        unlisted = {h: left for h in others if case.has_a_seat_left(h)}
    return Explanation(
        i,
        None if published is None else _warning(case, published),
        case.match,
        [h for h in market.priorities if h in case.menu],
        _summary(case, only_listed, others),
        {h: case.reason(h) for h in market.preferences[i]},
        unlisted,
        only_listed,
    )


def _by_every_report(case: _Case, published: Assignments | None) -> Explanation:
    """Of a user's mechanism, nothing is known but what it answers."""

    def reason(h: str) -> str:
        if h == case.match:
            return "You got this."
        if h in case.menu:
            return "It was on your menu, but you got one that you listed higher."
        return "No list of yours would have got it: every possible list was tried."

    got = f"You got {case.match}, your favourite from it." if case.match else "You listed nothing on it."
    summary = f"Your menu is every place that you could have got with some list. {got}"
    warning = None if published is None else _warning(case, published)
    menu = [h for h in case.market.priorities if h in case.menu]
    reasons = {h: reason(h) for h in case.market.preferences[case.i]}
    return Explanation(case.i, warning, case.match, menu, summary, reasons, {}, False)


def _summary(case: _Case, only_listed: bool, others: list[str]) -> str:
    if only_listed:
        what = (
            "Each place ranked only those who listed it, so this speaks only of the places on your list. Your menu is "
            "those of them that you could have got. The order of your list could not change it."
        )
    else:
        order = "the priorities" if case.mechanism.definition.mutual else "the order of turns"
        what = (
            f"Your menu is every place that you could have got. It depends on {order}, the seats and other people's "
            "lists. Your own list could not change it."
        )
        if case.mechanism.definition.mutual and any(case.sides.priorities.score(h, case.i) is None for h in others):
            what += " A place that does not rank you is never on it, whether or not it had seats left."
    if case.match:
        return f"{what} You got {case.match}, your favourite from it."
    return f"{what} You listed nothing on it, so you have no place."


def _warning(case: _Case, published: Assignments) -> str | None:
    given = [h for a, h in published if a == case.i] or [None]
    wished = set(case.market.preferences[case.i])
    others = dict.fromkeys(h for a, h in published if h and h in wished and case.outcome.get(a) != h)
    if given != [case.match]:
        published_places = " and ".join(h or "no place" for h in given)
        differs = f"gives you {published_places}, but by these lists and rules you get {case.match or 'no place'}"
    elif others:
        differs = f"gives seats at {listing(others)} to other people than these lists and rules do"
    else:
        return None
    return f"The published result {differs}. Ask the office about this. What follows explains the computed result."
