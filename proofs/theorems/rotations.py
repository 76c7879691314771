"""A stable matching with no rotation is optimal. Every bounded check of DA relies on this.

Say that the applicants are the side in question. An institution's best admirer is its favourite among those who want
it. It points to the institution that this admirer would drop for it, and a rotation is a cycle of such arrows.

Let mu be stable, and nu the applicant-optimal stable matching. If an institution has a new partner in nu, then so has
its best admirer. By the rural hospitals theorem, the admirer drops an institution, and that one has a new partner too.
So the arrows from such institutions never end, and must contain a cycle. With no rotation, then, nu has no new pair.
The proof serves both sides, with any numbers of seats.
"""

from functools import partial

from ...spec.certificates import best_admirer, leads_to, rotation_free, would_drop
from ...spec.choice import takes
from ...spec.definitions import optimal, stable, tempts, wants
from ...spec.logic.connectives import definition, implies, some
from ...spec.logic.terms import Formula, variable
from ...spec.vocabulary import Agent, Applicant, Matching, list_of, matched, others, pairs_of, prefers
from ..kernel.inference import Proof, principle
from ..variables import m, mu, nu
from .choice_functions import HARDER, any_rule, given
from .da_optimal import OF_DA, OF_IPDA, Correctness
from .finite import STRICT, is_last, last, least, no_more
from .rules import SEATS_BEHAVE, ahead, by_seats, takes_better, takes_listed
from .rural_hospitals import AS_MANY, as_many

_in_outline = any_rule("well_behaved", "stable", "tempts", "leads_to", "has_new")
_by_choice = any_rule("well_behaved", "takes", "would_drop")


@definition
def has_new(mu: Matching, nu: Matching, x: Agent) -> Formula:
    """x has a partner in nu that it lacks in mu."""
    return some(matched(nu, x, y) & ~matched(mu, x, y) for y in others(x))


def _swaps(x: Agent) -> Proof:
    return any_rule("takes")(
        "swaps",
        "An agent that has equally many partners in two matchings, and loses one, gains one.",
        implies(as_many(mu, nu, x) & has_new(nu, mu, x), has_new(mu, nu, x)),
        no_more(partial(matched, nu, x), partial(matched, mu, x), others(x)),
    )


def _has_changed(x: Agent, y: Agent) -> Proof:
    return by_seats(
        "has-changed",
        "An agent that would take someone at mu, but not at nu, has a new partner in nu.",
        implies(takes(m, x, y, mu) & ~takes(m, x, y, nu), has_new(mu, nu, x)),
        no_more(ahead(pairs_of(nu), x, y), ahead(pairs_of(mu), x, y), others(x)),
    )


def _is_full(x: Agent, z: Agent) -> Proof:
    in_mu, in_nu = partial(matched, mu, x), partial(matched, nu, x)

    def no_worse(y: Agent) -> Formula:
        return in_mu(y) & ~prefers(m, x, z, y)

    return by_seats(
        "is-full",
        "If an agent has as many partners in nu, and would refuse its worst partner in mu there, it is full in mu.",
        implies(as_many(mu, nu, x) & is_last(list_of(m, x), z, in_mu) & ~takes(m, x, z, nu), would_drop(m, mu, x, z)),
        no_more(ahead(pairs_of(nu), x, z), in_nu, others(x)),
        no_more(in_mu, no_worse, others(x)),
        STRICT,
    )


def _certificate(name: str, theorems: Correctness) -> Proof:
    side = theorems.side
    x, w = variable(side, "x"), variable(side, "w")
    other = others(x)
    y, z = variable(other, "y"), variable(other, "z")
    nu_is_best = stable(m, mu) & stable(m, nu) & ~tempts(m, nu, mu, side)
    counts = {sort: AS_MANY[sort].at(**{"i" if sort is Applicant else "h": v}) for sort, v in ((side, x), (other, z))}
    moves = _by_choice(
        f"{name}-admirer-moves",
        "If y has a new partner in the optimal stable matching, so has its best admirer: its favourite of those who "
        "want it.",
        given(implies(nu_is_best & has_new(mu, nu, y) & best_admirer(m, mu, y, x), has_new(mu, nu, x))),
        HARDER[side].at(mu=nu, nu=mu),
        takes_better(nu, y, w, x).for_all(w),
        _has_changed(x, y),
        takes_listed(nu, y, w).for_all(w),
        STRICT,
    )
    drops = _by_choice(
        f"{name}-admirer-drops",
        "So that admirer is full, and loses its worst partner.",
        given(
            implies(nu_is_best & has_new(mu, nu, x), some(would_drop(m, mu, x, v) & has_new(nu, mu, v) for v in other))
        ),
        counts[side] & _swaps(x).at(mu=nu, nu=mu),
        _is_full(x, z).for_all(z),
        last(list_of(m, x), other, partial(matched, mu, x)),
        takes_listed(mu, x, y).for_all(y),
        takes_better(nu, x, y, z).for_all(y, z),
        STRICT,
    )
    admired = _by_choice(
        f"{name}-admired",
        "If y has a new partner in the optimal matching, that partner wants y, so y has a best admirer.",
        given(implies(nu_is_best & has_new(mu, nu, y), some(best_admirer(m, mu, y, v) for v in side))),
        HARDER[side].at(mu=nu, nu=mu),
        takes_listed(nu, y, w).for_all(w),
        least(list_of(m, y), side, lambda v: wants(m, mu, v, y)),
    )
    goes_on = any_rule("well_behaved", "stable", "tempts", "has_new", "best_admirer", "would_drop")(
        f"{name}-goes-on",
        "The agent whom the admirer drops has a new partner too, so each such agent leads to another.",
        given(
            implies(nu_is_best & has_new(mu, nu, y), some(has_new(mu, nu, v) & leads_to(m, mu, y, v) for v in other))
        ),
        admired,
        (moves & drops).for_all(x),
        (counts[other] & _swaps(z)).for_all(z),
    )
    no_gain = _in_outline(
        f"{name}-no-gain",
        "Those arrows would contain a cycle, which is a rotation. So with none, the optimal matching has no new pair.",
        given(implies(rotation_free(m, mu, side) & nu_is_best, ~some(has_new(mu, nu, v) for v in other))),
        goes_on.for_all(y),
        principle("closed-walk", other, partial(leads_to, m, mu), partial(has_new, mu, nu)),
    )
    as_good = _by_choice(
        f"{name}-as-good",
        "So nobody on this side prefers another stable matching to one with no rotation.",
        given(implies(rotation_free(m, mu, side) & stable(m, nu), ~tempts(m, mu, nu, side))),
        no_gain.at(nu=theorems.outcome) & theorems.stable & theorems.best.at(nu=mu) & theorems.best,
        HARDER[side].at(nu=theorems.outcome),
    )
    goal = implies(rotation_free(m, mu, side), optimal(m, mu, side))
    return _in_outline(f"{name}-certificate", "So it is optimal.", goal, as_good.for_all(nu), SEATS_BEHAVE)


ROTATIONS = _certificate("applicants", OF_DA) & _certificate("institutions", OF_IPDA)
