"""What an institution's pools do under every lottery, so that a match can be audited without the one that was drawn.

Say that an open seat fills first, and then a seat that is only for ana's group, and that ana ties with bo. If the
lottery favours bo, both get a seat. If it favours ana, bo gets none. So a result that seats both is not wrong.

A lottery matters only where a pool's last seats fall within a tie, and then only through the groups of those whom it
picks. Any picks are those of some lottery: the one that has them in the order in which they were picked.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from ...markets.lists import Lists, Score
from .choosing import Pool, Pools


class Kind(NamedTuple):
    """Applicants whom the pools that are still to fill cannot tell apart."""

    score: Score
    is_newcomer: bool  # She comes last in her tie, which is where she is likeliest to be rejected.
    groups: tuple[bool, ...]  # For each of those pools, whether she is in its group, if it has one.


def _picks(kinds: Sequence[Kind], left: Counter[Kind], seats: int) -> Iterator[Counter[Kind]]:
    """Each way to take this many applicants of these kinds."""
    if not kinds:
        yield Counter()
        return
    first, *rest = kinds
    for number in range(max(0, seats - sum(left[kind] for kind in rest)), min(seats, left[first]) + 1):
        yield from (Counter({first: number}) + more for more in _picks(rest, left, seats - number))


def _left_over(pools: Sequence[Pool], k: int, seats: list[int], left: Counter[Kind]) -> Iterator[Counter[Kind]]:
    """Those who may be left once pool k and the later ones have filled."""
    if k == len(pools):
        yield left
        return

    def standing(kind: Kind) -> tuple[bool, Score, bool]:
        return not kind.groups[0], kind.score, kind.is_newcomer

    pool, free = pools[k], seats[k]
    taken = Counter[Kind]()
    tie: list[Kind] = []
    for _, equals in groupby(
        sorted((kind for kind in left if kind.groups[0] or pool.to_anyone), key=standing), standing
    ):
        tie = list(equals)
        if sum(left[kind] for kind in tie) > free:
            break
        taken.update({kind: left[kind] for kind in tie})
        free -= sum(left[kind] for kind in tie)
        tie = []
    passed = [number + (free if at == pool.passes_to and not tie else 0) for at, number in enumerate(seats)]
    for picked in _picks(tie, left, free):
        rest = Counter[Kind]()
        for kind, number in (left - taken - picked).items():
            rest[kind._replace(groups=kind.groups[1:])] += number
        yield from _left_over(pools, k + 1, passed, rest)


def rejections(rule: Pools, priorities: Lists, held: Sequence[str], newcomer: str | None) -> Iterator[bool]:
    """For each way in which a lottery can go: whether the newcomer is rejected or, with none, whether anyone is."""
    (h,) = rule.institutions
    offers = Counter(
        Kind(score, a == newcomer, tuple(pool.group is None or a in pool.members for pool in rule.pools))
        for a in [*held, *filter(None, [newcomer])]
        if (score := priorities.score(h, a)) is not None
    )
    for left in _left_over(rule.pools, 0, [pool.seats for pool in rule.pools], offers):
        yield any(kind.is_newcomer for kind in left) if newcomer else bool(left)
