"""The definitions of stability, optimality, efficiency, menus and strategyproofness.

Each is written once, and serves both sides, partial lists and any number of seats. Those that rest on `takes` alone
also serve every rule. To read one:

    &  and        m       a market                a, b, i  applicants
    |  or         mu, nu  matchings               h, g     institutions
    ~  not        f       a mechanism             x        an agent of either side
                  r       a list that i reports   y, z     agents of the side opposite x

`every` and `some` are the quantifiers. `same(p, q)` is "p equals q", or between statements "p if and only if q".
`vocabulary.py` has the other basic words.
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
    da,
    ipda,
    list_of,
    lists,
    matched,
    others,
    placed,
    prefers,
    reporting,
    room,
)

Menu = Callable[[Institution], Formula]  # Says of an institution whether it is on the menu.


@definition
def wants(m: Market, mu: Matching, x: Agent, y: Agent) -> Formula:
    """x is not matched to y, but would take y: into a free seat, or in place of a present partner."""
    return ~matched(mu, x, y) & takes(m, x, y, mu)


def room_for(m: Market, mu: Matching, x: Agent, y: Agent) -> Formula:
    """x would have a free seat if it dropped the partners to whom it strictly prefers y."""
    return room(m, x, (matched(mu, x, z) & ~prefers(m, x, y, z) for z in others(x)))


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
    """a and h are a blocking pair: each wants the other."""
    return wants(m, mu, a, h) & wants(m, mu, h, a)


@definition
def stable(m: Market, mu: Matching) -> Formula:
    """A pair is matched exactly when each would take the other, given their partners under mu.

    So nobody has a partner whom they would drop, whether as unlisted or for lack of seats, and no pair blocks.
    """
    return every(
        same(matched(mu, a, h), takes(m, a, h, mu) & takes(m, h, a, mu)) for a in Applicant for h in Institution
    )


@definition
def tempts(m: Market, mu: Matching, nu: Matching, side: type[Agent]) -> Formula:
    """Some agent on this side, given its partners under mu, wants a partner that nu would give it."""
    return some(matched(nu, x, y) & wants(m, mu, x, y) for x in side for y in others(x))


@definition
def rivals(m: Market, mu: Matching, nu: Matching, side: type[Agent]) -> Formula:
    """nu is stable, and some agent on this side wants a partner that nu gives it and mu does not."""
    return tempts(m, mu, nu, side) & stable(m, nu)


@definition
def optimal(m: Market, mu: Matching, side: type[Agent]) -> Formula:
    """mu is the stable matching that everyone on this side likes best."""
    return stable(m, mu) & ~some(rivals(m, mu, nu, side) for nu in Matching)


@definition
def proposes(m: Market, x: Agent, y: Agent) -> Formula:
    """x proposes to y in the DA in which x's side proposes.

    In any order of proposals, those are x's partners at the end and all whom x would rather have. The theorem
    `da-proposals` proves this of the algorithm.
    """
    return takes(m, x, y, da(m) if isinstance(x, Applicant) else ipda(m))


@definition
def without(i: Applicant, formula: Formula) -> Formula:
    """The formula holds in the market without applicant i: "every applicant" and "some applicant" pass over her."""
    return restricted(formula, Applicant, lambda a: ~same(a, i))


@definition
def stable_without(m: Market, i: Applicant, mu: Matching) -> Formula:
    """mu leaves i out, and is stable in the market without her."""
    return ~placed(mu, i) & without(i, stable(m, mu))


@definition
def institution_optimal_without(m: Market, i: Applicant, mu: Matching) -> Formula:
    """mu is the institutions' best stable matching in the market without i, as in step 1 of alg:Phpm."""
    rival = some(without(i, tempts(m, mu, nu, Institution)) & stable_without(m, i, nu) for nu in Matching)
    return stable_without(m, i, mu) & ~rival


@definition
def dominates(m: Market, nu: Matching, mu: Matching) -> Formula:
    """nu is feasible and acceptable, and is better than mu for some applicant and worse for none."""
    possible = feasible(m, nu) & acceptable(m, nu)
    return possible & tempts(m, mu, nu, Applicant) & ~tempts(m, nu, mu, Applicant)


@definition
def pareto_efficient(m: Market, mu: Matching) -> Formula:
    """mu is feasible and acceptable, and nothing dominates it. Only the applicants' welfare counts."""
    return feasible(m, mu) & acceptable(m, mu) & ~some(dominates(m, nu, mu) for nu in Matching)


@definition
def on_menu(f: Mechanism, m: Market, i: Applicant, h: Institution) -> Formula:
    """def:menu. Some report wins h for i, while the others' reports stay as they are."""
    return some(matched(f(reporting(m, i, r)), i, h) for r in Preference)


def gets_favourite(f: Mechanism, m: Market, i: Applicant, menu: Menu) -> Formula:
    """i gets the institution on the menu that she ranks highest, or nothing if she lists none of them."""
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
    """Her true list gets i nothing that she does not list, and no other report r gets her a better match."""
    return every(no_regret(m, i, f(m), f(reporting(m, i, r))) for r in Preference)


@definition
def lifted(m: Market, up: Market, i: Applicant) -> Formula:
    """The market `up` has the same lists as m, except that some institutions may rank i higher, or newly list her."""

    def lifts(h: Institution, a: Applicant, b: Applicant) -> Formula:
        kept = same(prefers(m, h, a, b), prefers(up, h, a, b)) & same(lists(m, h, a), lists(up, h, a))
        no_lower = lists(up, h, i) & implies(prefers(up, h, a, i), prefers(m, h, a, i))
        return (same(a, i) | same(b, i) | kept) & implies(lists(m, h, i), no_lower)

    same_reports = every(same(list_of(m, a), list_of(up, a)) for a in Applicant)
    return same_reports & every(lifts(g, a, b) for g in Institution for a in Applicant for b in Applicant)


@definition
def gains(m: Market, x: Agent, old: Matching, new: Matching) -> Formula:
    """x is better off under the new matching than under the old, by its list in m. x must have just one seat.

    Either x gets a partner that it wants, or x is rid of a partner that it does not list and is left alone.
    """
    relieved = some(matched(old, x, y) & ~lists(m, x, y) for y in others(x)) & ~placed(new, x)
    return some(matched(new, x, y) & wants(m, old, x, y) for y in others(x)) | relieved


@definition
def unmoved(x: Agent, mu: Matching, nu: Matching) -> Formula:
    """x has the same partners under both matchings."""
    return every(same(matched(mu, x, y), matched(nu, x, y)) for y in others(x))


@definition
def possible(m: Market, mu: Matching) -> Formula:
    """The least that is asked of any mechanism: no institution is overfull, and each applicant lists her match."""
    return feasible(m, mu) & every(implies(matched(mu, a, h), lists(m, a, h)) for a in Applicant for h in Institution)


@definition
def non_wasteful(m: Market, mu: Matching) -> Formula:
    """mu is possible, and no applicant wants an institution that lists her and has a free seat."""

    def has_a_free_seat(h: Institution) -> Formula:
        return room(m, h, (matched(mu, b, h) for b in Applicant))

    waste = some(has_a_free_seat(h) & wants(m, mu, a, h) & lists(m, h, a) for h in Institution for a in Applicant)
    return possible(m, mu) & ~waste
