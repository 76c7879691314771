"""Runs the paper's text to the letter, in the six places where that goes wrong.

Each variant here undoes one repair of the real code in `impls/`, and a search then finds a small market on which the
printed text fails. `docs/printed.md` shows each market and each repair.
"""

from collections.abc import Callable, Collection, Set
from functools import partial

from ...harness.markets.lazy import each
from ...harness.result import Failure, MarketTest, Result
from ...impls import traditional
from ...impls.brute_force_menus import singleton_menu
from ...impls.da.ipda import ipda
from ...impls.da.unroll import Node, Unroll
from ...impls.shared_steps import favourite
from ...impls.ttc.menu_in_outcome import Trading
from ...spec.markets.lists import Lists, Matching, Reporting, prefers
from ...spec.markets.market import Market, sides_of
from ..claim import ONE_SEAT, Check, ClaimRun
from .invariants import unroll_finishes, unroll_invariants


class OnlyTheChainIsTerminal(Unroll):
    """The repair marks the unmatched applicants as terminal too."""

    def terminal(self, match: Matching, chain: list[Node]) -> set[str]:
        return {self.i, *(d for d, _ in chain)}


class KeepsDeletedNodes(Unroll):
    """The repair also takes the deleted nodes out of P, which is `frontier`."""

    def drop(self, nodes: list[Node]) -> None:
        before = set(self.frontier)
        super().drop(nodes)
        self.frontier = before


class AlwaysAddsANode(Unroll):
    """The repair adds no node when P is empty."""

    def record_switch(self, d: str) -> set[Node]:
        return {self.add_node(d, self.match[d], self.frontier)}


class RemovesOnlyCycles(Trading):
    """The repair also removes an applicant whose list is exhausted."""

    def exhausted(self, d: str) -> None:
        self.waiting.add(d)


def only_cycles(preferences: Lists, priorities: Lists, i: str) -> Set[str]:
    return RemovesOnlyCycles(preferences, priorities).describe(i).menu


def only_matches(preferences: Lists, priorities: Lists, i: str) -> Set[str]:
    """rem:many-to-one-menu compares i only with an institution's matches, and so misses an unfilled seat.

    An institution with no match at all is treated as in alg:Phpm: it takes her if it lists her.
    """
    match = ipda(Reporting(preferences, i, ()), priorities)
    rivals = {h: [d for d in match if match[d] == h] or [None] for h in priorities.agents}
    return {h for h in rivals if any(prefers(priorities, h, i, d) for d in rivals[h])}


def gives_the_menu(mechanism: str, step: Callable[[Lists, Lists, str], Set[str]], market: Market) -> Failure | None:
    """Tests that a menu step finds exactly the institutions that i wins by listing them alone."""
    sides, outcome = sides_of(market), traditional(mechanism).outcome
    assert outcome
    for i in each(market, sides.preferences.agents):
        actual, expected = sorted(step(*sides, i)), sorted(singleton_menu(outcome, *sides, i))
        for h in sorted({*actual} ^ {*expected}):
            said, truth = ("leaves {} off", "gets") if h in expected else ("puts {} on", "does not get")
            reason = f"The printed step {said.format(h)} {i}'s menu, but if she lists only {h}, she {truth} it."
            return Failure(reason, i, expected, actual, marked=((i, h),))
    return None


def has_a_top_pick(market: Market) -> Failure | None:
    sides = sides_of(market)
    for i in each(market, sides.preferences.agents):
        if favourite(sides.preferences, i, Unroll(*sides, i).phase_1()) is None:
            return Failure(f"{i} lists nothing on her menu, so Phase 2 has no top pick and no chain to unroll.", i)
    return None


def _search(test: MarketTest, assume: Collection[str] = ONE_SEAT) -> Check:
    def check(run: ClaimRun) -> Result:
        size = run.settings.size
        return run.exhaust(test, size or (3, 3), assume, (size,) if size else ())

    return check


UNROLL_TERMINAL = _search(partial(unroll_finishes, kind=OnlyTheChainIsTerminal))
UNROLL_NO_PICK = _search(has_a_top_pick, ONE_SEAT | {"complete"})
UNROLL_STALE_NODES = _search(partial(unroll_invariants, kind=KeepsDeletedNodes), ONE_SEAT | {"mutual"})
UNROLL_SOURCES = _search(partial(unroll_invariants, kind=AlwaysAddsANode), ONE_SEAT | {"mutual"})
MANY_TO_ONE = _search(partial(gives_the_menu, "da", only_matches), {"positive-seats"})
TTC_EXHAUSTED = _search(partial(gives_the_menu, "ttc", only_cycles))
