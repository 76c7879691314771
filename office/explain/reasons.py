"""Words the reason why one applicant did or did not get one institution.

A reason is a cause, followed by numbers that she can check against the office's lists:

    Its seats go to people with higher priority there. You are no. 5 in its order.
    It has 2 seats, and the last went to no. 4.

Cutoffs alone would give wrong reasons. Under DA she may clear an institution's cutoff and still be unable to get it,
because her application would start a rejection chain that comes back to reject her (rem:budget-set-vs-menu).
`tests/office/test_explain.py` checks the sentences by running the mechanism on the markets that they describe.
"""

from collections.abc import Set
from functools import cached_property

from ...impls.da.without_i import without_i
from ...impls.ttc.menu_in_outcome import Trading
from ...spec.markets.lists import Sides, Written, place_on, prefers
from ...spec.markets.market import parts_of
from ...spec.rules.rule import Queue
from ...spec.text.quoting import counted
from .mechanism_run import MechanismRun

# A rejection chain, in a parent's words.
_CHAIN = (
    "asking for it would have set off a chain of moves that costs you the seat. You would take someone's seat, that "
    "person would take a seat elsewhere, and so on, until someone with a better claim than yours comes to this place"
)


class Case:
    """The reasons for one applicant, i.

    Unless `thorough` is set, it leaves out each sentence that would take another run of the mechanism.
    """

    def __init__(self, run: MechanismRun, i: str, menu: Set[str], *, thorough: bool) -> None:
        self.run = run
        self.market, self.sides, self.mechanism = run.market, run.sides, run.mechanism
        self.i = i
        self.menu = menu
        self.match = run.matching[i]
        self.thorough = thorough

    @cached_property
    def _last_traders(self) -> dict[str, str]:
        """Under TTC, the last applicant to whom each institution points in the trading that goes on without i."""
        trading = Trading(*self.sides)
        trading.describe(self.i)
        return trading.holder

    def _last_claim(self, h: str) -> str | None:
        """The applicant of lowest priority who had a claim to one of h's seats."""
        if self.mechanism.by_trading:
            return self._last_traders.get(h)
        held = self.run.queues(self.i, h)[0].held if self.mechanism.by_rejections else ()
        return held[-1] if held else None

    @cached_property
    def _lost_to_chain(self) -> Set[str]:
        """The institutions that are off her menu, though she clears their cutoffs in the match without her."""
        is_known = self.thorough and self.mechanism.by_rejections
        return without_i(*self.sides, self.i) - self.menu if is_known else frozenset()

    def clears_cutoff(self, h: str) -> bool:
        """Whether h is off her menu, though it would take her over those whom it holds or has room for her."""
        if not self.mechanism.by_rejections or h in self.menu:
            return False
        return self.run.holders[h].would_reject(self.i, h) != self.i

    def _is_tied_with_last(self, h: str) -> bool:
        tiers = parts_of(self.market).priorities.tiers.get(h, {})
        return self.i in tiers and tiers[self.i] == tiers.get(self._last_claim(h) or "")

    def _would_win_with_the_tie(self, h: str) -> bool:
        """Whether h would be on her menu if its tie-break put her first among her equals."""
        tiers = parts_of(self.market).priorities.tiers[h]
        her_first = sorted(self.market.priorities[h], key=lambda a: (tiers[a], a != self.i))
        orders = {**self.market.priorities, h: her_first}
        priorities = Written(orders, self.market.capacities, {}, self.sides.priorities.rules)
        return h in self.mechanism.menu(Sides(self.sides.preferences, priorities), self.i)

    def reason(self, h: str) -> str:
        return f"{self._in_words(h)} {_numbers(self.run, self.i, h)}".rstrip()

    def _in_words(self, h: str) -> str:
        if h == self.match:
            return "You got it: it is your highest choice on your menu."
        tiers = parts_of(self.market).preferences.tiers.get(self.i, {})
        tied_with_match = h in tiers and tiers[h] == tiers.get(self.match or "")
        higher = f"You ranked your match, {self.match}, higher."
        if h in self.menu and tied_with_match:
            equal = f"you ranked it equally with {self.match}, but the tie-break put {self.match} first"
            return f"A tie-break decided: this place was on your menu and {equal}."
        if h in self.menu:
            return f"{higher} This place was on your menu too."
        listed = h in self.market.preferences[self.i]
        lower = listed and not tied_with_match and prefers(self.sides.preferences, self.i, self.match, h)
        if self.clears_cutoff(h):
            cleared = f"You clear its cutoff, yet it was not on your menu: {_CHAIN}."
            return f"{higher} {cleared}" if lower else cleared
        if lower:
            return f"{higher} This place was not on your menu, so ranking it higher would not have got you in."
        return self._why_off_the_menu(h)

    def _why_full(self, higher: str) -> str:
        return self.mechanism.why_full.format(higher=higher)

    def has_a_seat_left(self, h: str) -> bool:
        """Whether h has an empty seat that its rule could give her, if h ranked her."""
        if h not in self.sides.priorities.rules:
            return len(self.run.held[h]) < self.market.capacities[h]
        return any(queue.is_open and len(queue.held) < queue.seats for queue in self.run.queues(self.i, h))

    def _why_off_the_menu(self, h: str) -> str:
        if self.mechanism.definition.mutual and self.sides.priorities.score(h, self.i) is None:
            return "This place does not rank you, so it cannot admit you."
        if self.market.capacities[h] == 0:
            return "It has no seats."
        if h in self.sides.priorities.rules:
            return "The seats that are open to you go to people with a better claim to them."
        has_ties = h in parts_of(self.market).priorities.tiers
        if has_ties and self.mechanism.by_trading and not self.thorough:
            return self._why_full("the same or higher priority")
        if not self._is_tied_with_last(h):
            chain = f" If the match were run without you, your priority would clear its cutoff, but {_CHAIN}."
            return self._why_full("higher priority") + (chain if h in self._lost_to_chain else "")
        full = self._why_full("the same or higher priority")
        if not self.thorough:
            return f"{full} You have the same priority as the last one admitted, and the tie-break put you later."
        if self._would_win_with_the_tie(h):
            return (
                "A tie-break decided: you have the same priority as the last person with a claim to a seat, and the "
                "tie-break put you later. Had it put you first there, this place would have been on your menu."
            )
        return f"{full} Even if the tie-break there had put you first, you would not have got it: {_CHAIN}."


def _numbers(run: MechanismRun, i: str, h: str) -> str:
    """The numbers behind a reason: her position in h's order, its seats, and the position of the last one admitted."""
    seats = run.market.capacities[h]
    if not seats:
        return ""
    if run.mechanism.definition.by_order_of_keys:
        held = run.held[h]
        filled = _filled(seats, len(held), run.turns[held[-1]] if held else None)
        return f"You are no. {run.turns[i]} in the order of turns. It has {counted(seats, 'seat')}{filled}."
    place = place_on(run.sides.priorities, h, i)
    if place is None:
        return ""
    parts = (_queue_numbers(run, i, h, queue) for queue in run.queues(i, h))
    return " ".join([f"You are no. {place} in its order.", *parts])


def _filled(seats: int, held: int, last: int | None) -> str:
    if not held:
        return ", and filled none" if seats else ""
    return f"{f', filled {held:,}' if held < seats else ''}, and the last went to no. {last}"


def _queue_numbers(run: MechanismRun, i: str, h: str, queue: Queue) -> str:
    seats = f"{queue.title[0].upper()}{queue.title[1:]} has {counted(queue.seats, 'seat')}"
    if not queue.is_open:
        return f"{seats}, and you are not in that group."
    if queue.places is not None and queue.held:
        hers, last = queue.places[i] + 1, queue.places[queue.held[-1]] + 1
        return f"{seats}, and the last went to no. {last} in that order, where you are no. {hers}."
    last = place_on(run.sides.priorities, h, queue.held[-1]) if queue.held else None
    sentences = [f"{seats}{_filled(queue.seats, len(queue.held), last)}."]
    if queue.passed > 0:
        sentences.append(f"That includes {counted(queue.passed, 'seat')} that an earlier pool did not fill.")
    if queue.group:
        sentences.append(f"You are {'in' if queue.group in run.groups_of[i] else 'not in'} that group.")
    if run.mechanism.by_trading and last and last > (place_on(run.sides.priorities, h, i) or 0):
        sentences.append("People can get a seat by a trade, so seats do not always go in that order.")
    return " ".join(sentences)
