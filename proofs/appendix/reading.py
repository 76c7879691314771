"""Words for the two programs: reading a priority list from the top, and what an applicant makes of a proposal."""

from collections.abc import Callable

from ...spec.logic.connectives import every, implies, same
from ...spec.logic.terms import Formula
from ...spec.vocabulary import Agent, Applicant, Institution, Market, lists, prefers
from ..kernel.programs import Part, Record
from ..variables import m

Pairing = Callable[[Applicant, Institution], Formula]  # Says which applicant is paired with which institution.


def comes_next(has_read: Part, s: Record, h: Institution, d: Applicant) -> Formula:
    """d is the first on h's list whom h has not read."""
    are_read = every(implies(prefers(m, h, a, d), has_read(s, h, a)) for a in Applicant)
    return lists(m, h, d) & ~has_read(s, h, d) & are_read


def is_exhausted(has_read: Part, s: Record, h: Institution) -> Formula:
    return every(implies(lists(m, h, a), has_read(s, h, a)) for a in Applicant)


def reads(has_read: Part, s: Record, h: Institution, d: Applicant) -> Callable[[Agent, Agent], Formula]:
    """The new value of `has_read`, once h has read d."""
    return lambda g, a: has_read(s, g, a) | (same(g, h) & same(a, d))


def would_move(m: Market, pair: Pairing, d: Applicant, h: Institution) -> Formula:
    """d lists h, and prefers it to the institution that she is paired with, if any."""
    return lists(m, d, h) & every(implies(pair(d, g), prefers(m, d, h, g)) for g in Institution)


def for_pairs(claim: Callable[[Applicant, Institution], Formula]) -> Formula:
    return every(claim(a, g) for a in Applicant for g in Institution)
