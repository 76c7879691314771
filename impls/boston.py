"""The Boston mechanism, or immediate acceptance. It is not strategyproof: a negative control."""

from ..spec.markets.lists import Lists, Matching, Score


def boston(preferences: Lists, priorities: Lists) -> Matching:
    match: Matching = dict.fromkeys(preferences.agents)
    free_seats = {h: priorities.seats(h) for h in priorities.agents}
    untried = {d: preferences.read(d) for d in preferences.agents}
    while untried:
        applications: dict[str, list[tuple[Score, str]]] = {}
        for d in list(untried):
            h = next(untried[d], None)
            if h is None:
                del untried[d]
            elif (score := priorities.score(h, d)) is not None:
                applications.setdefault(h, []).append((score, d))
        for h, applicants in applications.items():
            for _, d in sorted(applicants)[: free_seats[h]]:
                match[d] = h
                free_seats[h] -= 1
                del untried[d]
    return match
