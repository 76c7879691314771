"""Applicant-proposing deferred acceptance (def:DA)."""

from bisect import insort
from collections.abc import Callable

from ..spec.lists import Lists, Matching, Score
from .choices import Pick, last


def da(
    preferences: Lists,
    priorities: Lists,
    *,
    pick: Pick = last,
    watch: Callable[[str, str, Matching], None] | None = None,
) -> Matching:
    """`watch` sees each proposal, and the tentative matching after it."""
    match: Matching = dict.fromkeys(preferences.agents)
    untried = {d: preferences.read(d) for d in preferences.agents}
    held: dict[str, list[tuple[Score, str]]] = {h: [] for h in priorities.agents}  # Best first.
    seats = {h: priorities.seats(h) for h in priorities.agents}
    unmatched = list(preferences.agents)
    while unmatched:
        d = unmatched.pop(pick(unmatched))
        h = next(untried[d], None)
        if h is None:
            continue
        score, holding = priorities.score(h, d), held[h]
        if score is None or (len(holding) == seats[h] > 0 and holding[-1][0] < score):
            unmatched.append(d)
        else:
            insort(holding, (score, d))
            match[d] = h
            if len(holding) > seats[h]:
                _, rejected = holding.pop()
                match[rejected] = None
                unmatched.append(rejected)
        if watch:
            watch(d, h, match)
    return match
