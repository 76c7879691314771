"""The menu-in-outcome description of top trading cycles (alg:individ-dict-ttc).

Step 1 eliminates every cycle that does not involve i, without reading her list. The institutions that remain are her
menu. In step 2 she points to her favourite of them, and step 3 finishes TTC as usual. "Repair" marks each place that
departs from the printed description.
"""

from ...spec.markets.lists import Lists, Matching
from ..shared_steps import CycleWatch, MenuInOutcome, PointWatch


class Trading:
    """The graph of who points to whom."""

    def __init__(
        self, preferences: Lists, priorities: Lists, watch: CycleWatch | None = None, points: PointWatch | None = None
    ) -> None:
        self.preferences, self.priorities = preferences, priorities
        self.watch, self.points = watch, points
        self.seats = {h: priorities.seats(h) for h in priorities.agents}
        self.gone: Matching = {}  # The applicants who have left, with their matches.
        self.waiting: set[str] = set()  # i, and those whose arrows lead to her. They cannot leave in step 1.
        self.target: Matching = {}  # Where each applicant points.
        self.holder: dict[str, str] = {}  # Where each institution points.
        self.choices = {d: preferences.read(d) for d in preferences.agents}
        self.ranked = {h: priorities.read(h) for h in priorities.agents}

    def describe(self, i: str) -> MenuInOutcome:
        # Step 1.
        self.waiting.add(i)
        self.eliminate_cycles()
        # Repair: with partial priorities, a remaining institution must also list her.
        menu = {h for h in self.priorities.agents if self.is_open(h, i)}

        def finish() -> Matching:
            # Step 2.
            self.target[i] = next((h for h in self.choices[i] if h in menu), None)
            # Step 3.
            self.waiting.clear()
            self.follow(i)
            self.eliminate_cycles()
            return {d: self.gone[d] for d in self.preferences.agents}

        return MenuInOutcome(menu, finish)

    def is_open(self, h: str, d: str) -> bool:
        return self.seats[h] > 0 and self.priorities.score(h, d) is not None

    def eliminate_cycles(self) -> None:
        for d in self.preferences.agents:
            if d not in self.gone and d not in self.waiting:
                self.follow(d)

    def follow(self, start: str) -> None:
        """Follows the arrows until `start` has left or must wait."""
        trail, place = [start], {start: 0}
        while trail and trail[-1] not in self.waiting:
            following = self.successor(trail[-1])
            if following is None:
                self.exhausted(trail[-1])
            elif following in place:
                self.eliminate(trail[place[following] :])
            else:
                place[following] = len(trail)
                trail.append(following)
            while trail and trail[-1] in self.gone:
                del place[trail.pop()]
        self.waiting.update(trail)

    def successor(self, d: str) -> str | None:
        """The applicant to whom d's institution points."""
        h = self.target.get(d)
        if h is None or not self.seats[h]:
            h = self.target[d] = next((g for g in self.choices[d] if self.is_open(g, d)), None)
        if h is None:
            return None
        if h not in self.holder or self.holder[h] in self.gone:
            self.holder[h] = next(other for other in self.ranked[h] if other not in self.gone)
        if self.points:
            self.points(d, h, self.holder[h])
        return self.holder[h]

    def exhausted(self, d: str) -> None:
        """Repair: an applicant with nothing left on her list leaves at once, or she would block later cycles."""
        self.eliminate([d])

    def eliminate(self, cycle: list[str]) -> None:
        for d in cycle:
            h = self.gone[d] = self.target[d]
            if h is not None:
                self.seats[h] -= 1
        if self.watch:
            self.watch({d: self.gone[d] for d in cycle})


def ttc_for(preferences: Lists, priorities: Lists, i: str) -> MenuInOutcome:
    return Trading(preferences, priorities).describe(i)
