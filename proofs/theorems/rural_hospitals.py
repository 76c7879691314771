"""The rural hospitals theorem: each agent has the same number of partners in every stable matching.

Compare the applicant-optimal stable matching mu with any stable matching nu. Offered the pairs of both, institutions
keep only pairs of nu, so by the law of aggregate demand mu has no more pairs than nu. But mu places every applicant
whom nu places. So the two place the same applicants, and have equally many pairs.

The half about institutions is proved for priority lists with seats only. There each institution obeys the law of
aggregate demand by itself, so none has more in mu than in nu. The totals are equal, so each has the same number.
One with a free seat would take anyone whom it lists. Whoever it has in mu likes nu no better, so it has her in nu too.
"""

from functools import partial

from ...spec.definitions import stable, tempts, unmoved
from ...spec.logic.connectives import count, every, implies, same
from ...spec.logic.terms import Formula, Number
from ...spec.vocabulary import (
    Agent,
    Applicant,
    Institution,
    Matching,
    da,
    matched,
    others,
    pairs_of,
    placed,
    seats,
    within,
)
from ..kernel.inference import Proof, principle
from ..variables import h, i, m, mu, nu
from .choice_functions import DEMAND, FEWER, HARDER, any_rule, by_choice, by_lists, given, is_kept, union
from .da_optimal import OF_DA
from .finite import STRICT, no_more, zero_or_one
from .rules import SEATS_BEHAVE, SEATS_DEMAND, fills_free_seat, kept_at_h, partners, takes_listed

_PAIRS = Applicant, Institution
_MU_IS_BEST = stable(m, mu) & stable(m, nu) & ~tempts(m, mu, nu, Applicant)
_BOTH = union(pairs_of(mu), pairs_of(nu))
_by_counts = any_rule("well_behaved", "takes", "stable", "tempts")


def _total(mu: Matching) -> Number:
    return count(partial(matched, mu), *_PAIRS)


def as_many(mu: Matching, nu: Matching, x: Agent) -> Formula:
    return same(partners(mu, x), partners(nu, x))


_KEEPS_MU = every(implies(matched(mu, a, g), is_kept(pairs_of(mu))(a, g)) for a in Applicant for g in Institution)
_PICKS_NU = every(implies(is_kept(_BOTH)(a, g), matched(nu, a, g)) for a in Applicant for g in Institution)
_PICKS = by_choice(
    "institutions-pick",
    "Offered the applicant-optimal stable matching and another, the institutions keep only pairs of the other.",
    given(implies(_MU_IS_BEST, _KEEPS_MU & _PICKS_NU & within(pairs_of(mu), _BOTH))),
    HARDER[Applicant],
    FEWER[Institution].at(s=pairs_of(nu), t=_BOTH),
)
_no_larger = _by_counts(
    "best-is-no-larger",
    "So by the law of aggregate demand, the applicant-optimal matching has no more pairs than the other.",
    given(implies(_MU_IS_BEST, _total(mu) <= _total(nu))),
    _PICKS,
    DEMAND.at(s=pairs_of(mu), t=_BOTH),
    no_more(partial(matched, mu), is_kept(pairs_of(mu)), *_PAIRS),
    no_more(is_kept(_BOTH), partial(matched, nu), *_PAIRS),
)
_HER_COUNTS = zero_or_one(partial(matched, mu, i), Institution) & zero_or_one(partial(matched, nu, i), Institution)
_places_all = by_lists(
    "best-places-all",
    "Yet it places every applicant whom the other places.",
    implies(_MU_IS_BEST, partners(nu, i) <= partners(mu, i)),
    _HER_COUNTS,
    STRICT,
)
_same_applicants = _by_counts(
    "same-applicants",
    "So the two place the same applicants.",
    given(implies(_MU_IS_BEST, as_many(mu, nu, i) & (_total(nu) <= _total(mu)))),
    _no_larger,
    _places_all.for_all(i),
    principle("totals", Applicant, partial(matched, nu), partial(matched, mu)),
)
_no_fuller = _by_counts(
    "best-is-no-fuller",
    "With seats, the law of aggregate demand holds for h alone, so it is no fuller in the applicant-optimal matching.",
    given(implies(_MU_IS_BEST, partners(mu, h) <= partners(nu, h))),
    _PICKS,
    SEATS_DEMAND.at(s=pairs_of(mu), t=_BOTH),
    no_more(partial(matched, mu, h), kept_at_h(pairs_of(mu)), Applicant),
    no_more(kept_at_h(_BOTH), partial(matched, nu, h), Applicant),
)
_same_seats = _by_counts(
    "same-seats",
    "The totals are equal, so each institution fills the same number of seats in both.",
    given(implies(_MU_IS_BEST, as_many(mu, nu, h))),
    _no_fuller.for_all(h),
    _same_applicants,
    principle("totals", Institution, partial(matched, mu), partial(matched, nu)),
)


def _any_two(name: str, like_best: Proof, x: Agent) -> Proof:
    """Extends `like_best`, which compares the applicant-optimal matching with another, to any two stable ones."""
    like_da = like_best.at(mu=da(m)) & OF_DA.best
    return _by_counts(
        name,
        "An agent has as many partners in any stable matching as in DA's, and so the same number in any two.",
        given(implies(stable(m, mu) & stable(m, nu), as_many(mu, nu, x) & same(placed(mu, x), placed(nu, x)))),
        like_da & like_da.at(nu=mu),
        OF_DA.stable,
        zero_or_one(partial(matched, mu, x), others(x)) & zero_or_one(partial(matched, nu, x), others(x)),
    )


AS_MANY = {
    Applicant: _any_two("rural-applicants", _same_applicants, i),
    Institution: _any_two("rural-institutions", _same_seats, h),
}
SAME_APPLICANTS = _by_counts(
    "same-applicants-placed",
    "So every stable matching places the same applicants.",
    given(implies(stable(m, mu) & stable(m, nu), same(placed(mu, i), placed(nu, i)))),
    AS_MANY[Applicant],
)
_SAME_AGENTS = same(placed(mu, i), placed(nu, i)) & same(placed(mu, h), placed(nu, h))
RURAL_HOSPITALS = _by_counts(
    "rural-hospitals",
    "So with seats, which meet both conditions, every stable matching places the same agents and fills as many seats.",
    implies(stable(m, mu) & stable(m, nu), _SAME_AGENTS & as_many(mu, nu, h)),
    SAME_APPLICANTS,
    AS_MANY[Institution],
    SEATS_BEHAVE,
)

_keeps_hers = by_choice(
    "rural-keeps-hers",
    "If h has a free seat in nu, it has everyone whom it has in the applicant-optimal matching, or she would block nu.",
    given(implies(_MU_IS_BEST & (partners(nu, h) < seats(m, h)) & matched(mu, i, h), matched(nu, i, h))),
    HARDER[Applicant],
    fills_free_seat(nu),
    takes_listed(mu, h, i),
)
_like_best = (
    _by_counts(
        "rural-like-best",
        "It has equally many in both, so it has the same applicants.",
        given(implies(_MU_IS_BEST & (partners(nu, h) < seats(m, h)), unmoved(h, mu, nu))),
        _keeps_hers.for_all(i),
        _same_seats,
        no_more(partial(matched, mu, h), partial(matched, nu, h), Applicant),
    ).at(mu=da(m))
    & OF_DA.best
)
RURAL_HOSPITALS_SEATS = _by_counts(
    "rural-hospitals-seats",
    "So an institution with a free seat has DA's applicants in every stable matching.",
    implies(
        stable(m, mu) & stable(m, nu), as_many(mu, nu, h) & implies(partners(mu, h) < seats(m, h), unmoved(h, mu, nu))
    ),
    _like_best & _like_best.at(nu=mu),
    AS_MANY[Institution],
    OF_DA.stable,
    SEATS_BEHAVE,
)
