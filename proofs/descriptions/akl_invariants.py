"""The invariants of AKL (sec:DPDA-AKL-Alg) and of the augmented market (sec:DPDA-Menu), on the real code."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from ...harness.markets.lazy import each, walks
from ...harness.result import Failure
from ...impls.brute_force import singleton_menu
from ...impls.da.akl import NoInstitution, Resuming, Watch, akl, improve
from ...impls.da.apda import da
from ...impls.da.augmented import augment
from ...impls.da.ipda import ipda
from ...spec.markets.lists import Lists, Matching, Reporting, Sides, Through
from ...spec.markets.market import Market, sides_of, size_of
from ...spec.violations import pairs_of, violations


class Broken(Exception):
    """An invariant does not hold."""


def reporting_breaks(check: Callable[[], None], applicant: str | None = None) -> Failure | None:
    try:
        check()
    except (Broken, NoInstitution) as error:
        return Failure(f"{error}.", applicant)
    return None


class Counted(Through):
    """Remembers what has been read of each list, and can begin further down."""

    def __init__(self, lists: Lists, revealed: Sequence[tuple[str, ...]] = ()) -> None:
        super().__init__(lists)
        self.revealed = dict(zip(lists.agents, revealed or [()] * len(lists.agents), strict=True))

    def read(self, owner: str) -> Iterator[str]:
        for entry in islice(self.inner.read(owner), len(self.revealed[owner]), None):
            self.revealed[owner] += (entry,)
            yield entry


class AklState(NamedTuple):
    match: tuple[tuple[str, str | None], ...]
    terminal: frozenset[str]
    revealed: tuple[tuple[str, ...], ...]


class _NextPick(Exception):
    pass


def akl_states(preferences: Lists, priorities: Lists) -> Iterator[AklState]:
    """Every state that AKL passes through, in any order of picks. Orders that meet again are followed once."""
    counted = Counted(priorities)
    match = ipda(preferences, counted)
    start = AklState(
        tuple(match.items()), frozenset(d for d in match if match[d] is None), tuple(counted.revealed.values())
    )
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
    counted = Counted(priorities, state.revealed)
    picks = [choice]
    passed: list[AklState] = []

    def pick(_: Sequence[str]) -> int:
        if not picks:
            raise _NextPick
        return picks.pop()

    def watch(match: Matching, terminal: set[str]) -> None:
        passed.append(AklState(tuple(match.items()), frozenset(terminal), tuple(counted.revealed.values())))

    with suppress(_NextPick):
        improve(preferences, Resuming(counted), dict(state.match), set(state.terminal), pick=pick, watch=watch)
    return passed[1:]


def _invariants(sides: Sides, best: Matching) -> Watch:
    stable: list[Matching] = []

    def watch(match: Matching, terminal: set[str]) -> None:
        if match not in stable:
            if next(violations(sides, pairs_of(match)), None):
                raise Broken(f"AKL passes through {match}, which is not stable")
            stable.append(dict(match))
        for d in terminal:
            if match[d] != best[d]:
                raise Broken(f"AKL makes {d} terminal with {match[d]}, but DA gives {best[d]}")

    return watch


def akl_invariants(market: Market, algorithm: Callable[..., Matching] = akl) -> Failure | None:
    sides = sides_of(market)
    watch = _invariants(sides, da(*sides))

    def check() -> None:
        for trail in walks():  # All orders read much the same, so they share one lazy run.
            final = algorithm(*sides, pick=trail.pick, watch=watch)
            watch(final, set(sides.preferences.agents))

    return reporting_breaks(check)


def _augmented(sides: Sides, i: str, every_pick: bool, build: Callable[[Lists, Lists, str], Sides]) -> None:
    applicants, institutions = build(*sides, i)
    flipped = Sides(institutions, applicants)
    for_applicants = da(applicants, institutions)
    for_institutions = da(*flipped)
    menu = singleton_menu(da, *sides, i)
    for h in sides.priorities.agents:
        trier = f"try {h}"
        if for_applicants[trier] != trier:
            raise Broken(f"The try agents of {h} are not matched in the applicant-optimal matching")
        unique = for_institutions[trier] == trier  # Its best and its worst stable partner are one.
        if unique != (trier not in da(applicants, Reporting(institutions, trier, [f"fail {h}"])).values()):
            raise Broken(f"The lemma fails for the try institution of {h}")
        if unique != (h in menu):
            raise Broken(f"The augmented market is wrong about whether {h} is on the menu")
    watch = _invariants(flipped, for_institutions)
    watch(akl(*flipped, watch=watch), set(institutions.agents))
    for match, terminal in dict.fromkeys(state[:2] for state in akl_states(*flipped)) if every_pick else ():
        watch(dict(match), set(terminal))


def augmented_market(market: Market, build: Callable[[Lists, Lists, str], Sides] = augment) -> Failure | None:
    """With three institutions the augmented market has nine, and too many orders to take them all."""
    sides = sides_of(market)
    for i in each(market, sides.preferences.agents):
        if failure := reporting_breaks(lambda i=i: _augmented(sides, i, size_of(market)[1] <= 2, build), i):
            return failure
    return None
