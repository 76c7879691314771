"""Every applicant's DA menu from one pass over the lists. Tested, not proved.

By alg:Phpm, her menu is the institutions that come to her on their lists when she rejects them all.
That frees a seat, and sets off offers. Wherever she starts, they lead her to her DA match, so they go
as far as the offers that one extra seat there would set off.

Following those offers for each institution in turn can take minutes, as in a balanced market they run
through most of it. So this runs institution-proposing DA, and then makes every rotation once, as AKL
does. It notes which earlier steps each step needs, and from that, whose extra seat brings it about.
"""

from collections.abc import Container, Iterator
from dataclasses import dataclass, field
from itertools import chain

from ..spec.lists import Lists, Matching


class _Wishes:
    """An applicant's list, read only as far as it must be."""

    __slots__ = ("known", "rest")

    def __init__(self, entries: Iterator[str]) -> None:
        self.known, self.rest = list[str](), entries

    def __contains__(self, h: object) -> bool:
        if h in self.known:
            return True
        for entry in self.rest:
            self.known.append(entry)
            if entry == h:
                return True
        return False


@dataclass(eq=False)
class _Step:
    """A rotation, or the last offer that an institution would make if it had a seat to fill."""

    needs: list["_Step"] = field(default_factory=list["_Step"])
    causes: int = 0  # A bit for each institution whose extra seat brings this step about.


class _Offers:
    def __init__(self, preferences: Lists, priorities: Lists) -> None:
        self.wishes = {d: _Wishes(preferences.read(d)) for d in preferences.agents}
        self.better: dict[str, Container[str]] = {**self.wishes}  # What each would still move to.
        self.match: Matching = dict.fromkeys(preferences.agents)
        self.queues = {h: priorities.read(h) for h in priorities.agents if priorities.seats(h) > 0}
        self.bit = {h: at for at, h in enumerate(self.queues)}
        self.passed: dict[str, list[str]] = {h: [] for h in self.queues}  # Since its last step.
        for h in self.queues:
            for _ in range(min(priorities.seats(h), len(self.match))):
                if not self.fill_seat(h):
                    break
        self.certain, self.passed = self.passed, {h: [] for h in self.queues}
        self.at_first = dict(self.better)
        self.moves: dict[str, list[tuple[Container[str], _Step]]] = {}
        self.needs: dict[str, list[_Step]] = {h: [] for h in self.queues}  # Of its next step.
        self.steps: list[_Step] = []
        self.stretches: list[tuple[str, list[str], _Step]] = []  # Whom each institution comes to in each step.
        self.final: dict[str, _Step] = {}

    def move(self, d: str, h: str) -> None:
        known = self.wishes[d].known
        self.better[d], self.match[d] = known[: known.index(h)], h

    def fill_seat(self, first: str) -> bool:
        """Offers a seat, then the seat that this frees, and so on. False if nobody takes the first."""
        better, h, filled = self.better, first, False
        while h is not None:
            passed = self.passed[h]
            for d in self.queues[h]:
                passed.append(d)
                if h in better[d]:
                    left, filled = self.match[d], True
                    self.move(d, h)
                    h = left
                    break
            else:
                break
        return filled

    def next_taker(self, h: str) -> str | None:
        """The first on h's list who would now move to it."""
        passed = self.passed[h]
        for d in chain(passed[-1:], self.queues[h]):
            if not passed or passed[-1] != d:
                passed.append(d)
            if h in self.better[d]:
                return d
            if d in self.moves and h in self.at_first[d]:  # She would have, but for one of her rotations.
                self.needs[h].append(next(step for better, step in self.moves[d] if h not in better))
        return None

    def step(self, institutions: list[str]) -> _Step:
        self.steps.append(step := _Step())
        for h in institutions:
            step.needs += self.needs[h]
            self.stretches.append((h, self.passed[h], step))
            self.needs[h], self.passed[h] = [step], []
        return step

    def rotate_from(self, start: str) -> None:
        """Follows offers from institution to institution, until `start` can take part in no more rotations."""
        path: dict[str, None] = {}
        while start not in self.final:
            h = next(reversed(path), start)
            path[h] = None
            taker = self.next_taker(h)
            following = None if taker is None else self.match[taker]
            if following is None or following in self.final:
                self.final[h] = step = self.step([path.popitem()[0]])
                step.needs += [] if following is None else [self.final[following]]
                step.causes = 1 << self.bit[h]
            elif following not in path:
                path[following] = None
            else:
                takers: dict[str, str] = {}
                while following in path:
                    h, _ = path.popitem()
                    takers[h] = self.passed[h][-1]
                rotation = self.step(list(takers))
                for h, d in takers.items():
                    self.move(d, h)
                    self.moves.setdefault(d, []).append((self.better[d], rotation))


def all_menus(preferences: Lists, priorities: Lists) -> dict[str, set[str]]:
    offers = _Offers(preferences, priorities)
    for h in offers.queues:
        offers.rotate_from(h)
    for step in reversed(offers.steps):
        for earlier in step.needs:
            earlier.causes |= step.causes

    menus: dict[str, set[str]] = {d: set() for d in preferences.agents}
    for h, applicants in offers.certain.items():
        for d in applicants:
            menus[d].add(h)
    for h, applicants, step in offers.stretches:
        for d in applicants:
            if (own := offers.match[d]) is not None and step.causes >> offers.bit[own] & 1:
                menus[d].add(h)
    return menus
