"""Plain seats: an institution takes the best on its list, as many as it has seats."""

from bisect import insort

from ...text.quoting import counted
from ..lists import Lists, Score, place_on
from .rule import Queue


class SeatHolder:
    __slots__ = ("_held", "_priorities", "_seats")

    def __init__(self, priorities: Lists, h: str) -> None:
        self._priorities = priorities
        self._seats = priorities.seats(h)
        self._held: list[tuple[Score, str]] = []  # Best first.

    def offer(self, a: str, h: str) -> str | None:
        score, held = self._priorities.score(h, a), self._held
        if score is None or (len(held) == self._seats > 0 and held[-1][0] < score):
            return a
        insort(held, (score, a))
        return held.pop()[1] if len(held) > self._seats else None

    def would_reject(self, a: str, h: str) -> str | None:
        score, held = self._priorities.score(h, a), self._held
        if score is None:
            return a
        if len(held) < self._seats:
            return None
        return held[-1][1] if held and score < held[-1][0] else a

    def why_taken(self, a: str, h: str) -> str:
        if len(self._held) < self._seats:
            return f"{h} lists her and has filled {len(self._held)} of {counted(self._seats, 'seat')}"
        worst = self._held[-1][1]
        hers, theirs = (place_on(self._priorities, h, name) for name in (a, worst))
        return f"{h} ranks her (no. {hers}) above {worst} (no. {theirs}), whom it holds"

    def queues(self, a: str, h: str) -> list[Queue]:
        return [Queue(None, self._seats, [name for _, name in self._held])]
