"""Top trading cycles (def:TTC), with a count of free seats for each institution.

Each applicant points to her favourite institution that has a free seat and lists her. Each institution points to its
best remaining applicant. Following the arrows leads to a cycle, whose applicants get what they point to, and leave.
"""

from ...spec.markets.lists import Lists, Matching, Sides
from ..shared_steps import CycleWatch, Pick, PointWatch, last


def ttc(
    preferences: Lists,
    priorities: Lists,
    *,
    pick: Pick = last,
    watch: CycleWatch | None = None,
    points: PointWatch | None = None,
) -> Matching:
    """`watch` sees each cycle as it leaves, and each applicant who leaves unmatched. `points` sees each arrow."""
    match: Matching = {}
    free_seats = {h: priorities.seats(h) for h in priorities.agents}
    wishes = {d: preferences.read(d) for d in preferences.agents}
    queues = {h: priorities.read(h) for h in priorities.agents}
    wish: Matching = {}  # Where each applicant points.
    top: dict[str, str] = {}  # Where each institution points.

    def applicant_points(d: str) -> str | None:
        h = wish.get(d)
        if h is None or free_seats[h] == 0:
            still_open = (g for g in wishes[d] if free_seats[g] > 0 and priorities.score(g, d) is not None)
            h = wish[d] = next(still_open, None)
        return h

    def institution_points(h: str) -> str:
        while h not in top or top[h] in match:
            top[h] = next(queues[h])  # It lists whoever points to it, so someone remains.
        return top[h]

    starts = list(preferences.agents)
    while starts:
        start = starts.pop(pick(starts))
        # An ordered set of applicants. Each one's institution points to the next.
        path = {} if start in match else {start: None}
        while path:
            d = next(reversed(path))
            h = applicant_points(d)
            following = d if h is None else institution_points(h)  # With nowhere to point, she is a cycle by herself.
            if points and h is not None:
                points(d, h, following)
            if following not in path:
                path[following] = None
                continue
            leaving: Matching = {}
            while following in path:
                d, _ = path.popitem()
                h = leaving[d] = wish[d]
                if h is not None:
                    free_seats[h] -= 1
            match.update(leaving)
            if watch:
                watch(leaving)
    return {d: match[d] for d in preferences.agents}


def rounds(sides: Sides) -> dict[str, int]:
    """When each applicant leaves, as a number that is the same within a cycle and higher for later cycles."""
    leaves: dict[str, int] = {}
    ttc(*sides, watch=lambda cycle: leaves.update(dict.fromkeys(cycle, len(leaves))))
    return leaves
