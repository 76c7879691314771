"""The rules by which institutions choose, one to a file."""

from collections.abc import Iterable

from ..lists import Lists
from .rule import Holder
from .seats import SeatHolder


def holders(priorities: Lists, pairs: Iterable[tuple[str, str | None]] = ()) -> dict[str, Holder]:
    """Each institution's holder, after these offers."""
    found: dict[str, Holder] = {h: SeatHolder(priorities, h) for h in priorities.agents}
    for a, h in pairs:
        if h is not None:
            found[h].offer(a, h)
    return found
