"""The two queries through which every algorithm reaches a market's lists: `read` and `score`.

`read(owner)` goes down a list, and `score(owner, other)` looks up one name on it. Since there is no other way in,
whoever supplies the lists can watch what is read, count it, or decide a list only when it is read.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

if TYPE_CHECKING:
    from ..rules.rule import Rule

NO_RULES: Mapping[str, "Rule"] = {}
Matching = dict[str, str | None]  # Each applicant's institution.
# A list up to this long is searched, and has no index. A city has so many lists that indexes would fill memory.
SHORT = 16


class Score(Protocol):
    """A place on one list. `a < b` says that a is ranked higher, and nothing else is supported."""

    def __lt__(self, other: Any, /) -> bool: ...


class Lists(Protocol):
    """One side of a market."""

    agents: Sequence[str]
    rules: Mapping[str, "Rule"]  # The rule of each institution that has more than plain seats.

    def seats(self, owner: str) -> int: ...

    def read(self, owner: str) -> Iterator[str]:
        """The owner's list, best first."""
        ...

    def score(self, owner: str, other: str) -> Score | None:
        """Where `other` stands on the owner's list, or None if it is not listed."""
        ...


class Sides(NamedTuple):
    """A market as algorithms see it."""

    preferences: Lists
    priorities: Lists

    def reporting(self, applicant: str, report: Sequence[str]) -> "Sides":
        """The same market, with `report` in place of the applicant's list."""
        return Sides(Reporting(self.preferences, applicant, report), self.priorities)

    def reranking(self, institution: str, report: Sequence[str]) -> "Sides":
        return Sides(self.preferences, Reporting(self.priorities, institution, report))


class Written:
    """Lists that are written out in full."""

    def __init__(
        self,
        lists: Mapping[str, Sequence[str]],
        capacities: Mapping[str, int] = {},
        ranks: Mapping[str, dict[str, int]] = {},
        rules: Mapping[str, "Rule"] = {},
    ) -> None:
        self.agents: Sequence[str] = tuple(lists)
        self.rules = rules
        self._lists, self._capacities = lists, capacities
        self._ranks = dict(ranks)

    def seats(self, owner: str) -> int:
        return self._capacities.get(owner, 1)

    def read(self, owner: str) -> Iterator[str]:
        return iter(self._lists[owner])

    def score(self, owner: str, other: str) -> int | None:
        ranks = self._ranks.get(owner)
        if ranks is None:
            entries = self._lists[owner]
            if len(entries) <= SHORT:
                return entries.index(other) if other in entries else None
            ranks = self._ranks[owner] = dict(zip(entries, count()))
        return ranks.get(other)


class Through:
    """Passes every query on. A subclass changes the answers to some."""

    def __init__(self, lists: Lists) -> None:
        self.inner = lists
        self.agents = lists.agents
        self.rules = lists.rules

    def seats(self, owner: str) -> int:
        return self.inner.seats(owner)

    def read(self, owner: str) -> Iterator[str]:
        return self.inner.read(owner)

    def score(self, owner: str, other: str) -> Score | None:
        return self.inner.score(owner, other)


class Reporting(Through):
    """The same lists, except that the reporter's is replaced by `report`."""

    def __init__(self, lists: Lists, reporter: str, report: Sequence[str]) -> None:
        super().__init__(lists)
        self.reporter, self.report = reporter, report

    def read(self, owner: str) -> Iterator[str]:
        return iter(self.report) if owner == self.reporter else self.inner.read(owner)

    def score(self, owner: str, other: str) -> Score | None:
        if owner != self.reporter:
            return self.inner.score(owner, other)
        return self.report.index(other) if other in self.report else None


def prefers(lists: Lists, owner: str, new: str | None, old: str | None) -> bool:
    """The owner lists `new`, and ranks it strictly above `old`. Any listed name beats None, or an unlisted one."""
    if new is None or new == old or (score := lists.score(owner, new)) is None:
        return False
    return old is None or (rival := lists.score(owner, old)) is None or score < rival


def place_on(lists: Lists, owner: str, other: str) -> int | None:
    """The place of `other` on the owner's list, counted from 1. Names in a tie that nothing breaks share a place."""
    score = lists.score(owner, other)
    if isinstance(score, int) and isinstance(lists, Written):
        return score + 1
    return next((at for at, name in enumerate(lists.read(owner), 1) if name == other), None)
