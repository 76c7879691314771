"""Splits each institution into single seats (rem:many-to-one-menu), for the one-to-one algorithms."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from ...spec.markets.lists import Lists, Matching, Score, Through
from ..da.ipda import ipda

_FEW_SEATS = 50  # These are quick to split. Counting those that stay empty would read lists that need not be read.


def _useful_seats(preferences: Lists, priorities: Lists, stable: bool) -> dict[str, int]:
    """Leaves out seats that can never be filled, since each would go down its institution's whole list.

    All stable matchings fill the same number of an institution's seats, and another report by one applicant fills at
    most one more. So with one seat to spare, the stable matching that each side likes best is as it was, and so is
    each menu.
    """
    seats = {h: min(len(preferences.agents), priorities.seats(h)) for h in priorities.agents}
    if not stable or sum(seats.values()) <= _FEW_SEATS:
        return seats
    filled = Counter(ipda(preferences, priorities).values())
    return {h: min(number, filled[h] + 1) for h, number in seats.items()}


class SingleSeats:
    """`preferences` and `priorities` are the one-to-one market. The methods translate answers back."""

    def __init__(self, preferences: Lists, priorities: Lists, *, stable: bool = False) -> None:
        """`stable` says that the algorithm is for a mechanism whose matching is always stable."""
        self.preferences, self.priorities = preferences, priorities
        self.home: dict[str, tuple[str, int]] = {}
        if any(priorities.seats(h) != 1 for h in priorities.agents):
            useful = _useful_seats(preferences, priorities, stable)
            copies = {h: [f"{k} {h}" for k in range(number)] for h, number in useful.items()}
            self.home = {seat: (h, k) for h, seats in copies.items() for k, seat in enumerate(seats)}
            self.preferences = _RankingSeats(preferences, copies, self.home)
            self.priorities = _OfSeats(priorities, self.home)

    def matching(self, match: Matching) -> Matching:
        return {d: seat and self.home[seat][0] for d, seat in match.items()} if self.home else match

    def menu(self, seats: Iterable[str]) -> set[str]:
        return {self.home[seat][0] for seat in seats} if self.home else set(seats)


class _RankingSeats(Through):
    def __init__(self, preferences: Lists, copies: dict[str, list[str]], home: dict[str, tuple[str, int]]) -> None:
        super().__init__(preferences)
        self.copies, self.home = copies, home

    def read(self, owner: str) -> Iterator[str]:
        return (seat for h in self.inner.read(owner) for seat in self.copies[h])

    def score(self, owner: str, other: str) -> Score | None:
        h, k = self.home[other]
        score = self.inner.score(owner, h)
        return None if score is None else (score, k)


class _OfSeats(Through):
    def __init__(self, priorities: Lists, home: dict[str, tuple[str, int]]) -> None:
        super().__init__(priorities)
        self.home = home
        self.agents: Sequence[str] = tuple(home)

    def seats(self, owner: str) -> int:
        return 1

    def read(self, owner: str) -> Iterator[str]:
        return self.inner.read(self.home[owner][0])

    def score(self, owner: str, other: str) -> Score | None:
        return self.inner.score(self.home[owner][0], other)
