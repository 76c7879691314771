"""Two extensive-form descriptions: the second-price auction (fig:full-menu-only-2pa), and serial dictatorship."""

from collections.abc import Callable, Hashable
from functools import cache
from typing import Any

from ...harness.result import Result
from ...impls.choices import MenuInOutcome
from ...impls.sd import sd_for
from ...oracles import brute_force
from ...spec.logic.values import rankings
from ...spec.markets.lists import Lists, Written
from ...spec.markets.market import Market, numbered, sides_of
from ...spec.text.errors import NoConclusion
from ..claim import Run
from .extensive_form import Break, Description, Environment, Profile, Vertex, check_menu, check_menu_in_outcome, unfold

Describe = Callable[[Lists, Lists, str], MenuInOutcome]
LOSE = "lose"
_MOST_PROFILES = 300_000


def auction(bidders: int, bids: int) -> Environment:
    """A bidder's outcome is the price that she wins at, or LOSE. The earlier bidder wins a tie."""

    def second_price(profile: Profile) -> tuple[Hashable, ...]:
        winner = profile.index(max(profile))
        return tuple(sorted(profile)[-2] if at == winner else LOSE for at in range(bidders))

    return Environment([range(bids)] * bidders, second_price)


def price_to_win(bidders: int, bids: int) -> Description:
    """For the last bidder: ask the others in turn, and keep only the highest bid."""

    def vertex(layer: int, state: Any) -> Vertex:
        if layer < bidders - 1:
            return Vertex(layer, {bid: max(state, bid) for bid in range(bids)})
        if layer == bidders:
            return Vertex(own=state)
        edges = {bid: state if bid > state else LOSE for bid in range(bids)}
        return Vertex(layer, edges, menu=frozenset(edges.values()))

    return unfold(0, vertex)


def school_choice(n: int, m: int) -> Environment:
    applicants, institutions = numbered(n, m)

    @cache
    def oracle(profile: Profile) -> tuple[Hashable, ...]:
        market = Market(dict(zip(applicants, profile, strict=True)), dict.fromkeys(institutions, ()))
        return tuple(brute_force.outcome("sd", sides_of(market)).values())

    return Environment([rankings(institutions)] * n, oracle)


def taking_turns(n: int, m: int, i: int, describe: Describe = sd_for) -> Description:
    """The graph of the real code. A state is the lists read so far, and what the code makes of them labels it.

    In this formal sense, staying unmatched is on the menu.
    """
    applicants, institutions = numbered(n, m)

    def vertex(layer: int, read: Any) -> Vertex:
        lists = dict.fromkeys(applicants, ()) | dict(zip(applicants, read, strict=False))
        described = describe(Written(lists), Written(dict.fromkeys(institutions, ())), applicants[i])
        outcome = tuple(described.finish().values())
        own = outcome[i] if layer > i else None
        if layer == n:
            return Vertex(own=own, outcome=outcome)
        edges = {ranking: (*read, ranking) for ranking in rankings(institutions)}
        return Vertex(layer, edges, frozenset([None, *described.menu]), own)

    return unfold((), vertex)


def _result(run: Run, found: Break | None, scope: str, size: tuple[int, int]) -> Result:
    if found:
        return run.result("refuted", "exhaustive", f"on the profile {found.profile}, {found.reason}")
    return run.result("bounded", "exhaustive", scope, size=size)


def _require_few(few: bool) -> None:
    if not few:
        raise NoConclusion(f"this size has too few players, or more than {_MOST_PROFILES:,} profiles")


def second_price_menu(run: Run) -> Result:
    bidders, bids = run.settings.size or (4, 5)
    _require_few(bidders >= 2 and bids**bidders <= _MOST_PROFILES)
    found = check_menu(price_to_win(bidders, bids), auction(bidders, bids), bidders - 1)
    return _result(
        run, found, f"every profile of {bidders} bidders and {bids} bids ({bids**bidders:,})", (bidders, bids)
    )


def sd_extensive_form(run: Run) -> Result:
    n, m = run.settings.size or (3, 3)
    _require_few(m <= 6 and len(rankings(numbered(n, m)[1])) ** n <= _MOST_PROFILES)
    environment = school_choice(n, m)
    found = next(filter(None, (check_menu_in_outcome(taking_turns(n, m, i), environment, i) for i in range(n))), None)
    return _result(
        run, found, f"every profile of {n} applicants' lists over {m} institutions, for each applicant", (n, m)
    )
