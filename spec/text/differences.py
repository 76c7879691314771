"""Puts into words how two lists of names differ, for `compare` and for the rules.

From [ana, bo, cy] to [cy, ana, bo], only cy is said to move: the fewest moves that turn one order into the other.
"""

from bisect import bisect_left
from collections.abc import Collection, Iterator, Sequence
from typing import Any

from .quoting import listing

# How many names a sentence shows before "and 5 more": enough to recognise a list, but few enough to read.
_MOST_ENTRIES, _MOST_CHANGES = 30, 8


def joined_and_left(old: Collection[str], new: Collection[str], role: str) -> Iterator[str]:
    yield from (f"The {role} {name} is new." for name in new if name not in old)
    yield from (f"The {role} {name} is gone." for name in old if name not in new)


def bracketed(entries: Sequence[Any]) -> str:
    """A list with its ties, such as "[h1, (h2, h3)]"."""
    return f"[{listing((it if isinstance(it, str) else f'({listing(it)})' for it in entries), _MOST_ENTRIES)}]"


def how_reordered(old: Sequence[str], new: Sequence[str], common: Collection[str]) -> str:
    """How an order of applicants differs, among those who are in both markets. Empty if it does not."""
    was, now = ({a: at for at, a in enumerate(order, 1) if a in common} for order in (old, new))
    shifted = moved([a for a in was if a in now], [a for a in now if a in was])
    parts = {
        "now has": [a for a in now if a not in was],
        "no longer has": [a for a in was if a not in now],
        "moves": [f"{a} from no. {was[a]} to no. {now[a]}" for a in shifted],
    }
    return "; it ".join(f"{verb} {listing(names, _MOST_CHANGES)}" for verb, names in parts.items() if names)


def moved(old: Sequence[str], new: Sequence[str]) -> list[str]:
    """The fewest names that must move to turn one order into another order of the same names.

    Those of a longest common subsequence stay. Patience sorting finds it in n log n steps.
    """
    place = {name: at for at, name in enumerate(old)}
    ends: list[str] = []  # For each length, the name with the lowest place that ends a rising run of it.
    previous: dict[str, str | None] = {}
    for name in new:
        length = bisect_left(ends, place[name], key=place.__getitem__)
        previous[name] = ends[length - 1] if length else None
        ends[length : length + 1] = [name]
    staying: set[str] = set()
    last = ends[-1] if ends else None
    while last is not None:
        staying.add(last)
        last = previous[last]
    return [name for name in new if name not in staying]
