"""Checks the invariants of AKL (sec:DPDA-AKL-Alg) and of the augmented market (sec:DPDA-Menu) on the real code.

AKL, after Ashlagi, Kanoria and Leshno, starts from the institution-optimal matching and improves it for the applicants.
An applicant is "terminal" once she can improve no further. After every step the matching must be stable, and each
terminal applicant must hold her DA match. Where the paper says "pick any", every order of picks is tried.

The tests pass a broken `algorithm` or `build`, to see it rejected.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from ...harness.markets.lazy import each, walks
from ...harness.result import Failure
from ...impls.brute_force_menus import singleton_menu
from ...impls.da.akl import NoInstitution, Resuming, Watch, akl, improve
from ...impls.da.apda import da
from ...impls.da.augmented import augment
from ...impls.da.ipda import ipda
from ...spec.markets.lists import Lists, Matching, Reporting, Sides, Through
from ...spec.markets.market import Market, sides_of, size_of
from ...spec.violations import pairs_of, violations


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
            if next(violations(sides, pairs_of(match)), None):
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
