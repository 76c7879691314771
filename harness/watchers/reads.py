"""Notes how an algorithm reads the lists, which decides its class of description (def:preference-linear).

A description is applicant-proposing if it reads each applicant's list only from the top down, and only once. It may use
the priorities in any way. Institution-proposing is the same with the sides swapped. A read is "in order" if it asks
for the next entry, or for the latest one again. Looking a name up is never in order. A menu description must also leave
the applicant's own list alone until it has given her menu.
"""

import linecache
import os
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from types import FrameType
from typing import Literal, NamedTuple

from ...impls import mechanism
from ...spec.markets.lists import Lists, Score, Sides, Through
from ...spec.text.quoting import printable
from ..targets.user_code import is_ours, is_standard

APPLICANTS, INSTITUTIONS = 0, 1  # The two sides, in the order of `Sides`.
How = Literal["read", "end", "look-up", "length"]  # "end" is a read that finds no more entries.
Line = tuple[str, int]  # A file and a line number.
_MOST_FRAMES = 4  # So that a finding stays short.
_BUILT_IN = os.path.dirname(mechanism.__file__) + os.sep


class Access(NamedTuple):
    side: int
    owner: str
    how: How
    name: str | None  # The entry that was read, or the name that was looked up.
    at: int  # The place of the entry that was read, from 0.
    latest: int  # The furthest place on this list that had been read in order, or -1.
    place: str  # The line that did it, such as "da.py, line 12".
    frames: str  # That line and those that led to it, outermost first, with their text.


@cache
def is_description(file: str) -> bool:
    """Whether this file may hold a description's own code, and is not the standard library or the harness."""
    return file.startswith(_BUILT_IN) or not (is_ours(file) or is_standard(file))


def _current_lines() -> tuple[Line, ...]:
    """The line of the description that is running, and then its callers, since that line is often in a helper."""
    lines: list[Line] = []
    frame: FrameType | None = sys._getframe()  # pyright: ignore[reportPrivateUsage]
    while frame and len(lines) < _MOST_FRAMES:
        if is_description(frame.f_code.co_filename):
            lines.append((frame.f_code.co_filename, frame.f_lineno))
        elif lines:
            break
        frame = frame.f_back
    return tuple(lines)


@cache
def _place_and_frames(lines: tuple[Line, ...]) -> tuple[str, str]:
    texts = {f"{Path(file).name}, line {at}": linecache.getline(file, at).strip()[:120] for file, at in lines}
    frames = (printable(f"{place}: {text}") for place, text in reversed(texts.items()) if text)
    return next(iter(texts), "an unknown line"), "\n".join(frames)


class Watcher:
    """Is told of every access in one run. It keeps the first that breaks each rule, or with `logging` all of them."""

    def __init__(self, applicant: str | None = None, *, logging: bool = False) -> None:
        self.applicant = applicant  # Whose list is not to be touched yet.
        self.logging = logging
        self.log: list[Access] = []
        self.menu_after: int | None = None  # How long the log was when the menu was given.
        self.too_early: Access | None = None
        self.out_of_order: list[Access | None] = [None, None]  # By side, as are the next three.
        self.asked_length = [False, False]
        self.latest: tuple[dict[str, int], ...] = ({}, {})
        self.last_entry: tuple[dict[str, str | None], ...] = ({}, {})  # None once a list has run out.

    def menu_given(self) -> None:
        self.applicant = None
        self.menu_after = len(self.log)

    def read(self, side: int, owner: str, at: int, entry: str) -> None:
        step = at - self.latest[side].get(owner, -1)
        self._note(side, owner, "read", entry, at, in_order=step in (0, 1))
        if step == 1:
            self.latest[side][owner] = at
        self.last_entry[side][owner] = entry

    def end(self, side: int, owner: str) -> None:
        self._note(side, owner, "end")
        self.last_entry[side][owner] = None

    def look_up(self, side: int, owner: str, name: str) -> None:
        self._note(side, owner, "look-up", name, in_order=False)

    def length(self, side: int, owner: str) -> None:
        self._note(side, owner, "length")
        self.asked_length[side] = True

    def _note(
        self, side: int, owner: str, how: How, name: str | None = None, at: int = 0, in_order: bool = True
    ) -> None:
        too_early = owner == self.applicant and side == APPLICANTS and self.too_early is None
        out_of_order = not in_order and self.out_of_order[side] is None
        if not (self.logging or too_early or out_of_order):  # Finding the line is slow.
            return
        where = _place_and_frames(_current_lines())
        access = Access(side, owner, how, name, at, self.latest[side].get(owner, -1), *where)
        if self.logging:
            self.log.append(access)
        if too_early:
            self.too_early = access
        if out_of_order:
            self.out_of_order[side] = access


class Watched(Through):
    """One side's lists for a built-in algorithm, which tell the watcher of each query."""

    def __init__(self, lists: Lists, watcher: Watcher, side: int) -> None:
        super().__init__(lists)
        self.watcher = watcher
        self.side = side

    def read(self, owner: str) -> Iterator[str]:
        return Cursor(self, owner)

    def score(self, owner: str, other: str) -> Score | None:
        self.watcher.look_up(self.side, owner, other)
        return self.inner.score(owner, other)


class Cursor:
    """One pass down one list. It counts as a query only once an entry is asked for."""

    __slots__ = ("at", "entries", "lists", "owner")

    def __init__(self, lists: Watched, owner: str) -> None:
        self.lists = lists
        self.owner = owner
        self.entries: Iterator[str] | None = None
        self.at = -1

    def __iter__(self) -> "Cursor":
        return self

    def __next__(self) -> str:
        lists = self.lists
        if self.entries is None:
            self.entries = lists.inner.read(self.owner)
        for entry in self.entries:
            self.at += 1
            lists.watcher.read(lists.side, self.owner, self.at, entry)
            return entry
        lists.watcher.end(lists.side, self.owner)
        raise StopIteration


def watched(sides: Sides, watcher: Watcher) -> Sides:
    return Sides(*(Watched(lists, watcher, side) for side, lists in enumerate(sides)))
