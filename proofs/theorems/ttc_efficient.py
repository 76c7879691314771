"""Top trading cycles is Pareto-efficient for applicants, with one seat each.

Take a possible matching nu that is no worse than TTC's for any applicant. By induction on the run, nu gives each
applicant who has left exactly what she left with. For if that holds so far, whatever nu gives a remaining applicant is
still available, and she leaves with the best that is available. So nu is TTC's matching, and is better for nobody.
"""

from ...spec.definitions import acceptable, dominates, feasible, pareto_efficient, tempts
from ...spec.logic.connectives import definition, every, implies, same, some
from ...spec.logic.terms import Formula
from ...spec.vocabulary import Applicant, Institution, Market, Matching, lists, matched, ttc
from ..kernel.inference import axiom, runs, step
from ..kernel.processes import TTC, Trades, left, taking, took, trade
from ..variables import h, i, m, nu
from .finite import STRICT, pigeonhole
from .ttc_menu import ENDS, TIDY, TTC_ORDER, can_point, in_every_run, s, t

_END = TTC.end()
_AT_THE_END = ENDS & axiom("some-cycle").at(s=_END).for_all(i) & axiom("ttc-outcome").for_all(i, h)


@definition
def valid(m: Market, s: Trades) -> Formula:
    """Those who trade list each other, and nobody trades twice."""

    def fits(a: Applicant, g: Institution) -> Formula:
        once = every(implies(took(s, a, k), same(g, k)) for k in Institution)
        alone = every(implies(took(s, b, g), same(a, b)) for b in Applicant)
        return lists(m, a, g) & lists(m, g, a) & once & alone

    return every(implies(took(s, a, g), fits(a, g)) for a in Applicant for g in Institution)


@definition
def spent(m: Market, s: Trades) -> Formula:
    """An institution that has left has been taken, or lists nobody who remains."""
    return every(
        implies(left(s, g) & lists(m, g, a) & ~left(s, a), some(took(s, b, g) for b in Applicant))
        for a in Applicant
        for g in Institution
    )


@definition
def follows(s: Trades, nu: Matching) -> Formula:
    """nu gives each applicant who has left what she left with."""
    return every(implies(left(s, a), same(matched(nu, a, g), took(s, a, g))) for a in Applicant for g in Institution)


_valid = in_every_run("valid", "The trades form a valid matching.", lambda s: valid(m, s), TIDY, STRICT)
_H_LEAVES = trade(m, s, t) & left(t, h) & ~left(s, h)
_taken = step(
    "pointed-at",
    "An institution that leaves while it can point to someone is on a cycle, and so is taken.",
    implies(_H_LEAVES & lists(m, h, i) & ~left(s, i), some(took(t, b, h) for b in Applicant)),
    pigeonhole(taking(m, s, t)),
    can_point(s, h),
)
_spent = in_every_run(
    "spent",
    "So an institution that has left was taken, or lists nobody who remains.",
    lambda s: spent(m, s),
    _taken.for_all(i, h),
)
_NO_WORSE = feasible(m, nu) & acceptable(m, nu) & ~tempts(m, nu, ttc(m), Applicant)
_still_open = step(
    "still-open",
    "Let nu be no worse than TTC for anyone, and agree with the run so far. If i remains, so does her match in nu.",
    implies(TTC.reaches(s) & _NO_WORSE & follows(s, nu) & matched(nu, i, h) & ~left(s, i), ~left(s, h)),
    _spent,
    TIDY,
)
_SHE_LEAVES = TTC.reaches(s) & trade(m, s, t) & _NO_WORSE & follows(s, nu) & left(t, i) & ~left(s, i)
_picks = step(
    "picks-the-same",
    "She leaves with the best that is open to her, so nu gives her the same.",
    implies(_SHE_LEAVES, same(matched(nu, i, h), took(t, i, h))),
    _still_open.for_all(h),
    runs(TTC, s, t) & TTC_ORDER.at(s=t).for_all(h),
    can_point(s, i),
    TIDY,
    STRICT,
)
_follows = in_every_run(
    "follows", "So nu agrees with the whole run.", lambda s: implies(_NO_WORSE, follows(s, nu)), _picks.for_all(i, h)
)
_undominated = step(
    "undominated", "So nu does not dominate TTC.", ~dominates(m, nu, ttc(m)), _follows.at(s=_END), _AT_THE_END
)
TTC_PARETO = step(
    "ttc-pareto",
    "So TTC is Pareto-efficient.",
    pareto_efficient(m, ttc(m)),
    _undominated.for_all(nu),
    _valid.at(s=_END),
    _AT_THE_END,
)
