"""The markets of the impossibility theorem (sec:proof-of-MTR-DA-LB), as a hypothesis on a market.

A cycle is named by its applicant d, the paper's d_j. It also has `twin(w, d)`, `home(w, d)` and `away(w, d)`, which
are d_j', h_j and h_j'. A value w of `Cycles` says which cycles there are, and which of them are the top ones.

This is the paper's set S', and a little more: there may be any numbers of top and of bottom cycles, and where the paper
fixes an order among them, any order will do. The set S is where each top applicant lists her `away`.
"""

from ...spec.logic.connectives import definition, every, implies, same, some
from ...spec.logic.terms import Formula, declare, variable
from ...spec.vocabulary import Applicant, Institution, Market, Preference, da, lists, matched, prefers, reporting
from ..kernel.programs import Record
from .augmented import lists_exactly


class Cycles(Record): ...


w = variable(Cycles, "w")
is_top = declare("is_top", Formula, (Cycles, Applicant))
is_bottom = declare("is_bottom", Formula, (Cycles, Applicant))
twin = declare("twin", Applicant, (Cycles, Applicant))
home = declare("home", Institution, (Cycles, Applicant))
away = declare("away", Institution, (Cycles, Applicant))


def heads(w: Cycles, d: Applicant) -> Formula:
    return is_top(w, d) | is_bottom(w, d)


@definition
def splits_into_cycles(w: Cycles, i: Applicant) -> Formula:
    """Every agent but i has exactly one role, in exactly one cycle."""

    def are_apart(d: Applicant, e: Applicant) -> Formula:
        is_shared = same(twin(w, d), twin(w, e)) | same(home(w, d), home(w, e)) | same(away(w, d), away(w, e))
        return ~same(twin(w, d), e) & ~same(home(w, d), away(w, e)) & implies(is_shared, same(d, e))

    def has_a_cycle(a: Applicant) -> Formula:
        return heads(w, a) | some(heads(w, d) & same(a, twin(w, d)) for d in Applicant)

    return (
        every(implies(heads(w, d) & heads(w, e), are_apart(d, e)) for d in Applicant for e in Applicant)
        & every(~(is_top(w, a) & is_bottom(w, a)) & same(has_a_cycle(a), ~same(a, i)) for a in Applicant)
        & every(some(heads(w, d) & (same(h, home(w, d)) | same(h, away(w, d))) for d in Applicant) for h in Institution)
    )


@definition
def has_twins_lists(m: Market, w: Cycles, d: Applicant) -> Formula:
    return lists_exactly(m, twin(w, d), away(w, d), home(w, d)) & lists_exactly(m, away(w, d), d, twin(w, d))


@definition
def has_top_lists(m: Market, w: Cycles, i: Applicant, d: Applicant) -> Formula:
    """d lists her home, then the homes of any bottom cycles (the paper's B_j), and then perhaps her `away`."""

    def is_in_place(h: Institution) -> Formula:
        is_below = some(is_bottom(w, e) & same(h, home(w, e)) for e in Applicant) & ~prefers(m, d, away(w, d), h)
        return same(h, home(w, d)) | (prefers(m, d, home(w, d), h) & (is_below | same(h, away(w, d))))

    hers = lists(m, d, home(w, d)) & every(implies(lists(m, d, h), is_in_place(h)) for h in Institution)
    return hers & lists_exactly(m, home(w, d), twin(w, d), i, d)


@definition
def has_bottom_lists(m: Market, w: Cycles, d: Applicant) -> Formula:
    """d's home lists her twin, then all the top applicants, and then her."""
    h = home(w, d)
    between = every(implies(is_top(w, a), prefers(m, h, twin(w, d), a) & prefers(m, h, a, d)) for a in Applicant)
    no_other = every(implies(lists(m, h, a), is_top(w, a) | same(a, d) | same(a, twin(w, d))) for a in Applicant)
    return prefers(m, h, twin(w, d), d) & between & no_other & lists_exactly(m, d, h, away(w, d))


@definition
def in_family(m: Market, w: Cycles, i: Applicant) -> Formula:
    """m is a market of the family. i's own list may be anything."""
    return (
        splits_into_cycles(w, i)
        & every(implies(heads(w, d), has_twins_lists(m, w, d)) for d in Applicant)
        & every(implies(is_top(w, d), has_top_lists(m, w, i, d)) for d in Applicant)
        & every(implies(is_bottom(w, d), has_bottom_lists(m, w, d)) for d in Applicant)
    )


@definition
def same_outcomes(m: Market, other: Market, i: Applicant) -> Formula:
    """Each report of i's gives the same matching in both markets."""
    return every(
        same(matched(da(reporting(m, i, q)), x, g), matched(da(reporting(other, i, q)), x, g))
        for q in Preference
        for x in Applicant
        for g in Institution
    )
