"""From a market as it is written to strict lists, or to every problem that it has."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from numbers import Real
from typing import Any, cast

from ..text.errors import Problems
from ..text.quoting import quoted, suggestion
from .contents import Frozen, Parts, Places, Side
from .lists import SHORT

KEYS = ("preferences", "priorities", "capacities", "lottery", "institution_order")
_NOT_MODELLED = re.compile("couple|room|reserv|superv|lectur|quota|minim|lower|group|pool|shared", re.IGNORECASE)


def validate(data: object, source: str = "", *, allow_unbroken: bool = False) -> Parts:
    problems = Problems(source)
    top = _object(data, "the market", problems)
    problems.stop_if_any()
    for key in top:
        if key not in KEYS:
            near = "" if _NOT_MODELLED.search(key) else suggestion(key, KEYS)
            hint = near or ". Couples, reserves, supervisors and minimum quotas are not modelled"
            problems.add(f"key {quoted(key)}", f"is not part of a market{hint}")
    for key in KEYS[:2]:
        if not isinstance(top.get(key), Mapping):
            cause = "must be an object with a list for each name" if key in top else "is missing"
            problems.add(key, cause)
    if not all(isinstance(top.get(key), Mapping) for key in KEYS[:2]):
        problems.stop_if_any()
    preferences, priorities = (_object(top[key], key, problems) for key in KEYS[:2])
    applicants = _Names("an applicant", {name: name for name in preferences}, problems)
    institutions = _Names("an institution", {name: name for name in priorities}, problems)

    order = institutions.order(top.get("institution_order"), "institution_order")
    drawn: Any = top.get("lottery")
    lottery, lotteries = None, None
    if isinstance(drawn, Mapping):
        lotteries = {
            owner: applicants.order(names, f"lottery[{quoted(owner)}]")
            for owner, names in _object(cast(object, drawn), "lottery", problems).items()
            if institutions.knows(owner, "lottery")
        }
    else:
        lottery = applicants.order(drawn, "lottery")
    parts = Parts(
        institutions.side(preferences, "preferences", dict.fromkeys(preferences, order) if order else {}),
        applicants.side(priorities, "priorities", lotteries or dict.fromkeys(priorities, lottery or {})),
        Frozen(dict.fromkeys(priorities, 1) | _capacities(top.get("capacities"), institutions)),
        lottery,
        lotteries,
        order,
    )
    if not allow_unbroken:
        _refuse_ties(parts.preferences, "preferences", "institution_order", problems)
        _refuse_ties(parts.priorities, "priorities", "lottery", problems)
    problems.stop_if_any()
    return parts


def _object(value: object, place: str, problems: Problems) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        problems.add(place, f"must be an object, not {quoted(value)}")
        return {}
    entries = cast(Mapping[Any, Any], value)
    if "" not in entries and _is_text(*entries):
        return entries
    for key in entries:
        if not (key and _is_text(key)):
            problems.add(place, f"{quoted(key)} is not a name: a name is text, and is not empty")
    return {key: item for key, item in entries.items() if key and _is_text(key)}


def _is_text(*names: Any) -> bool:
    try:
        "".join(names).encode()
    except (TypeError, UnicodeError):
        return False
    return True


@dataclass
class _Names:
    """One side's names, against which the other side's lists are checked."""

    role: str
    known: dict[str, str]  # Each to itself, so that short lists can share one copy of a name.
    problems: Problems

    def knows(self, name: object, place: str) -> bool:
        if not isinstance(name, str):
            self.problems.add(place, f"{quoted(name)} is not a name: names are text, in quotes")
        elif name not in self.known:
            self.problems.add(place, f"{quoted(name)} is not {self.role}{suggestion(name, self.known)}")
        return isinstance(name, str) and name in self.known

    def items(self, value: object, place: str) -> Sequence[Any]:
        if isinstance(value, list | tuple):
            return cast(Sequence[Any], value)
        self.problems.add(place, f"must be a list, not {quoted(value)}")
        return ()

    def add_plain(self, side: Side, owner: str, entries: Any) -> bool:
        """Known names, each once and with no tie: the case that must be fast."""
        if type(entries) not in (list, tuple):
            return False
        try:
            if len(entries) <= SHORT:
                side.lists[owner] = names = tuple(map(self.known.__getitem__, entries))
                return len(set(names)) == len(names)
            places = dict(zip(entries, count()))
        except (KeyError, TypeError):
            return False
        if plain := len(places) == len(entries) and places.keys() <= self.known.keys():
            side.lists[owner], side.places[owner] = tuple(entries), places
        return plain

    def admit(self, name: Any, place: str, places: Places, at: int) -> bool:
        if not self.knows(name, place):
            return False
        if name in places:
            self.problems.add(place, f"{quoted(name)} is repeated")
            return False
        places[name] = at
        return True

    def order(self, value: object, place: str) -> Places:
        places: Places = {}
        for at, name in enumerate(() if value is None else self.items(value, place)):
            self.admit(name, place, places, at)
        return places

    def side(self, lists: Mapping[str, Any], key: str, orders: Mapping[str, Places]) -> Side:
        side = Side()
        for owner, entries in lists.items():
            if not self.add_plain(side, owner, entries):
                self.add_with_ties(side, owner, entries, f"{key}[{quoted(owner)}]", orders.get(owner, {}))
        return side

    def add_with_ties(self, side: Side, owner: str, entries: object, place: str, order: Places) -> None:
        tiers: Places = {}
        broken: Places = {}
        for at, entry in enumerate(self.items(entries, place)):
            group = cast(Sequence[Any], entry) if isinstance(entry, list | tuple) else [entry]
            if not group:
                self.problems.add(place, "a tie is empty")
            tied: list[str] = [name for name in group if self.admit(name, place, tiers, at)]
            if all(name in order for name in tied):
                broken.update({name: len(broken) + k for k, name in enumerate(sorted(tied, key=order.__getitem__))})
            else:
                broken.update(dict.fromkeys(tied, len(broken)))
        side.lists[owner], side.tiers[owner] = tuple(broken), tiers
        if len(set(broken.values())) < len(broken):
            side.unbroken[owner] = broken


def _capacities(value: object, institutions: _Names) -> dict[str, int]:
    problems, seats = institutions.problems, dict[str, int]()
    for name, number in _object({} if value is None else value, "capacities", problems).items():
        if isinstance(number, bool) or not isinstance(number, Real) or number < 0 or number % 1 != 0:
            problems.add(f"capacities[{quoted(name)}]", f"seats must be a whole number from 0, not {quoted(number)}")
        elif institutions.knows(name, "capacities"):
            seats[name] = int(cast(float, number))
    return seats


def _refuse_ties(side: Side, key: str, remedy: str, problems: Problems) -> None:
    for owner, places in side.unbroken.items():
        ranks = list(places.values())
        shared = next(rank for at, rank in enumerate(ranks) if rank != at)
        tie = [name for name, rank in places.items() if rank == shared]
        problems.add(f"{key}[{quoted(owner)}]", f'nothing breaks the tie {quoted(tie)}; "{remedy}" must order them')
