"""Priority lists with seats, and sequences of rules, satisfy substitutability and the law of aggregate demand.

An institution with seats takes an applicant if it lists her and fewer better applicants are on offer than it has seats.
Withdrawing other offers can only lower that count, which gives substitutability. With more offers it either still keeps
everyone that it kept, or turns away someone whom it lists and so is full. That gives the law of aggregate demand.
`with_seats` uses this to turn any theorem about choice functions into one about seats.

Pools choose in turn: one rule chooses first, and the next chooses from the offers that are left. With more offers the
first rule keeps no fewer and leaves a larger set for the second, so the two conditions carry over.
"""

from functools import partial

from ...spec.choice import aggregate_demand, how_many_kept, kept, no_other_offer, substitutes, takes, well_behaved
from ...spec.definitions import stable
from ...spec.logic.connectives import count, definition, every, implies, same
from ...spec.logic.terms import Formula, Number, subterms, variable
from ...spec.vocabulary import (
    Agent,
    Applicant,
    Institution,
    Market,
    Matching,
    Offers,
    among,
    first,
    list_of,
    lists,
    matched,
    others,
    pairs_of,
    pairs_where,
    placed,
    prefers,
    seats,
    within,
)
from ..kernel.inference import Proof, principle, step
from ..kernel.principles import Predicate
from ..kernel.smtlib import Encoding, Markets
from ..variables import h, i, m, mu, s, t
from .choice_functions import DEMAND, FEWER, IRRELEVANT, SUBSTITUTES, any_rule, by_choice, conclusion_of, is_kept
from .finite import STRICT, is_last, last, least, no_more, one_more

# In these steps, the solver knows that everyone chooses by a list and seats.
by_seats = partial(step, encoding=Encoding(Markets.SEATS))


def ahead(s: Offers, x: Agent, y: Agent) -> Predicate:
    """The agents on offer to x in s whom x prefers to y."""
    return lambda z: among(s, x, z) & prefers(m, x, z, y)


def takes_better(mu: Matching, x: Agent, y: Agent, z: Agent) -> Proof:
    return by_seats(
        "takes-better",
        "An agent that would take someone would take anyone whom it prefers.",
        implies(takes(m, x, y, mu) & prefers(m, x, z, y), takes(m, x, z, mu)),
        no_more(ahead(pairs_of(mu), x, z), ahead(pairs_of(mu), x, y), others(x)),
        STRICT,
    )


def takes_listed(mu: Matching, x: Agent, y: Agent) -> Proof:
    return by_seats("listed", "An agent takes only those whom it lists.", implies(takes(m, x, y, mu), lists(m, x, y)))


def partners(mu: Matching, x: Agent) -> Number:
    return count(partial(matched, mu, x), others(x))


def fills_free_seat(mu: Matching) -> Proof:
    return by_seats(
        "free-seat",
        "An institution with a free seat would take anyone whom it lists.",
        implies(lists(m, h, i) & (partners(mu, h) < seats(m, h)), takes(m, h, i, mu)),
        no_more(ahead(pairs_of(mu), h, i), partial(matched, mu, h), Applicant),
    )


def kept_at_h(s: Offers) -> Predicate:
    return lambda a: kept(m, s, h, a)


def kept_by_h(s: Offers) -> Number:
    return count(kept_at_h(s), Applicant)


_NO_OTHERS_IN_S = every(implies(among(s, a, h), among(t, a, h) | same(a, i)) for a in Applicant)
SEATS_SUBSTITUTE = by_seats(
    "seats-substitute",
    "If h takes i, it takes her when it has fewer other offers, since no more are then ahead of her.",
    implies(_NO_OTHERS_IN_S & takes(m, h, i, t), takes(m, h, i, s)),
    no_more(ahead(s, h, i), ahead(t, h, i), Applicant),
    STRICT,
)


_fits = by_seats(
    "seats-suffice",
    "h keeps no more than its seats, since the others whom it keeps are ahead of the last one.",
    implies(is_last(list_of(m, h), i, kept_at_h(s)), kept_by_h(s) <= seats(m, h)),
    one_more(kept_at_h(s), ahead(s, h, i), i),
    STRICT,
)
FITS = by_choice(
    "fits",
    "So a stable matching that places anyone at h does not overfill it.",
    implies(stable(m, mu) & placed(mu, h), partners(mu, h) <= seats(m, h)),
    (_fits.at(s=pairs_of(mu)) & takes_listed(mu, h, i)).for_all(i),
    last(list_of(m, h), Applicant, kept_at_h(pairs_of(mu))),
    no_more(partial(matched, mu, h), kept_at_h(pairs_of(mu)), Applicant),
)


def _seats_demand() -> Proof:
    def turned_away(a: Agent) -> Formula:
        return among(t, h, a) & ~takes(m, h, a, t)

    fills = by_seats(
        "seats-filled",
        "If h rejects someone whom it lists, it is full: it keeps all who are ahead of the best such applicant.",
        implies(first(list_of(m, h), i, turned_away), seats(m, h) <= kept_by_h(t)),
        no_more(ahead(t, h, i), kept_at_h(t), Applicant),
        STRICT,
    )
    listed = by_seats("seats-listed", "h takes only those whom it lists.", implies(takes(m, h, i, s), lists(m, h, i)))
    return by_choice(
        "seats-demand",
        "So with more offers h keeps no fewer: it keeps all whom it kept, or it is full.",
        implies(within(s, t), kept_by_h(s) <= kept_by_h(t)),
        (fills & _fits & listed).for_all(i),
        least(list_of(m, h), Applicant, turned_away),
        last(list_of(m, h), Applicant, kept_at_h(s)),
        no_more(kept_at_h(s), kept_at_h(t), Applicant),
    )


SEATS_DEMAND = _seats_demand()
_for_all_offers = any_rule("substitutes", "aggregate_demand", "in_turn")
SEATS_BEHAVE = _for_all_offers(
    "seats-behave",
    "So priority lists with seats satisfy substitutability and the law of aggregate demand.",
    well_behaved(m),
    by_choice(
        "seats-together",
        "Both conditions hold for each institution, and so for all of them together.",
        substitutes(m, s, t) & aggregate_demand(m, s, t),
        SEATS_SUBSTITUTE.for_all(i, h),
        SEATS_DEMAND.for_all(h),
        principle("totals", Institution, is_kept(s), is_kept(t)),
    ).for_all(s, t),
)


def with_seats(name: str, theorem: Proof) -> Proof:
    """From a theorem that states `given(p)`, proves p itself for priority lists with seats."""
    hidden = {part.label.name for part in subterms(theorem.statement) if part.label} - {"implies"}
    says = "So it holds for priority lists with seats, which meet both conditions."
    return any_rule(*sorted(hidden))(name, says, conclusion_of(theorem), theorem, SEATS_BEHAVE)


@definition
def left_by(m: Market, s: Offers) -> Offers:
    """The offers in s that the institutions of m reject."""
    return pairs_where(lambda a, g: among(s, a, g) & ~takes(m, g, a, s))


@definition
def takes_in_turn(m: Market, early: Market, late: Market, s: Offers) -> Formula:
    return every(
        same(takes(m, g, a, s), takes(early, g, a, s) | takes(late, g, a, left_by(early, s)))
        for a in Applicant
        for g in Institution
    )


@definition
def in_turn(m: Market, early: Market, late: Market) -> Formula:
    """The institutions of m choose as those of `early` do, and then from the rest as those of `late` do."""
    return every(takes_in_turn(m, early, late, u) for u in Offers)


def _turns_behave() -> Proof:
    early, late = variable(Market, "early"), variable(Market, "late")
    parts_behave = well_behaved(early) & well_behaved(late)
    here = takes_in_turn(m, early, late, s) & takes_in_turn(m, early, late, t)
    rest_s, rest_t = left_by(early, s), left_by(early, t)
    kept_in_turn = how_many_kept(early, s) + how_many_kept(late, rest_s)
    adds_up = by_choice(
        "turns-add-up",
        "The number kept is the number that the first rule keeps, plus the number that the second keeps of the rest.",
        implies(takes_in_turn(m, early, late, s), same(how_many_kept(m, s), kept_in_turn)),
        principle("counting", (Applicant, Institution), is_kept(s), is_kept(s, early), is_kept(rest_s, late)),
    )
    demand = any_rule("well_behaved", "takes_in_turn")(
        "turns-demand",
        "The law of aggregate demand holds: of more offers, the first rule keeps no fewer and leaves all that it left.",
        implies(parts_behave & here, aggregate_demand(m, s, t)),
        adds_up & adds_up.at(s=t),
        (FEWER[Institution] & DEMAND).at(m=early),
        DEMAND.at(m=late, s=rest_s, t=rest_t),
    )
    the_rest = pairs_where(lambda a, g: among(s, a, g) & ~(same(a, i) & same(g, h)))
    still_rejected = every(
        implies(among(the_rest, a, g) & among(rest_s, a, g), among(rest_t, a, g))
        for a in Applicant
        for g in Institution
    )
    leaves_more = by_choice(
        "turns-leave-more",
        "If the first rule rejects i from s, and t has the rest of s, its other rejections from s also stand in t.",
        implies(well_behaved(early) & within(the_rest, t) & ~takes(early, h, i, s), still_rejected),
        IRRELEVANT[Institution].at(m=early, s=the_rest, t=s),
        FEWER[Institution].at(m=early, s=the_rest),
    )
    one_pair = by_choice(
        "turns-substitute",
        "So if either rule takes i from more offers, one of them takes her from fewer.",
        implies(parts_behave & here & no_other_offer(s, t, i, h) & takes(m, h, i, t), takes(m, h, i, s)),
        leaves_more,
        SUBSTITUTES.at(m=early),
        SUBSTITUTES.at(m=late, s=rest_s, t=rest_t),
    )
    both = any_rule("well_behaved", "takes", "takes_in_turn", "aggregate_demand", "no_other_offer")(
        "turns-together",
        "So substitutability and the law of aggregate demand hold for s and t.",
        implies(parts_behave & in_turn(m, early, late), substitutes(m, s, t) & aggregate_demand(m, s, t)),
        one_pair.for_all(i, h),
        demand,
    )
    goal = implies(parts_behave & in_turn(m, early, late), well_behaved(m))
    return _for_all_offers("turns-behave", "So the rules in turn meet both conditions.", goal, both.for_all(s, t))


TURNS_BEHAVE = _turns_behave()
