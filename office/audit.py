"""Judges a finished match in time linear in the lists. The tests compare it with the spec."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from math import inf
from typing import Any, cast

from ..impls import for_outcomes, traditional
from ..spec.contents import Side
from ..spec.lists import Lists, Matching
from ..spec.market import Market, parts_of, sides_of
from ..spec.mechanisms import RULES
from ..spec.record import Record
from ..text.quoting import counted, printable, suggestion
from .results import Assignments

KINDS = ("unknown-name", "assigned-twice", "over-capacity", "unacceptable", "empty-seat", "blocking-pair", "differs")
_MOST_SUGGESTIONS = 20


@dataclass(frozen=True)
class Finding(Record):
    kind: str
    applicant: str | None
    institution: str | None
    reason: str

    def to_json(self) -> dict[str, Any]:
        return asdict(self)


@dataclass(frozen=True)
class _Places:
    """Places on one side's lists, from 0. Names in an unbroken tie share one, and the unlisted are last."""

    lists: Lists
    side: Side

    def __call__(self, owner: str, other: str | None) -> float:
        if owner in self.side.unbroken:
            return self.side.unbroken[owner].get(other or "", inf)
        place = None if other is None else self.lists.score(owner, other)
        return inf if place is None else cast(int, place)


class Audit:
    def __init__(self, market: Market, published: Assignments, mechanism: str = "da") -> None:
        self.market, self.mechanism = market, for_outcomes(mechanism).mechanism
        self.rule = RULES[self.mechanism]
        sides, parts = sides_of(market), parts_of(market)
        self.wish, self.rank = (
            _Places(sides.preferences, parts.preferences),
            _Places(sides.priorities, parts.priorities),
        )
        self.has_ties = bool(parts.preferences.unbroken or (parts.priorities.unbroken and self.rule.mutual))
        self.match: Matching = dict.fromkeys(market.preferences)  # Her best, if she was given several.
        self.held: dict[str, list[str]] = {h: [] for h in market.priorities}
        found = [*self._names(published), *self._seats(), *self._pairs(), *self._differences()]
        self.findings = sorted(found, key=lambda finding: KINDS.index(finding.kind))

    def _names(self, published: Assignments) -> Iterator[Finding]:
        given: dict[str, list[str | None]] = {}
        unknown = 0
        for a, h in published:
            if a in self.match and (h is None or h in self.held):
                given.setdefault(a, []).append(h)
                continue
            name, role, known = (
                (a, "an applicant", self.match) if a not in self.match else (str(h), "an institution", self.held)
            )
            hint = suggestion(name, known) if (unknown := unknown + 1) <= _MOST_SUGGESTIONS else ""
            yield _finding(
                "unknown-name", a, h, f'The result names "{name}", which is not {role} of the market{hint or "."}'
            )
        for a, places in given.items():
            if len(places) > 1:
                where = " and ".join(h or "unmatched" for h in places)
                yield _finding("assigned-twice", a, places[1], f"{a} is in the result {len(places)} times: {where}.")
            for h in dict.fromkeys(filter(None, places)):
                self.held[h].append(a)
                if self.match[a] is None or self.wish(a, h) < self.wish(a, self.match[a]):
                    self.match[a] = h
                if self.wish(a, h) == inf:
                    yield _finding("unacceptable", a, h, f"{a} is matched to {h}, which she does not list.")
                elif self.rule.mutual and self.rank(h, a) == inf:
                    yield _finding("unacceptable", a, h, f"{a} is matched to {h}, which does not list her.")

    def _seats(self) -> Iterator[Finding]:
        for h, held in self.held.items():
            if len(held) > (capacity := self.market.capacities[h]):
                yield _finding(
                    "over-capacity", None, h, f"{h} has {counted(capacity, 'seat')}, but is given {len(held)}."
                )

    def _pairs(self) -> Iterator[Finding]:
        capacities, rank = self.market.capacities, self.rank
        # For each full institution, the last of those whom it would keep.
        last = {
            h: sorted(held, key=lambda a, h=h: rank(h, a))[capacities[h] - 1]
            for h, held in self.held.items()
            if len(held) >= capacities[h] > 0
        }
        cutoff = {h: rank(h, a) if self.rule.stable else -1 for h, a in last.items()}
        for a, entries in self.market.preferences.items():
            own = self.wish(a, self.match[a])
            for h in entries if own == inf else entries[: int(own)]:
                if h in last:
                    if rank(h, a) < cutoff[h] and a not in self.held[h]:
                        above = (
                            f"{h} ranks her ({_place(rank(h, a))}) above {last[h]} ({_place(cutoff[h])}), whom it holds"
                        )
                        yield _finding("blocking-pair", a, h, f"{self._prefers(a, h)}, and {above}.")
                elif capacities[h] and (not self.rule.mutual or rank(h, a) < inf):
                    room = (
                        f"{h} {'lists her and ' * self.rule.mutual}has filled {len(self.held[h])} of "
                        f"{counted(capacities[h], 'seat')}"
                    )
                    yield _finding("empty-seat", a, h, f"{self._prefers(a, h)}, and {room}.")

    def _prefers(self, a: str, h: str) -> str:
        own = self.match[a]
        has = "being unmatched" if own is None else f"her match {own} ({_place(self.wish(a, own))})"
        return f"{a} prefers {h} ({_place(self.wish(a, h))}) to {has}"

    def _differences(self) -> Iterator[Finding]:
        for a, h in ({} if self.has_ties else traditional(self.mechanism).run(sides_of(self.market))).items():
            if h != (own := self.match[a]):
                reason = f"{a} has {own or 'no match'}, but {self.rule.title} gives her {h or 'none'}."
                yield _finding("differs", a, own, reason)

    def summary(self) -> dict[str, Any]:
        counts = Counter(finding.kind for finding in self.findings)
        choices = Counter(self._choice(a, h) for a, h in self.match.items())
        return {
            "conclusion": self._conclusion(counts),
            "counts": {kind: counts[kind] for kind in KINDS},
            "choices": {name: choices[name] for name in ("first", "second", "later", "unlisted", "unmatched")},
        }

    def _choice(self, a: str, h: str | None) -> str:
        """By the list as she wrote it, so two tied favourites are both a first choice."""
        tiers = self.wish.side.tiers.get(a)
        place = tiers.get(h or "", inf) if tiers else self.wish(a, h)
        return "unmatched" if h is None else {0: "first", 1: "second", inf: "unlisted"}.get(place, "later")

    def _conclusion(self, counts: Mapping[str, int]) -> str:
        title, stability = self.rule.title, self.rule.stable
        if counts.keys() & {"unknown-name", "assigned-twice", "over-capacity", "unacceptable"}:
            conclusion = "The result is not a valid matching of this market."
        elif counts.keys() - {"differs"}:
            conclusion = "The matching is unstable." if stability else "The matching leaves a wanted seat empty."
        elif counts:
            conclusion = f"The matching is {'stable, but it is ' * stability}not that of {title}."
        elif self.has_ties:
            conclusion = (
                "No pair blocks the matching strictly." if stability else "The matching is valid, and wastes no seat."
            )
        else:
            conclusion = f"The matching is {'stable, and it is ' * stability}that of {title}."
        ties = " Ties are left unbroken, so only strict preferences count, and `differs` was not checked."
        return conclusion + ties * self.has_ties


def _place(place: float) -> str:
    return "unlisted" if place == inf else f"no. {int(place) + 1}"


def _finding(kind: str, applicant: str | None, institution: str | None, reason: str) -> Finding:
    return Finding(kind, applicant, institution, printable(reason))
