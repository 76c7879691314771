"""Stability, optimality, efficiency, menus and strategyproofness.

Each is written once, and serves both sides, partial lists and any number of seats. Those that rest
on `takes` alone also serve every rule.
"""

from collections.abc import Callable

from .choice import takes
from .logic.connectives import definition, every, implies, named, restricted, same, some, those
from .logic.terms import Formula
from .vocabulary import (
    Agent,
    Applicant,
    Institution,
    Market,
    Matching,
    Mechanism,
    Preference,
    both_ways,
    list_of,
    lists,
    matched,
    others,
    placed,
    prefers,
    reporting,
    room,
)

Menu = Callable[[Institution], Formula]


@definition
def wants(m: Market, mu: Matching, x: Agent, y: Agent) -> Formula:
    """x would take y, into a free seat or in place of someone else."""
    return ~matched(mu, x, y) & takes(m, x, y, mu)


@definition
def feasible(m: Market, mu: Matching) -> Formula:
    """Nobody has more partners than seats."""

    def fits(x: Agent, y: Agent) -> Formula:
        return room(m, x, (matched(mu, x, z) & ~same(z, y) for z in others(x)))

    return both_ways(lambda x, y: implies(matched(mu, x, y), fits(x, y)))


@definition
def acceptable(m: Market, mu: Matching) -> Formula:
    """Partners list each other."""
    return both_ways(lambda x, y: implies(matched(mu, x, y), lists(m, x, y)))


@definition
def blocks(m: Market, mu: Matching, a: Applicant, h: Institution) -> Formula:
    return wants(m, mu, a, h) & wants(m, mu, h, a)


@definition
def stable(m: Market, mu: Matching) -> Formula:
    """A pair is matched exactly when each would take the other."""
    return every(
        same(matched(mu, a, h), takes(m, a, h, mu) & takes(m, h, a, mu)) for a in Applicant for h in Institution
    )


@definition
def tempts(m: Market, mu: Matching, nu: Matching, side: type[Agent]) -> Formula:
    """Someone on this side, placed by mu, wants what nu would give."""
    return some(matched(nu, x, y) & wants(m, mu, x, y) for x in side for y in others(x))


@definition
def rivals(m: Market, mu: Matching, nu: Matching, side: type[Agent]) -> Formula:
    """nu is a stable matching that someone on this side prefers."""
    return tempts(m, mu, nu, side) & stable(m, nu)


@definition
def optimal(m: Market, mu: Matching, side: type[Agent]) -> Formula:
    """The stable matching that everyone on this side likes best."""
    return stable(m, mu) & ~some(rivals(m, mu, nu, side) for nu in Matching)


@definition
def without(i: Applicant, formula: Formula) -> Formula:
    """The formula, said of the market that i has left."""
    return restricted(formula, Applicant, lambda a: ~same(a, i))


@definition
def stable_without(m: Market, i: Applicant, mu: Matching) -> Formula:
    return ~placed(mu, i) & without(i, stable(m, mu))


@definition
def institution_optimal_without(m: Market, i: Applicant, mu: Matching) -> Formula:
    """The matching of step 1 of alg:Phpm."""
    rival = some(without(i, tempts(m, mu, nu, Institution)) & stable_without(m, i, nu) for nu in Matching)
    return stable_without(m, i, mu) & ~rival


@definition
def dominates(m: Market, nu: Matching, mu: Matching) -> Formula:
    """nu is possible, is better than mu for some applicant, and is worse for none."""
    possible = feasible(m, nu) & acceptable(m, nu)
    return possible & tempts(m, mu, nu, Applicant) & ~tempts(m, nu, mu, Applicant)


@definition
def pareto_efficient(m: Market, mu: Matching) -> Formula:
    return feasible(m, mu) & acceptable(m, mu) & ~some(dominates(m, nu, mu) for nu in Matching)


@definition
def on_menu(f: Mechanism, m: Market, i: Applicant, h: Institution) -> Formula:
    """def:menu. Some report wins h for i, while the others' reports stay as they are."""
    return some(matched(f(reporting(m, i, r)), i, h) for r in Preference)


def gets_favourite(f: Mechanism, m: Market, i: Applicant, menu: Menu) -> Formula:
    """She gets the best that she lists of the menu, or nothing if she lists none of it."""
    best = every(
        implies(matched(f(m), i, h), menu(h) & lists(m, i, h)) & implies(menu(h), ~wants(m, f(m), i, h))
        for h in Institution
    )
    return named("gets_favourite", best, f, m, i, those(Institution, menu))


@definition
def no_regret(m: Market, i: Applicant, truthful: Matching, lying: Matching) -> Formula:
    """The truth wins i nothing that she does not list, and the lie wins her nothing better."""
    return every(
        implies(matched(truthful, i, h), lists(m, i, h)) & implies(matched(lying, i, h), ~wants(m, truthful, i, h))
        for h in Institution
    )


@definition
def strategyproof(f: Mechanism, m: Market, i: Applicant) -> Formula:
    return every(no_regret(m, i, f(m), f(reporting(m, i, r))) for r in Preference)


@definition
def lifted(m: Market, up: Market, i: Applicant) -> Formula:
    """`up` is m, but for i's standing higher on some institutions' lists."""

    def lifts(h: Institution, a: Applicant, b: Applicant) -> Formula:
        kept = same(prefers(m, h, a, b), prefers(up, h, a, b)) & same(lists(m, h, a), lists(up, h, a))
        no_lower = lists(up, h, i) & implies(prefers(up, h, a, i), prefers(m, h, a, i))
        return (same(a, i) | same(b, i) | kept) & implies(lists(m, h, i), no_lower)

    same_reports = every(same(list_of(m, a), list_of(up, a)) for a in Applicant)
    return same_reports & every(lifts(g, a, b) for g in Institution for a in Applicant for b in Applicant)


@definition
def gains(m: Market, x: Agent, old: Matching, new: Matching) -> Formula:
    """By its list in m, x, which has one seat, is better off under the new matching."""
    relieved = some(matched(old, x, y) & ~lists(m, x, y) for y in others(x)) & ~placed(new, x)
    return some(matched(new, x, y) & wants(m, old, x, y) for y in others(x)) | relieved


@definition
def unmoved(x: Agent, mu: Matching, nu: Matching) -> Formula:
    return every(same(matched(mu, x, y), matched(nu, x, y)) for y in others(x))


@definition
def possible(m: Market, mu: Matching) -> Formula:
    """What any mechanism keeps to: the seats, and the applicants' own lists."""
    return feasible(m, mu) & every(implies(matched(mu, a, h), lists(m, a, h)) for a in Applicant for h in Institution)


@definition
def non_wasteful(m: Market, mu: Matching) -> Formula:
    def has_a_free_seat(h: Institution) -> Formula:
        return room(m, h, (matched(mu, b, h) for b in Applicant))

    waste = some(has_a_free_seat(h) & wants(m, mu, a, h) & lists(m, h, a) for h in Institution for a in Applicant)
    return possible(m, mu) & ~waste
