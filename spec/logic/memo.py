"""A cache that still works under CrossHair.

CrossHair bypasses `functools.cache`, so it would compile each formula anew on every path that it explores.
"""

from collections.abc import Callable
from typing import TypeVar, TypeVarTuple

Args = TypeVarTuple("Args")
T = TypeVar("T")
_MOST = 1024  # Results kept for each function. The oldest goes first, so that a long search does not fill memory.


def memo(function: Callable[[*Args], T]) -> Callable[[*Args], T]:
    known: dict[tuple[*Args], T] = {}

    def remembering(*args: *Args) -> T:
        try:
            return known[args]
        except KeyError:
            if len(known) == _MOST:
                del known[next(iter(known))]
            found = known[args] = function(*args)
            return found

    return remembering
