"""Three kinds of stability where lists have ties. With ties, `prefers` means strictly."""

from .definitions import acceptable, blocks, feasible
from .logic.connectives import definition, some
from .logic.terms import Formula
from .vocabulary import Agent, Applicant, Institution, Market, Matching, lists, matched, others, prefers, room


@definition
def strictly_wants(m: Market, mu: Matching, x: Agent, y: Agent) -> Formula:
    """x has a free seat for y, or prefers y to the worst that it holds. `wants` is the same, but weakly."""
    no_worse = (matched(mu, x, z) & ~prefers(m, x, y, z) for z in others(x))
    return ~matched(mu, x, y) & lists(m, x, y) & room(m, x, no_worse)


@definition
def weakly_stable(m: Market, mu: Matching) -> Formula:
    blocked = some(strictly_wants(m, mu, a, h) & strictly_wants(m, mu, h, a) for a in Applicant for h in Institution)
    return feasible(m, mu) & acceptable(m, mu) & ~blocked


@definition
def strongly_stable(m: Market, mu: Matching) -> Formula:
    blocked = some(
        blocks(m, mu, a, h) & (strictly_wants(m, mu, a, h) | strictly_wants(m, mu, h, a))
        for a in Applicant
        for h in Institution
    )
    return feasible(m, mu) & acceptable(m, mu) & ~blocked


@definition
def super_stable(m: Market, mu: Matching) -> Formula:
    return feasible(m, mu) & acceptable(m, mu) & ~some(blocks(m, mu, a, h) for a in Applicant for h in Institution)
