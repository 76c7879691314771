"""A stable matching with no rotation is optimal, with any seats. Every bounded check of DA leans on this."""

from functools import partial

from ...spec.certificates import best_admirer, leads_to, rotation_free, would_drop
from ...spec.choice import takes
from ...spec.definitions import optimal, stable, tempts, wants
from ...spec.logic.connectives import definition, implies, some
from ...spec.logic.terms import Formula, variable
from ...spec.vocabulary import (
    Agent,
    Applicant,
    Institution,
    Matching,
    Mechanism,
    da,
    ipda,
    list_of,
    lists,
    matched,
    others,
    pairs_of,
    prefers,
)
from ..kernel.inference import Proof, principle
from .choice_functions import HARDER, any_rule, given, m, mu, nu
from .da_optimal import OF_SIDE
from .finite import STRICT, is_last, last, least, no_more
from .rules import SEATS_BEHAVE, ahead, by_seats
from .rural_hospitals import AS_MANY, as_many

_in_outline = any_rule("well_behaved", "stable", "tempts", "leads_to", "gains")
_by_choice = any_rule("well_behaved", "takes", "would_drop")


@definition
def gains(mu: Matching, nu: Matching, x: Agent) -> Formula:
    """x has a partner in nu that it lacks in mu."""
    return some(matched(nu, x, y) & ~matched(mu, x, y) for y in others(x))


def _swaps(x: Agent) -> Proof:
    return any_rule("takes")(
        "swaps",
        "Whoever has as many partners in both, and loses one, gains one.",
        implies(as_many(mu, nu, x) & gains(nu, mu, x), gains(mu, nu, x)),
        no_more(partial(matched, nu, x), partial(matched, mu, x), others(x)),
    )


def _takes_better(x: Agent, y: Agent, z: Agent) -> Proof:
    return by_seats(
        "takes-better",
        "Whoever takes one takes a better one.",
        implies(takes(m, x, y, nu) & prefers(m, x, z, y), takes(m, x, z, nu)),
        no_more(ahead(pairs_of(nu), x, z), ahead(pairs_of(nu), x, y), others(x)),
        STRICT,
    )


def _listed(x: Agent, y: Agent) -> Proof:
    return by_seats("listed", "One takes only those whom one lists.", implies(takes(m, x, y, mu), lists(m, x, y)))


def _has_changed(x: Agent, y: Agent) -> Proof:
    return by_seats(
        "has-changed",
        "Whoever would take y in one matching, and not in the other, has a new partner there.",
        implies(takes(m, x, y, mu) & ~takes(m, x, y, nu), gains(mu, nu, x)),
        no_more(ahead(pairs_of(nu), x, y), ahead(pairs_of(mu), x, y), others(x)),
    )


def _is_full(x: Agent, z: Agent) -> Proof:
    in_mu, in_nu = partial(matched, mu, x), partial(matched, nu, x)

    def no_worse(y: Agent) -> Formula:
        return in_mu(y) & ~prefers(m, x, z, y)

    return by_seats(
        "is-full",
        "Whoever would turn down its worst partner in a matching of the same size is full.",
        implies(as_many(mu, nu, x) & is_last(list_of(m, x), z, in_mu) & ~takes(m, x, z, nu), would_drop(m, mu, x, z)),
        no_more(ahead(pairs_of(nu), x, z), in_nu, others(x)),
        no_more(in_mu, no_worse, others(x)),
        STRICT,
    )


def _certificate(name: str, f: Mechanism, side: type[Agent], other: type[Agent]) -> Proof:
    x, w = variable(side, "x"), variable(side, "w")
    y, z = variable(other, "y"), variable(other, "z")
    possible = stable(m, mu) & stable(m, nu)
    nu_is_best = possible & ~tempts(m, nu, mu, side)
    counts = {sort: AS_MANY[sort].at(**{"i" if sort is Applicant else "h": v}) for sort, v in ((side, x), (other, z))}
    moves = _by_choice(
        f"{name}-admirer-moves",
        "If y has a new partner in the best stable matching, then so has its best admirer.",
        given(implies(nu_is_best & gains(mu, nu, y) & best_admirer(m, mu, y, x), gains(mu, nu, x))),
        HARDER[side].at(mu=nu, nu=mu),
        _takes_better(y, w, x).for_all(w),
        _has_changed(x, y),
        _listed(y, w).at(mu=nu).for_all(w),
        STRICT,
    )
    drops = _by_choice(
        f"{name}-admirer-drops",
        "So that admirer is full, and loses its worst partner.",
        given(implies(nu_is_best & gains(mu, nu, x), some(would_drop(m, mu, x, v) & gains(nu, mu, v) for v in other))),
        counts[side] & _swaps(x).at(mu=nu, nu=mu),
        _is_full(x, z).for_all(z),
        last(list_of(m, x), other, partial(matched, mu, x)),
        _listed(x, y).for_all(y),
        _takes_better(x, y, z).for_all(y, z),
        STRICT,
    )
    admired = _by_choice(
        f"{name}-admired",
        "A new partner is an admirer, so there is a best one.",
        given(implies(nu_is_best & gains(mu, nu, y), some(best_admirer(m, mu, y, v) for v in side))),
        HARDER[side].at(mu=nu, nu=mu),
        _listed(y, w).at(mu=nu).for_all(w),
        least(list_of(m, y), side, lambda v: wants(m, mu, v, y)),
    )
    goes_on = any_rule("well_behaved", "stable", "tempts", "gains", "best_admirer", "would_drop")(
        f"{name}-goes-on",
        "The one who is dropped has a new partner too, so the arrows never stop.",
        given(implies(nu_is_best & gains(mu, nu, y), some(gains(mu, nu, v) & leads_to(m, mu, y, v) for v in other))),
        admired,
        (moves & drops).for_all(x),
        (counts[other] & _swaps(z)).for_all(z),
    )
    no_gain = _in_outline(
        f"{name}-no-gain",
        "That would be a rotation. So without one, the best stable matching has no other pair.",
        given(implies(rotation_free(m, mu, side) & nu_is_best, ~some(gains(mu, nu, v) for v in other))),
        goes_on.for_all(y),
        principle("closed-walk", other, partial(leads_to, m, mu), partial(gains, mu, nu)),
    )
    theorems = OF_SIDE[side]
    as_good = _by_choice(
        f"{name}-as-good",
        "So it is as good as that one for this side.",
        given(implies(rotation_free(m, mu, side) & stable(m, nu), ~tempts(m, mu, nu, side))),
        no_gain.at(nu=f(m)) & theorems.stable & theorems.best.at(nu=mu) & theorems.best,
        HARDER[side].at(nu=f(m)),
    )
    goal = implies(rotation_free(m, mu, side), optimal(m, mu, side))
    return _in_outline(f"{name}-certificate", "So it is optimal.", goal, as_good.for_all(nu), SEATS_BEHAVE)


ROTATIONS = _certificate("applicants", da, Applicant, Institution) & _certificate(
    "institutions", ipda, Institution, Applicant
)
