"""The lists that a user's description gets while it is watched. They behave as Python's lists do.

`for h in preferences[a]`, `preferences[a][k]` and `preferences[a].pop(0)` read entries. `in`, `index` and `count` look
a name up, and `len` or a test for emptiness asks for the length. Anything else, such as `sorted` or `==`, goes through
the entries from the top.

The entries are kept beside the list's own storage, which stays empty. So code in C that goes straight to that storage
sees nothing, and cannot read unnoticed. It then answers differently than on ordinary lists, which the caller checks.
"""

import operator
import sys
from collections.abc import Callable, Iterable, MutableSequence
from itertools import pairwise
from typing import Any, cast

from .reads import Watcher

Slot = int | tuple[Any]  # A place on the original list, or a value that the description has put in.


def _on_a_copy(operation: Callable[[list[Any], Any], Any]) -> Callable[["WatchedList", Any], Any]:
    return lambda self, other: operation(list(self), list(other) if isinstance(other, WatchedList) else other)


class WatchedList(MutableSequence[Any], list[Any]):  # pyright: ignore[reportGeneralTypeIssues]
    """`MutableSequence` builds iteration, `pop`, `extend` and the rest from the methods here."""

    __slots__ = ("_entries", "_owner", "_side", "_slots", "_watcher")

    def __init__(self, entries: list[str], watcher: Watcher, side: int, owner: str) -> None:
        self._entries = entries
        self._watcher, self._side, self._owner = watcher, side, owner
        self._slots: range | list[Slot] = range(len(entries))  # What the list holds now. A range until it is edited.

    @property
    def slots(self) -> object:
        return self._slots

    def kept(self) -> list[Any]:
        """What edits have stored in the list: each new value, and a place for each gap or change of order."""
        if isinstance(self._slots, range):
            return []
        places = [slot for slot in self._slots if isinstance(slot, int)]
        gaps = [place for before, place in pairwise(places) if abs(place - before) != 1]
        return [*gaps, *(slot[0] for slot in self._slots if isinstance(slot, tuple))]

    def _read(self, slot: Slot) -> Any:
        if isinstance(slot, tuple):
            return slot[0]
        self._watcher.read(self._side, self._owner, slot, self._entries[slot])
        return self._entries[slot]

    def _editable(self) -> list[Slot]:
        if isinstance(self._slots, range):
            self._slots = list(self._slots)
        return self._slots

    def _to_search(self, name: object) -> list[Any]:
        self._watcher.look_up(self._side, self._owner, str(name))
        if isinstance(self._slots, range):
            return self._entries
        slots: list[Any] = self._slots  # A call of `isinstance` for each would count as work, in `memory.py`.
        return [self._entries[slot] if type(slot) is int else slot[0] for slot in slots]

    def __len__(self) -> int:
        self._watcher.length(self._side, self._owner)
        return len(self._slots)

    def __getitem__(self, at: Any) -> Any:
        try:
            slots = cast("Slot | range | list[Slot]", self._slots[at])
        except IndexError:
            if at == len(self._slots):
                self._watcher.end(self._side, self._owner)
            else:
                self._watcher.length(self._side, self._owner)
            raise IndexError("list index out of range") from None
        if not isinstance(slots, range | list):
            return self._read(slots)
        if not slots:
            self._watcher.end(self._side, self._owner)
        return [self._read(slot) for slot in slots]

    def __setitem__(self, at: Any, value: Any) -> None:
        slots = [(item,) for item in value] if isinstance(at, slice) else (value,)
        cast(Any, self._editable())[at] = slots

    def __delitem__(self, at: Any) -> None:
        if isinstance(at, slice):
            del self._editable()[at]
        else:
            self.pop(at)  # To pass over an entry is to read it, or the next read would seem to skip one.

    def pop(self, index: Any = -1) -> Any:
        entry = self[index]
        del self._editable()[index]
        return entry

    def remove(self, value: Any) -> None:
        """Removing the top entry is a read of it. Removing any other needs a look-up."""
        top = self._slots[0] if self._slots else None
        if isinstance(top, int) and self._entries[top] == value:
            self.pop(0)
        else:
            del self._editable()[self.index(value)]

    def insert(self, index: Any, value: Any) -> None:
        self._editable().insert(index, (value,))

    def append(self, value: Any) -> None:
        self._editable().append((value,))

    def clear(self) -> None:
        self._slots = []

    def reverse(self) -> None:
        self._editable().reverse()

    def sort(self, **how: Any) -> None:
        self[:] = sorted(self, **how)

    def __contains__(self, value: object) -> bool:
        return value in self._to_search(value)

    def index(self, value: Any, start: Any = 0, stop: Any = sys.maxsize) -> int:
        return self._to_search(value).index(value, start, stop)

    def count(self, value: Any) -> int:
        return self._to_search(value).count(value)

    def copy(self) -> list[Any]:
        return self[:]

    def __reduce_ex__(self, protocol: Any) -> tuple[type, tuple[Iterable[Any]]]:
        """For `copy`, `deepcopy` and `pickle`."""
        return list, (self[:],)

    def __repr__(self) -> str:
        return repr(self[:])

    def __eq__(self, other: object) -> bool:
        """Lengths come first, so that `== []` reads no entry."""
        return isinstance(other, list) and len(self) == len(theirs := cast(list[Any], other)) and self[:] == theirs[:]

    def __ne__(self, other: object) -> bool:
        return not self == other

    __lt__ = _on_a_copy(operator.lt)
    __le__ = _on_a_copy(operator.le)
    __gt__ = _on_a_copy(operator.gt)
    __ge__ = _on_a_copy(operator.ge)
    __add__ = _on_a_copy(operator.add)
    __radd__ = _on_a_copy(lambda own, other: other + own)
    __mul__ = __rmul__ = _on_a_copy(operator.mul)
