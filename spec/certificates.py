"""Quicker forms of optimality and efficiency, which look at one matching alone and so reach larger markets.

The plain definitions compare a matching with every other matching. A certificate says instead that some graph has no
cycle. That the two agree is itself a claim, which `prove certificates` checks.
"""

from .definitions import acceptable, non_wasteful, room_for, stable, wants
from .logic.connectives import definition, has_cycle, some
from .logic.terms import Formula
from .vocabulary import Agent, Applicant, Institution, Market, Matching, first, list_of, lists, matched, others


@definition
def best_admirer(m: Market, mu: Matching, y: Agent, x: Agent) -> Formula:
    """Of all who would rather be with y, x is the one whom y ranks highest."""
    return first(list_of(m, y), x, lambda z: wants(m, mu, z, y))


@definition
def would_drop(m: Market, mu: Matching, x: Agent, y: Agent) -> Formula:
    """x has no free seat, and y is the partner whom x ranks lowest."""
    return matched(mu, x, y) & ~room_for(m, mu, x, y)


@definition
def leads_to(m: Market, mu: Matching, y: Agent, z: Agent) -> Formula:
    """y's best admirer would have to drop z in order to take y. A cycle of these arrows is a rotation."""
    return some(would_drop(m, mu, x, z) & best_admirer(m, mu, y, x) for x in others(y))


@definition
def rotation_free(m: Market, mu: Matching, side: type[Agent]) -> Formula:
    """mu is stable, and no rotation makes this side better off. With plain seats, that is the same as `optimal`."""
    other = Institution if side is Applicant else Applicant
    return stable(m, mu) & ~has_cycle(leads_to(m, mu, y, z) for y in other for z in other)


@definition
def trade_free(m: Market, mu: Matching) -> Formula:
    """Nobody wants a free seat, and no ring of applicants wants to swap. That is the same as `pareto_efficient`."""

    def would_move(a: Applicant, h: Institution) -> Formula:
        return wants(m, mu, a, h) & lists(m, h, a)

    ring = has_cycle(
        some(matched(mu, a, g) & would_move(a, h) for a in Applicant) for g in Institution for h in Institution
    )
    return acceptable(m, mu) & non_wasteful(m, mu) & ~ring
