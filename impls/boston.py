"""The Boston mechanism, or immediate acceptance.

In round k, each applicant who is still unmatched applies to her k-th choice, which gives out its free seats by
priority, for good. It is not strategyproof, so it serves as a negative control: a check of strategyproofness that
passes it is broken.
"""

from collections.abc import Callable

from ..spec.markets.lists import Lists, Matching, Score

RoundWatch = Callable[[Matching, Matching], None]  # Is given where each applicant applied, and the matching after that.


def boston(preferences: Lists, priorities: Lists, *, watch: RoundWatch | None = None) -> Matching:
    match: Matching = dict.fromkeys(preferences.agents)
    free_seats = {h: priorities.seats(h) for h in priorities.agents}
    untried = {d: preferences.read(d) for d in preferences.agents}
    while untried:
        applications: dict[str, list[tuple[Score, str]]] = {}
        applied = {d: next(entries, None) for d, entries in untried.items()}
        for d, h in applied.items():
            if h is None:
                del untried[d]
            elif (score := priorities.score(h, d)) is not None:
                applications.setdefault(h, []).append((score, d))
        for h, applicants in applications.items():
            for _, d in sorted(applicants)[: free_seats[h]]:
                match[d] = h
                free_seats[h] -= 1
                del untried[d]
        if watch:
            watch(applied, match)
    return match


def boston_menus(preferences: Lists, priorities: Lists) -> dict[str, set[str]]:
    """Every applicant's menu, from the first round alone. This is tested, not proved.

    An institution that takes her in a later round had a seat to spare in the first, so she loses nothing by naming it
    first. It then takes her unless those above her who also name it first fill its seats.
    """
    first_choice = {d: next(preferences.read(d), None) for d in preferences.agents}
    menus: dict[str, set[str]] = {d: set() for d in preferences.agents}
    for h in priorities.agents:
        free_seats = priorities.seats(h)
        for d in priorities.read(h):
            if free_seats == 0:
                break
            menus[d].add(h)
            if first_choice[d] == h:
                free_seats -= 1
    return menus
