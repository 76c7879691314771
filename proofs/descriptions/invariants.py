"""Checks that the appendix's algorithms keep their invariants at every step of the real code.

AKL (sec:DPDA-AKL-Alg), after Ashlagi, Kanoria and Leshno, starts from the institution-optimal matching and improves it
for the applicants. An applicant is "terminal" once she can improve no further. After every step the matching must be
stable, and each terminal applicant must hold her DA match. The augmented market (sec:DPDA-Menu) builds on it.

`impls/da/unroll.py` first finds i's menu by institution-proposing DA without her. On the way it keeps a DAG of
rejection chains, so that it can later undo ("unroll") the chain of whichever institution she picks. Its invariants are
lem:structureOfRejDag and lem:hpda-mtr-main-technical.

Where the paper says "pick any", every order of picks is tried. `printed.py` and the tests pass a broken variant as
`algorithm`, `build` or `kind`, to see it rejected.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from ...harness.markets.lazy import each, every_order, walks
from ...harness.result import Failure
from ...impls.brute_force_menus import singleton_menu
from ...impls.da.akl import NoInstitution, Resuming, Watch, akl, improve
from ...impls.da.apda import da
from ...impls.da.augmented import augment
from ...impls.da.ipda import ipda
from ...impls.da.unroll import Node, Unroll
from ...spec.markets.lists import Lists, Matching, Reporting, Sides, Through, Written
from ...spec.markets.market import Market, sides_of, size_of
from ...spec.violations import matched_pairs, violations


class BrokenInvariant(Exception):
    """An invariant does not hold."""


def as_failure(check: Callable[[], None], applicant: str | None = None) -> Failure | None:
    """Runs a check, and turns a broken invariant into a failure. Any other error is a bug, and is raised."""
    try:
        check()
    except (BrokenInvariant, NoInstitution) as error:
        return Failure(f"{error}.", applicant)
    return None


class AklState(NamedTuple):
    match: tuple[tuple[str, str | None], ...]
    terminal: frozenset[str]
    revealed: tuple[tuple[str, ...], ...]  # What has been read of each institution's list.


class Recording(Through):
    """Lists that record what has been read of them. Reading goes on after the entries already `revealed`."""

    def __init__(self, lists: Lists, revealed: Sequence[tuple[str, ...]] = ()) -> None:
        super().__init__(lists)
        self.revealed = dict(zip(lists.agents, revealed or [()] * len(lists.agents), strict=True))

    def read(self, owner: str) -> Iterator[str]:
        for entry in islice(self.inner.read(owner), len(self.revealed[owner]), None):
            self.revealed[owner] += (entry,)
            yield entry

    def state(self, match: Matching, terminal: Iterable[str]) -> AklState:
        return AklState(tuple(match.items()), frozenset(terminal), tuple(self.revealed.values()))


class _NextPick(Exception):
    """Stops AKL when it is about to start a second chain."""


def akl_states(preferences: Lists, priorities: Lists) -> Iterator[AklState]:
    """Every state that AKL passes through, in any order of picks. Orders that reach the same state are merged."""
    recording = Recording(priorities)
    match = ipda(preferences, recording)
    start = recording.state(match, (d for d in match if match[d] is None))
    waiting, seen = [start], {start}
    yield start
    while waiting:
        state = waiting.pop()
        for choice in range(len(state.match) - len(state.terminal)):
            passed = _one_chain(preferences, priorities, state, choice)
            yield from passed
            if passed[-1] not in seen:
                seen.add(passed[-1])
                waiting.append(passed[-1])


def _one_chain(preferences: Lists, priorities: Lists, state: AklState, choice: int) -> list[AklState]:
    """The states that AKL passes through from `state`, along the rejection chain of one picked applicant."""
    recording = Recording(priorities, state.revealed)
    picks = [choice]
    passed: list[AklState] = []

    def pick(_: Sequence[str]) -> int:
        if not picks:
            raise _NextPick
        return picks.pop()

    def watch(match: Matching, terminal: set[str]) -> None:
        passed.append(recording.state(match, terminal))

    with suppress(_NextPick):
        improve(preferences, Resuming(recording), dict(state.match), set(state.terminal), pick=pick, watch=watch)
    return passed[1:]  # The first is the state that it started from.


def _watcher(sides: Sides, best: Matching) -> Watch:
    """A watcher that checks both invariants after each step. `best` is the matching that AKL should end in."""
    stable: list[Matching] = []

    def watch(match: Matching, terminal: set[str]) -> None:
        if match not in stable:
            if next(violations(sides, matched_pairs(match)), None):
                raise BrokenInvariant(f"AKL passes through {match}, which is not stable")
            stable.append(dict(match))
        for d in terminal:
            if match[d] != best[d]:
                raise BrokenInvariant(f"AKL makes {d} terminal with {match[d]}, but DA gives {best[d]}")

    return watch


def akl_invariants(market: Market, algorithm: Callable[..., Matching] = akl) -> Failure | None:
    sides = sides_of(market)
    watch = _watcher(sides, da(*sides))

    def check() -> None:
        for trail in walks():  # Every order of picks reads much the same entries, so they share one lazy run.
            final = algorithm(*sides, pick=trail.pick, watch=watch)
            watch(final, set(sides.preferences.agents))

    return as_failure(check)


def _check_augmented(sides: Sides, i: str, every_pick: bool, build: Callable[[Lists, Lists, str], Sides]) -> None:
    """Checks the lemma and the menu in i's augmented market, and then AKL's invariants with the sides swapped."""
    applicants, institutions = build(*sides, i)
    flipped = Sides(institutions, applicants)
    for_applicants = da(applicants, institutions)
    for_institutions = da(*flipped)
    menu = singleton_menu(da, *sides, i)
    for h in sides.priorities.agents:
        trier = f"try {h}"
        if for_applicants[trier] != trier:
            raise BrokenInvariant(f"The try agents of {h} are not matched in the applicant-optimal matching")
        unique = for_institutions[trier] == trier  # Its best and its worst stable partner are the same.
        if unique != (trier not in da(applicants, Reporting(institutions, trier, [f"fail {h}"])).values()):
            raise BrokenInvariant(f"The lemma fails for the try institution of {h}")
        if unique != (h in menu):
            raise BrokenInvariant(f"The augmented market is wrong about whether {h} is on the menu")
    watch = _watcher(flipped, for_institutions)
    watch(akl(*flipped, watch=watch), set(institutions.agents))
    if every_pick:
        for match, terminal in dict.fromkeys(state[:2] for state in akl_states(*flipped)):
            watch(dict(match), set(terminal))


def augmented_market(market: Market, build: Callable[[Lists, Lists, str], Sides] = augment) -> Failure | None:
    """Checks the augmented market, which adds a "try" applicant and a "try" institution for each institution h.

    Those two are matched in every stable matching exactly when h is on i's menu.
    """
    sides = sides_of(market)
    every_pick = size_of(market)[1] <= 2  # Three institutions become nine, which have too many orders of picks.
    for i in each(market, sides.preferences.agents):
        if failure := as_failure(lambda i=i: _check_augmented(sides, i, every_pick, build), i):
            return failure
    return None


def _show(node: Node) -> str:
    return f"({node[0]}, {node[1] or 'unmatched'})"


def _check_structure(state: Unroll) -> None:
    """The six invariants of lem:structureOfRejDag. The paper's set P is `state.frontier`."""
    nodes = state.dag.predecessors
    edges = [(earlier, node) for node, predecessors in nodes.items() for earlier in predecessors]
    out_degree = Counter(earlier for earlier, _ in edges)
    others = Counter(d for d, _ in nodes if d != state.i)
    offenders = {
        "P holds {}, which is not a node of the DAG": [p for p in state.frontier if p not in nodes],
        "Invariant (1) fails: {} has the proposing institution, but is not in P": [
            node for node in nodes if state.proposer and node[1] == state.proposer and node not in state.frontier
        ],
        "Invariant (2) fails: {} is in P, but has a successor": [p for p in state.frontier if out_degree[p]],
        "Invariant (3) fails: {} has two successors": [node for node in out_degree if out_degree[node] > 1],
        "Invariant (4) fails: {} has no predecessor, but is not an offer to i": [
            node for node in nodes if not nodes[node] and not (node[0] == state.i and node[1] in state.menu)
        ],
        "Invariant (5) fails: the applicant of {} does not hold the institution of its predecessor": [
            node for earlier, node in edges if state.match[node[0]] != earlier[1]
        ],
        "Invariant (6) fails: the applicant of {} is in two nodes": [node for node in nodes if others[node[0]] > 1],
    }
    for sentence, found in offenders.items():
        if found:
            raise BrokenInvariant(sentence.format(_show(min(found, key=_show))))


def _for_each_run(market: Market, check: Callable[[Sides, str, Callable[..., int]], None]) -> Failure | None:
    sides = sides_of(market)
    for i in each(market, sides.preferences.agents):
        for pick in every_order(market):
            if failure := as_failure(lambda i=i, pick=pick: check(sides, i, pick), i):
                return failure
    return None


def unroll_invariants(market: Market, kind: type[Unroll] = Unroll) -> Failure | None:
    def check(sides: Sides, i: str, pick: Callable[..., int]) -> None:
        kind(*sides, i, pick=pick, watch=_check_structure).phase_1()

    return _for_each_run(market, check)


def unroll_finishes(market: Market, kind: type[Unroll] = Unroll) -> Failure | None:
    """Phase 1 gives i's menu, and Phase 2 then ends in the DA matching."""

    def check(sides: Sides, i: str, pick: Callable[..., int]) -> None:
        description = kind(*sides, i, pick=pick)
        if (menu := description.phase_1()) != singleton_menu(da, *sides, i):
            raise BrokenInvariant(f"Phase 1 gives {sorted(menu)}, which is not her menu")
        if (match := description.phase_2()) != da(*sides):
            raise BrokenInvariant(f"Phase 2 ends in {match}, which is not the DA matching")

    return _for_each_run(market, check)


def unroll_correct(market: Market, kind: type[Unroll] = Unroll) -> Failure | None:
    """After each step, unrolling the chain of any institution on the menu so far gives a state that AKL can reach.

    AKL is run with i listing only that institution, on the priority lists cut off where they have been read to.
    """

    def check(sides: Sides, i: str, pick: Callable[..., int]) -> None:
        recording = Recording(sides.priorities)
        checked: list[object] = []

        def watch(state: Unroll) -> None:
            if (now := (dict(recording.revealed), dict(state.match))) in checked:
                return
            checked.append(now)
            revealed = Written(now[0])
            if state.match != ipda(Reporting(sides.preferences, i, ()), revealed):
                raise BrokenInvariant("The matching is not that of institution-proposing DA on what has been read")
            for h in sorted(state.menu):
                match, terminal = state.unroll_one_chain(h)
                if recording.state(match, terminal) not in akl_states(Reporting(sides.preferences, i, (h,)), revealed):
                    raise BrokenInvariant(
                        f"Unrolling the chain of {h} gives {match} with {sorted(terminal)} terminal, "
                        "which AKL cannot reach"
                    )

        kind(sides.preferences, recording, i, pick=pick, watch=watch).phase_1()

    return _for_each_run(market, check)
