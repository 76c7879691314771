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
        score = priorities.score(h, d)
        if score is None:
            unmatched.append(d)
        else:
            insort(held[h], (score, d))
            match[d] = h
            if len(held[h]) > seats[h]:
                _, rejected = held[h].pop()
                match[rejected] = None
                unmatched.append(rejected)
        if watch:
            watch(d, h, match)
    return match
