"""Institution-proposing deferred acceptance (def:DA, with the sides flipped).

An institution with a free seat proposes to the next applicant on its list. She holds the best offer that she has had,
and rejects the other, which frees a seat there. Seats must be plain: `by_rule.py` serves the other rules.
"""

from ...spec.markets.lists import Lists, Matching, prefers
from ..shared_steps import Pick, ProposalWatch, last


def ipda(preferences: Lists, priorities: Lists, *, pick: Pick = last, watch: ProposalWatch | None = None) -> Matching:
    """`watch` sees each proposal, and the tentative matching after it."""
    match: Matching = dict.fromkeys(preferences.agents)
    untried = {h: priorities.read(h) for h in priorities.agents}
    free_seats = {h: priorities.seats(h) for h in priorities.agents}
    proposing = [h for h in priorities.agents if free_seats[h] > 0]
    while proposing:
        h = proposing.pop(pick(proposing))
        d = next(untried[h], None)
        if d is None:
            continue
        rejected = match[d]
        if prefers(preferences, d, h, rejected):
            match[d] = h
            free_seats[h] -= 1
            if rejected is not None:
                free_seats[rejected] += 1
                if free_seats[rejected] == 1:
                    proposing.append(rejected)
        if free_seats[h] > 0:
            proposing.append(h)
        if watch:
            watch(h, d, match)
    return match
