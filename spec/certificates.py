"""Forms of the definitions that do not range over all other matchings, and so reach larger markets.

A certificate is itself a claim. `prove certificates` compares each with its plain definition.
"""

from .definitions import acceptable, non_wasteful, stable, wants
from .logic.connectives import definition, has_cycle, some
from .logic.terms import Formula
from .vocabulary import (
    Agent,
    Applicant,
    Institution,
    Market,
    Matching,
    first,
    list_of,
    lists,
    matched,
    others,
    prefers,
    room,
)


@definition
def best_admirer(m: Market, mu: Matching, y: Agent, x: Agent) -> Formula:
    """Of those who want y, it likes x best."""
    return first(list_of(m, y), x, lambda z: wants(m, mu, z, y))


@definition
def would_drop(m: Market, mu: Matching, x: Agent, y: Agent) -> Formula:
    """x is full, and y is the worst that it has."""
    return matched(mu, x, y) & ~room(m, x, (matched(mu, x, z) & ~prefers(m, x, y, z) for z in others(x)))


@definition
def leads_to(m: Market, mu: Matching, y: Agent, z: Agent) -> Formula:
    """To take y, its best admirer would drop z."""
    return some(would_drop(m, mu, x, z) & best_admirer(m, mu, y, x) for x in others(y))


@definition
def rotation_free(m: Market, mu: Matching, side: type[Agent]) -> Formula:
    """Stable, and this side cannot improve by a rotation. The same as `optimal`."""
    other = Institution if side is Applicant else Applicant
    return stable(m, mu) & ~has_cycle(leads_to(m, mu, y, z) for y in other for z in other)


@definition
def trade_free(m: Market, mu: Matching) -> Formula:
    """Nobody can move to a free seat, and no ring of applicants can swap. The same as `pareto_efficient`."""

    def would_move(a: Applicant, h: Institution) -> Formula:
        return wants(m, mu, a, h) & lists(m, h, a)

    ring = has_cycle(
        some(matched(mu, a, g) & would_move(a, h) for a in Applicant) for g in Institution for h in Institution
    )
    return acceptable(m, mu) & non_wasteful(m, mu) & ~ring
