"""A cache that CrossHair leaves alone. It bypasses `functools.cache`, and would compile anew on each path."""

from collections.abc import Callable
from typing import TypeVar, TypeVarTuple

Args = TypeVarTuple("Args")
T = TypeVar("T")
_MOST = 1024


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
