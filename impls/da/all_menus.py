"""Every applicant's DA menu from one pass over the lists. This is tested, not proved.

By alg:Phpm, her menu is the institutions that propose to her if she rejects them all. Her rejections free a seat, and
set off further proposals. These go as far as the proposals that one extra seat at her DA match would set off.

Following those proposals for each institution in turn can take minutes, since in a balanced market they run through
most of it. So this runs institution-proposing DA, and then makes every rotation once, as `akl.py` does. It notes which
earlier steps each step needs. From that, it works out which institutions' extra seat would bring each step about.
"""

from dataclasses import dataclass
from itertools import takewhile

from ...spec.markets.lists import Lists, Matching


@dataclass(eq=False, slots=True)
class _Step:
    """A rotation, or the last offer that an institution would make if it had a seat to fill."""

    reaches: dict[str, list[str]]  # The applicants to whom each of its institutions proposes in this step.
    needs: list["_Step"]  # The steps that must come first.
    causes: int = 0  # A bit for each institution whose extra seat brings this step about.


class _Offers:
    """A tentative matching, and how far each institution has gone down its list."""

    def __init__(self, preferences: Lists, priorities: Lists) -> None:
        self.preferences = preferences
        self.match: Matching = dict.fromkeys(preferences.agents)
        self.queues = {h: priorities.read(h) for h in priorities.agents if priorities.seats(h) > 0}
        self.better: dict[str, dict[str, None]] = {}  # What each matched applicant would move to, best first.

    def would_move(self, d: str, h: str) -> bool:
        better = self.better.get(d)
        if better is None:
            return self.preferences.score(d, h) is not None
        return h in better

    def move(self, d: str, h: str) -> list[str]:
        """Returns the institutions between her old match and h, which she no longer wants."""
        self.match[d] = h
        better = self.better.get(d)
        if better is None:
            self.better[d] = dict.fromkeys(takewhile(h.__ne__, self.preferences.read(d)))
            return []
        outgrown: list[str] = []
        while (worst := better.popitem()[0]) != h:
            outgrown.append(worst)
        return outgrown


def _propose(offers: _Offers, priorities: Lists) -> dict[str, list[str]]:
    """Institution-proposing DA. Returns the applicants to whom each institution proposes."""
    reached: dict[str, list[str]] = {h: [] for h in offers.queues}
    free_seats = {h: priorities.seats(h) for h in offers.queues}
    proposing = list(offers.queues)
    while proposing:
        h = proposing.pop()
        for d in offers.queues[h]:
            reached[h].append(d)
            if not offers.would_move(d, h):
                continue
            left = offers.match[d]
            offers.move(d, h)
            if left is not None:
                free_seats[left] += 1
                if free_seats[left] == 1:
                    proposing.append(left)
            free_seats[h] -= 1
            if free_seats[h] == 0:
                break
    return reached


class _Rotations:
    """The steps that lead on from the institutions' best stable matching to the applicants'."""

    def __init__(self, offers: _Offers) -> None:
        self.offers = offers
        self.steps: list[_Step] = []
        self.final: dict[str, _Step] = {}  # The last step of each institution that has made it.
        # What each institution has gathered for its next step.
        self.reached: dict[str, list[str]] = {h: [] for h in offers.queues}
        self.needs: dict[str, list[_Step]] = {h: [] for h in offers.queues}
        # For each institution, the rotation in which an applicant stopped wanting it.
        self.lost_in: dict[str, dict[str, _Step]] = {h: {} for h in offers.queues}

    def follow(self, start: str) -> None:
        """Follows offers from institution to institution, until `start` can take part in no more rotations."""
        path: dict[str, None] = {}  # An ordered set of institutions. Each would take an applicant from the next.
        while start not in self.final:
            h = next(reversed(path), start)
            path[h] = None
            taker = self.next_taker(h)
            following = None if taker is None else self.offers.match[taker]
            if following is None or following in self.final:
                path.popitem()
                self.finish(h, following)
            elif following in path:
                self.rotate(path, following)
            else:
                path[following] = None

    def next_taker(self, h: str) -> str | None:
        """The first applicant on h's list who would now move to h."""
        reached, lost_in = self.reached[h], self.lost_in[h]
        d = reached.pop() if reached else next(self.offers.queues[h], None)  # The last one found may still want h.
        while d is not None:
            reached.append(d)
            if self.offers.would_move(d, h):
                return d
            if d in lost_in:
                self.needs[h].append(lost_in.pop(d))
            d = next(self.offers.queues[h], None)
        return None

    def finish(self, h: str, following: str | None) -> None:
        step = self.final[h] = self.add_step([h])
        if following is not None:
            step.needs.append(self.final[following])

    def rotate(self, path: dict[str, None], first: str) -> None:
        """Each institution on the path from `first` on gets its taker."""
        ring: list[str] = []
        while first in path:
            ring.append(path.popitem()[0])
        rotation = self.add_step(ring)
        for h, reached in rotation.reaches.items():
            taker = reached[-1]
            for outgrown in self.offers.move(taker, h):
                if outgrown in self.lost_in:
                    self.lost_in[outgrown][taker] = rotation

    def add_step(self, institutions: list[str]) -> _Step:
        step = _Step({}, [])
        for h in institutions:
            step.reaches[h] = self.reached[h]
            step.needs += self.needs[h]
            self.reached[h] = []
            self.needs[h] = [step]
        self.steps.append(step)
        return step


def all_menus(preferences: Lists, priorities: Lists) -> dict[str, set[str]]:
    offers = _Offers(preferences, priorities)
    certain = _propose(offers, priorities)  # These proposals are made whatever anyone rejects later.
    rotations = _Rotations(offers)
    for h in offers.queues:
        rotations.follow(h)

    bit = {h: at for at, h in enumerate(offers.queues)}
    for h, step in rotations.final.items():
        step.causes = 1 << bit[h]
    for step in reversed(rotations.steps):
        for earlier in step.needs:
            earlier.causes |= step.causes

    menus: dict[str, set[str]] = {d: set() for d in preferences.agents}
    for h, applicants in certain.items():
        for d in applicants:
            menus[d].add(h)
    for step in rotations.steps:
        for h, applicants in step.reaches.items():
            for d in applicants:
                own = offers.match[d]
                if own is not None and step.causes >> bit[own] & 1:
                    menus[d].add(h)
    return menus
