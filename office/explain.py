"""`explain`: why did I not get it? Here is your menu, your own list could not change it, and you got your favourite."""

from collections.abc import Set
from dataclasses import dataclass

from ..impls import STRATEGYPROOF, for_outcomes, traditional
from ..impls.choices import favourite
from ..impls.da_menu import da_menu
from ..impls.sd import sd_for
from ..impls.ttc_menu import Trading
from ..impls.without_i import without_i
from ..spec.lists import prefers
from ..spec.market import Market, parts_of, sides_of
from ..spec.mechanisms import RULES
from ..text.errors import BadInput
from ..text.quoting import listing
from .results import Assignments

_CHAIN = (
    "asking for it would have set off a chain that takes it away. You would take someone's seat, that person would "
    "take a seat elsewhere, and so on, until someone with higher priority than you comes to it"
)
_FULL = {
    "da": "Its seats go to people with higher priority there.",
    "ttc": "Its seats go to people with higher priority there, who keep them or trade them for a place they prefer.",
    "sd": "Its seats go to people with higher priority, who choose before you.",
}


@dataclass(frozen=True)
class Explanation:
    """It names no other applicant."""

    applicant: str
    warning: str | None  # That the published result differs.
    match: str | None
    menu: list[str]
    summary: str
    reasons: dict[str, str]  # For each institution on her list, in her order.
    unlisted: dict[str, str]  # For each that she did not list, whose cutoff she clears, yet is off her menu.


class _Case:
    def __init__(self, market: Market, i: str, mechanism: str) -> None:
        self.market, self.i, self.mechanism = market, i, mechanism
        sides = sides_of(market)
        self.last: dict[str, str] = {}  # For each full institution, the lowest in priority who had a claim to a seat.
        self.lost_to_chain: Set[str] = frozenset()
        if mechanism == "sd":
            self.menu = sd_for(*sides, i).menu
        elif mechanism == "ttc":
            trading = Trading(*sides)
            self.menu, self.last = trading.describe(i).menu, trading.holder
        else:
            self.menu = da_menu(*sides, i)
            self.lost_to_chain = without_i(*sides, i) - self.menu
            for a, h in traditional("da").run(sides).items():
                if h is not None and (h not in self.last or prefers(sides.priorities, h, self.last[h], a)):
                    self.last[h] = a
        self.match = favourite(sides.preferences, i, self.menu)

    def clears_cutoff(self, h: str) -> bool:
        return h in self.lost_to_chain and prefers(sides_of(self.market).priorities, h, self.i, self.last.get(h))

    def reason(self, h: str) -> str:
        sides, parts, i = sides_of(self.market), parts_of(self.market), self.i
        if h == self.match:
            return "You got it: it is your highest choice on your menu."
        wishes, ranks = parts.preferences.tiers.get(i, {}), parts.priorities.tiers.get(h, {})
        tied_with_match = h in wishes and wishes[h] == wishes.get(self.match or "")
        if h in self.menu:
            if tied_with_match:
                return (
                    f"A tie-break decided: it was on your menu, you ranked it equally with {self.match}, "
                    "and the tie-break put that first."
                )
            return f"You ranked your match, {self.match}, higher. It was on your menu."
        lower = h in self.market.preferences[i] and not tied_with_match and prefers(sides.preferences, i, self.match, h)
        if self.clears_cutoff(h):
            start = f"You ranked your match, {self.match}, higher. " * lower
            return f"{start}You clear its cutoff, yet it was not on your menu: {_CHAIN}."
        if lower:
            return f"You ranked your match, {self.match}, higher. It was not on your menu either way."
        if RULES[self.mechanism].mutual and sides.priorities.score(h, i) is None:
            return "It does not list you, so it cannot admit you."
        if self.market.capacities[h] == 0:
            return "It has no seats."
        if i in ranks and ranks[i] == ranks.get(self.last.get(h, "")):
            return (
                "A tie-break decided: you have the same priority as the last person with a claim to a seat, "
                "and the lottery put you later."
            )
        chain = f" Without you in the match its cutoff would be lower than your priority, but {_CHAIN}."
        return _FULL[self.mechanism] + chain * (h in self.lost_to_chain)


def explain(market: Market, i: str, mechanism: str, published: Assignments | None = None) -> Explanation:
    mechanism = for_outcomes(mechanism).mechanism
    if mechanism not in STRATEGYPROOF:
        raise BadInput(
            f"explain: under {mechanism} she may not get her favourite from her menu; use {listing(STRATEGYPROOF)}"
        )
    case, warning = _Case(market, i, mechanism), None
    given = [h for a, h in published or () if a == i] or [None]
    if published is not None and given != [case.match]:
        warning = (
            f"The published result gives you {' and '.join(h or 'no place' for h in given)}, "
            "but by these lists and rules "
            f"you get {case.match or 'no place'}. Ask the office about this. What follows explains the computed result."
        )
    outcome = (
        f"You got {case.match}, your favourite from it."
        if case.match
        else "You listed nothing on it, so you have no place."
    )
    return Explanation(
        i,
        warning,
        case.match,
        [h for h in market.priorities if h in case.menu],
        "Your menu is every place that you could have got. It depends on the priorities, the seats and other people's "
        f"lists. Your own list could not change it. {outcome}",
        {h: case.reason(h) for h in market.preferences[i]},
        {h: case.reason(h) for h in market.priorities if h not in market.preferences[i] and case.clears_cutoff(h)},
    )
