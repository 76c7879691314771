"""Every applicant's TTC menu from one run. This is tested, not proved.

By alg:individ-dict-ttc, an institution that lists i is on her menu unless it fills up while she waits. TTC eliminates
the same cycles in whatever order it goes, and each cycle can form once certain earlier ones have left. So the
institution is on her menu if it never fills, or if the cycle that fills it has to wait for hers.
"""

from dataclasses import dataclass

from ...spec.markets.lists import Lists


@dataclass
class _Cycle:
    """A cycle of trades, or one applicant who leaves unmatched."""

    after: list["_Cycle"]  # The cycles that had to go first.
    holds_up: int = 0  # A bit for each institution that cannot fill until this cycle has gone.


class _Run:
    """One run of TTC, which notes for each cycle the earlier cycles that it had to wait for."""

    def __init__(self, preferences: Lists, priorities: Lists) -> None:
        self.priorities = priorities
        self.seats = {h: priorities.seats(h) for h in priorities.agents}
        self.bit = {h: at for at, h in enumerate(priorities.agents)}
        self.wishes = {d: preferences.read(d) for d in preferences.agents}
        self.queues = {h: priorities.read(h) for h in priorities.agents}
        self.cycles: list[_Cycle] = []
        self.left_in: dict[str, _Cycle] = {}
        self.filled_in: dict[str, _Cycle] = {}
        self.wish: dict[str, str | None] = {}  # Where each applicant points.
        self.top: dict[str, str] = {}  # Where each institution points.
        # For each agent, the cycles that removed those to whom it would rather have pointed.
        self.passed_by_applicant: dict[str, list[_Cycle]] = {d: [] for d in preferences.agents}
        self.passed_by_institution: dict[str, list[_Cycle]] = {h: [] for h in priorities.agents}
        for start in preferences.agents:
            path = {} if start in self.left_in else {start: None}
            while path:
                following = self.follow(next(reversed(path)))
                if following in path:
                    self.eliminate(path, following)
                else:
                    path[following] = None

    def follow(self, d: str) -> str:
        """The applicant to whom d's institution points, or d herself if she has none."""
        while d not in self.wish or ((h := self.wish[d]) is not None and self.seats[h] == 0):
            if (full := self.wish.get(d)) in self.filled_in:
                self.passed_by_applicant[d].append(self.filled_in[full])
            self.wish[d] = next((g for g in self.wishes[d] if self.priorities.score(g, d) is not None), None)
        if (h := self.wish[d]) is None:
            return d
        while h not in self.top or self.top[h] in self.left_in:
            if h in self.top:
                self.passed_by_institution[h].append(self.left_in[self.top[h]])
            self.top[h] = next(self.queues[h])
        return self.top[h]

    def eliminate(self, path: dict[str, None], first: str) -> None:
        cycle = _Cycle([])
        self.cycles.append(cycle)
        while first in path:
            d, _ = path.popitem()
            cycle.after += self.passed_by_applicant.pop(d)
            self.left_in[d] = cycle
            if (h := self.wish[d]) is not None:
                cycle.after += self.passed_by_institution[h]
                self.passed_by_institution[h] = []
                self.seats[h] -= 1
                if self.seats[h] == 0:
                    self.filled_in[h] = cycle
                    cycle.holds_up |= 1 << self.bit[h]


def ttc_all_menus(preferences: Lists, priorities: Lists) -> dict[str, set[str]]:
    run = _Run(preferences, priorities)
    for cycle in reversed(run.cycles):
        for earlier in cycle.after:
            earlier.holds_up |= cycle.holds_up
    menus: dict[str, set[str]] = {d: set() for d in preferences.agents}
    for h in priorities.agents:
        for d in priorities.read(h):
            if run.seats[h] > 0 or run.left_in[d].holds_up >> run.bit[h] & 1:
                menus[d].add(h)
    return menus
