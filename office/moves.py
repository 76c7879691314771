"""The fewest names whose moves turn one order into another."""

from bisect import bisect_left
from collections.abc import Sequence


def moved(old: Sequence[str], new: Sequence[str]) -> list[str]:
    """Both hold the same names. Those of a longest common subsequence stay, found by patience sorting."""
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
