"""Applicant-proposing deferred acceptance (def:DA).

An unmatched applicant proposes to the best institution that has not yet rejected her. The institution holds those whom
its rule takes, and rejects anyone else. When nobody is left to propose, the tentative matching is final.
"""

from ...spec.markets.lists import Lists, Matching
from ...spec.rules import holders
from ..shared_steps import Pick, ProposalWatch, last


def da(preferences: Lists, priorities: Lists, *, pick: Pick = last, watch: ProposalWatch | None = None) -> Matching:
    """`watch` sees each proposal, and the tentative matching after it."""
    match: Matching = dict.fromkeys(preferences.agents)
    untried = {d: preferences.read(d) for d in preferences.agents}
    holder_of = holders(priorities)
    unmatched = list(preferences.agents)
    while unmatched:
        d = unmatched.pop(pick(unmatched))
        h = next(untried[d], None)
        if h is None:
            continue
        match[d] = h
        rejected = holder_of[h].offer(d, h)
        if rejected is not None:
            match[rejected] = None
            unmatched.append(rejected)
        if watch:
            watch(d, h, match)
    return match
