"""What is wrong with a matching, as records, in time linear in the lists. The tests compare it with the formulas."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import starmap
from typing import ClassVar

from .logic.values import find_cycle
from .markets.lists import Matching, Sides, prefers
from .rules import KINDS, holders
from .rules.rule import Holder

Pair = tuple[str, str]


@dataclass(frozen=True)
class OverCapacity:
    institution: str
    held: Sequence[str]
    kind: ClassVar = "over-capacity"


@dataclass(frozen=True)
class OverRule:
    """She is given the institution, which is within its capacity, but its rule would reject her."""

    applicant: str
    institution: str
    holder: Holder
    kind: str


@dataclass(frozen=True)
class Unacceptable:
    applicant: str
    institution: str
    she_lists_it: bool
    kind: ClassVar = "unacceptable"


@dataclass(frozen=True)
class Blocking:
    """She prefers the institution to her own match, and it would take her: in place of the rival, if there is one."""

    applicant: str
    institution: str
    own: str | None
    rival: str | None
    holder: Holder | None  # None where priorities are ignored.
    filled: int
    overfull: bool = False  # It is also given some whom its rule rejects.

    @property
    def kind(self) -> str:
        return "empty-seat" if self.rival is None else "blocking-pair"


@dataclass(frozen=True)
class WeakBlocking:
    """Neither would lose by the pair, and at least one is indifferent: she to her own match, or it to the rival."""

    applicant: str
    institution: str
    own: str | None
    rival: str | None
    kind: ClassVar = "blocking-pair"


@dataclass(frozen=True)
class Trade:
    """Each of these would rather have the next one's seat."""

    moves: Sequence[tuple[str, str, str]]  # Who, from where, and to where.
    kind: ClassVar = "trade"


Violation = OverCapacity | OverRule | Unacceptable | Blocking | WeakBlocking | Trade


def best_of(sides: Sides, pairs: Sequence[Pair]) -> Matching:
    """Each applicant's institution: her best, if she is given several."""
    match: Matching = dict.fromkeys(sides.preferences.agents)
    for a, h in pairs:
        if match[a] is None or prefers(sides.preferences, a, h, match[a]):
            match[a] = h
    return match


def pairs_of(matching: Matching) -> list[Pair]:
    return [(a, h) for a, h in matching.items() if h is not None]


def _held(sides: Sides, pairs: Sequence[Pair]) -> dict[str, list[str]]:
    held: dict[str, list[str]] = {h: [] for h in sides.priorities.agents}
    for a, h in pairs:
        held[h].append(a)
    return held


def impossibilities(sides: Sides, pairs: Sequence[Pair], *, mutual: bool = True) -> Iterator[Violation]:
    """Unless `mutual`, an institution may be given those whom it does not list."""
    preferences, priorities = sides
    overfull = {h: held for h, held in _held(sides, pairs).items() if len(held) > priorities.seats(h)}
    yield from starmap(OverCapacity, overfull.items())
    if ruled := [(a, h) for a, h in pairs if h in priorities.rules and priorities.score(h, a) is not None]:
        holder_of, given = holders(priorities), dict(ruled)
        rejected = [holder_of[h].offer(a, h) for a, h in ruled]
        for a in filter(None, rejected):
            if (h := given[a]) not in overfull:
                yield OverRule(a, h, holder_of[h], KINDS[priorities.rules[h].kind].overflow)
    for a, h in pairs:
        if preferences.score(a, h) is None:
            yield Unacceptable(a, h, she_lists_it=False)
        elif mutual and priorities.score(h, a) is None:
            yield Unacceptable(a, h, she_lists_it=True)


def _wishes(sides: Sides, match: Matching) -> Iterator[Pair]:
    """Each applicant, with what comes before her match on her list. That may include some that she ties with it."""
    for a, own in match.items():
        for h in sides.preferences.read(a):
            if h == own:
                break
            yield a, h


def violations(sides: Sides, pairs: Sequence[Pair], *, mutual: bool = True, envy: bool = True) -> Iterator[Violation]:
    """All that stands between the pairs and stability. Unless `envy` counts, only a free seat can block."""
    overfull: set[str] = set()
    for found in impossibilities(sides, pairs, mutual=mutual):
        if isinstance(found, OverRule | OverCapacity) and found.institution in sides.priorities.rules:
            overfull.add(found.institution)
        yield found
    preferences, priorities = sides
    match, held = best_of(sides, pairs), _held(sides, pairs)
    holder_of = holders(priorities, pairs) if mutual else dict[str, Holder]()
    for a, h in _wishes(sides, match):
        rival = holder_of[h].would_reject(a, h) if mutual else None
        if rival == a or not prefers(preferences, a, h, match[a]):
            continue
        if len(held[h]) >= priorities.seats(h):
            if not envy:
                continue
            # If it would give her a seat that is free, then that is held by one whom it does not take.
            rival = rival or next((b for b in held[h] if priorities.score(h, b) is None), held[h][-1])
        yield Blocking(a, h, match[a], rival, holder_of.get(h), len(held[h]), h in overfull)


def weak_blocking(sides: Sides, matching: Matching, *, on_both_sides: bool) -> Iterator[Violation]:
    """All that stands in the way of strong stability or, if both sides may be indifferent, of super-stability."""
    preferences, priorities = sides
    pairs = pairs_of(matching)
    yield from violations(sides, pairs)
    holder_of = holders(priorities, pairs)
    for a, own in matching.items():
        for h in preferences.read(a):
            if h == own or prefers(preferences, a, own, h) or priorities.score(h, a) is None:
                continue
            (queue,) = holder_of[h].queues(a, h)
            rival = queue.held[-1] if len(queue.held) == queue.seats > 0 else None
            if queue.seats and not prefers(priorities, h, rival, a):
                strict = prefers(preferences, a, h, own) + prefers(priorities, h, a, rival)
                if strict == 1 or (strict == 0 and on_both_sides):
                    yield WeakBlocking(a, h, own, rival)


def waste(sides: Sides, matching: Matching) -> Iterator[Violation]:
    """An institution may be given one whom it does not list, as under serial dictatorship."""
    pairs = pairs_of(matching)
    yield from impossibilities(sides, pairs, mutual=False)
    for found in violations(sides, pairs, mutual=False, envy=False):
        if isinstance(found, Blocking) and sides.priorities.score(found.institution, found.applicant) is not None:
            yield found


def inefficiencies(sides: Sides, matching: Matching) -> Iterator[Violation]:
    """All that stands between the matching and Pareto efficiency, with one trade standing for any others."""
    yield from violations(sides, pairs_of(matching), envy=False)
    movers: dict[str, dict[str, str]] = {}
    for a, h in _wishes(sides, matching):
        if (own := matching[a]) is not None and sides.priorities.score(h, a) is not None:
            movers.setdefault(own, {})[h] = a
    if ring := find_cycle(movers):
        yield Trade([(movers[g][h], g, h) for g, h in zip(ring, ring[1:] + ring[:1], strict=True)])
