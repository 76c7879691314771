"""The augmented market of sec:DPDA-Menu, as a relation between the market m and the market `aug`.

All markets of a formula have the same agents. So the agents that the paper adds are in m too, where no real agent lists
them, and i is in `aug`, where she lists nothing. A value of `Roles` says who is real, and who is added for whom.
"""

from collections.abc import Callable
from functools import reduce
from itertools import pairwise

from ...spec.logic.connectives import definition, every, implies, same, some
from ...spec.logic.terms import Formula, declare, variable
from ...spec.vocabulary import Agent, Applicant, Institution, Market, list_of, lists, others, prefers
from ..kernel.programs import Record


class Roles(Record): ...


aug, w = variable(Market, "aug"), variable(Roles, "w")
is_real = declare("is_real", Formula, (Roles, Applicant), (Roles, Institution))
d_try = declare("d_try", Applicant, (Roles, Institution))
d_fail = declare("d_fail", Applicant, (Roles, Institution))
h_try = declare("h_try", Institution, (Roles, Institution))
h_fail = declare("h_fail", Institution, (Roles, Institution))


def lists_exactly(m: Market, x: Agent, *entries: Agent) -> Formula:
    """x's whole list is these two or more entries, in this order."""
    no_other = every(implies(lists(m, x, y), reduce(Formula.__or__, (same(y, z) for z in entries))) for y in others(x))
    return reduce(Formula.__and__, (prefers(m, x, y, z) for y, z in pairwise(entries))) & no_other


@definition
def has_added_lists(aug: Market, w: Roles, h: Institution) -> Formula:
    return (
        lists_exactly(aug, d_try(w, h), h_try(w, h), h, h_fail(w, h))
        & lists_exactly(aug, d_fail(w, h), h_fail(w, h), h_try(w, h))
        & lists_exactly(aug, h_try(w, h), d_fail(w, h), d_try(w, h))
        & lists_exactly(aug, h_fail(w, h), d_try(w, h), d_fail(w, h))
    )


@definition
def has_four_for_each(w: Roles) -> Formula:
    """Those who are not real are the four who are added for each real institution. No two of them are the same."""

    def are_added(side: type[Agent], tries: Callable[..., Agent], fails: Callable[..., Agent]) -> Formula:
        def are_apart(h: Institution, g: Institution) -> Formula:
            is_shared = same(tries(w, h), tries(w, g)) | same(fails(w, h), fails(w, g))
            return ~same(tries(w, h), fails(w, g)) & implies(is_shared, same(h, g))

        def is_added(x: Agent) -> Formula:
            return some(is_real(w, h) & (same(x, tries(w, h)) | same(x, fails(w, h))) for h in Institution)

        apart = every(implies(is_real(w, h) & is_real(w, g), are_apart(h, g)) for h in Institution for g in Institution)
        return apart & every(same(~is_real(w, x), is_added(x)) for x in side)

    return are_added(Applicant, d_try, d_fail) & are_added(Institution, h_try, h_fail)


@definition
def replaces_her(m: Market, aug: Market, i: Applicant, w: Roles, h: Institution) -> Formula:
    """h's list in `aug` is its list in m, with its try applicant in place of i."""

    def is_other(a: Applicant) -> Formula:
        return is_real(w, a) & ~same(a, i)

    def stands_for(a: Applicant, b: Applicant) -> Formula:
        same_order = every(
            implies(
                is_other(c),
                same(prefers(aug, h, a, c), prefers(m, h, b, c)) & same(prefers(aug, h, c, a), prefers(m, h, c, b)),
            )
            for c in Applicant
        )
        return same(lists(aug, h, a), lists(m, h, b)) & same_order

    no_other = every(implies(lists(aug, h, a), is_other(a) | same(a, d_try(w, h))) for a in Applicant)
    return no_other & stands_for(d_try(w, h), i) & every(implies(is_other(a), stands_for(a, a)) for a in Applicant)


@definition
def keeps_to_the_real(m: Market, w: Roles) -> Formula:
    """In m, a real agent lists only real agents."""
    return every(
        implies(is_real(w, a) & lists(m, a, h), is_real(w, h)) & implies(is_real(w, h) & lists(m, h, a), is_real(w, a))
        for a in Applicant
        for h in Institution
    )


@definition
def keeps_the_others(m: Market, aug: Market, i: Applicant, w: Roles) -> Formula:
    """In `aug`, i lists nothing, and the other real applicants keep their lists."""
    kept = every(implies(is_real(w, a) & ~same(a, i), same(list_of(aug, a), list_of(m, a))) for a in Applicant)
    return is_real(w, i) & ~some(lists(aug, i, h) for h in Institution) & kept


@definition
def augments(m: Market, aug: Market, i: Applicant, w: Roles) -> Formula:
    """`aug` is the paper's P', for the applicant i of the market m."""
    for_each = every(
        implies(is_real(w, h), has_added_lists(aug, w, h) & replaces_her(m, aug, i, w, h)) for h in Institution
    )
    return has_four_for_each(w) & keeps_to_the_real(m, w) & keeps_the_others(m, aug, i, w) & for_each
