"""The rules meet the conditions: a list with any number of seats, and one rule followed by another."""

from functools import partial

from ...spec.choice import aggregate_demand, how_many_kept, kept, no_other_offer, substitutes, takes, well_behaved
from ...spec.logic.connectives import count, definition, every, implies, same
from ...spec.logic.terms import Formula, Number, subterms, variable
from ...spec.vocabulary import (
    Agent,
    Applicant,
    Institution,
    Market,
    Offers,
    among,
    first,
    list_of,
    lists,
    pairs_where,
    prefers,
    seats,
    within,
)
from ..kernel.inference import Proof, principle, step
from ..kernel.principles import Predicate
from ..kernel.smtlib import Encoding, Markets
from .choice_functions import (
    BEHAVES,
    DEMAND,
    FEWER,
    IRRELEVANT,
    SUBSTITUTES,
    any_rule,
    by_choice,
    conclusion_of,
    h,
    i,
    is_kept,
    m,
    s,
    t,
)
from .finite import STRICT, is_last, last, least, no_more, one_more

by_seats = partial(step, reading=Encoding(Markets.SEATS))


def ahead(s: Offers, x: Agent, y: Agent) -> Predicate:
    """Those whom `by_list` counts."""
    return lambda z: among(s, x, z) & prefers(m, x, z, y)


def kept_at_h(s: Offers) -> Predicate:
    return lambda a: kept(m, s, h, a)


def kept_by_h(s: Offers) -> Number:
    return count(kept_at_h(s), Applicant)


SEATS_SUBSTITUTE = by_seats(
    "seats-substitute",
    "With fewer other offers, fewer are ahead of her.",
    implies(
        every(implies(among(s, a, h), among(t, a, h) | same(a, i)) for a in Applicant) & takes(m, h, i, t),
        takes(m, h, i, s),
    ),
    no_more(ahead(s, h, i), ahead(t, h, i), Applicant),
    STRICT,
)


def _seats_demand() -> Proof:
    def turned_away(a: Agent) -> Formula:
        return among(t, h, a) & ~takes(m, h, a, t)

    fills = by_seats(
        "seats-filled",
        "All who are ahead of the best that it turns away are kept, and they fill its seats.",
        implies(first(list_of(m, h), i, turned_away), seats(m, h) <= kept_by_h(t)),
        no_more(ahead(t, h, i), kept_at_h(t), Applicant),
        STRICT,
    )
    fits = by_seats(
        "seats-suffice",
        "All whom it keeps are ahead of the last one, so they fit its seats.",
        implies(is_last(list_of(m, h), i, kept_at_h(s)), kept_by_h(s) <= seats(m, h)),
        one_more(kept_at_h(s), ahead(s, h, i), i),
        STRICT,
    )
    listed = by_seats("seats-listed", "It takes only those whom it lists.", implies(takes(m, h, i, s), lists(m, h, i)))
    return by_choice(
        "seats-demand",
        "So with more offers it keeps all that it kept, or it is full.",
        implies(within(s, t), kept_by_h(s) <= kept_by_h(t)),
        (fills & fits & listed).for_all(i),
        least(list_of(m, h), Applicant, turned_away),
        last(list_of(m, h), Applicant, kept_at_h(s)),
        no_more(kept_at_h(s), kept_at_h(t), Applicant),
    )


SEATS_DEMAND = _seats_demand()
_for_all_offers = any_rule("substitutes", "aggregate_demand", "in_turn")
SEATS_BEHAVE = _for_all_offers(
    "seats-behave",
    "So a list with any number of seats meets both conditions.",
    BEHAVES,
    by_choice(
        "seats-together",
        "What holds of each institution holds of all together.",
        substitutes(m, s, t) & aggregate_demand(m, s, t),
        SEATS_SUBSTITUTE.for_all(i, h),
        SEATS_DEMAND.for_all(h),
        principle("totals", Institution, is_kept(s), is_kept(t)),
    ).for_all(s, t),
)


def with_seats(name: str, theorem: Proof) -> Proof:
    """A theorem about any rule, without its hypothesis."""
    hidden = {part.label.name for part in subterms(theorem.statement) if part.label} - {"implies"}
    return any_rule(*sorted(hidden))(
        name, "Plain seats meet the conditions.", conclusion_of(theorem), theorem, SEATS_BEHAVE
    )


@definition
def left_by(m: Market, s: Offers) -> Offers:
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
    adds_up = by_choice(
        "turns-add-up",
        "What is kept is what the first rule keeps, and what the second keeps of the rest.",
        implies(
            takes_in_turn(m, early, late, s),
            (how_many_kept(m, s) <= how_many_kept(early, s) + how_many_kept(late, rest_s))
            & (how_many_kept(early, s) + how_many_kept(late, rest_s) <= how_many_kept(m, s)),
        ),
        principle("counting", (Applicant, Institution), is_kept(s), is_kept(s, early), is_kept(rest_s, late)),
    )
    demand = any_rule("well_behaved", "takes_in_turn")(
        "turns-demand",
        "Of more offers the first rule keeps no fewer, and leaves the second all that it left before.",
        implies(parts_behave & here, aggregate_demand(m, s, t)),
        adds_up & adds_up.at(s=t),
        (FEWER[Institution] & DEMAND).at(m=early),
        DEMAND.at(m=late, s=rest_s, t=rest_t),
    )
    others = pairs_where(lambda a, g: among(s, a, g) & ~(same(a, i) & same(g, h)))
    leaves_more = by_choice(
        "turns-leave-more",
        "An offer that the first rule rejects does not change whom else it leaves.",
        implies(
            well_behaved(early) & within(others, t) & ~takes(early, h, i, s),
            every(
                implies(among(others, a, g) & among(rest_s, a, g), among(rest_t, a, g))
                for a in Applicant
                for g in Institution
            ),
        ),
        IRRELEVANT[Institution].at(m=early, s=others, t=s),
        FEWER[Institution].at(m=early, s=others),
    )
    one_pair = by_choice(
        "turns-substitute",
        "So whichever rule takes her against more offers, one of them takes her against fewer.",
        implies(parts_behave & here & no_other_offer(s, t, i, h) & takes(m, h, i, t), takes(m, h, i, s)),
        leaves_more,
        SUBSTITUTES.at(m=early),
        SUBSTITUTES.at(m=late, s=rest_s, t=rest_t),
    )
    both = any_rule("well_behaved", "takes", "takes_in_turn", "aggregate_demand", "no_other_offer")(
        "turns-together",
        "That is both conditions.",
        implies(parts_behave & in_turn(m, early, late), substitutes(m, s, t) & aggregate_demand(m, s, t)),
        one_pair.for_all(i, h),
        demand,
    )
    goal = implies(parts_behave & in_turn(m, early, late), BEHAVES)
    return _for_all_offers("turns-behave", "So one rule followed by another meets them.", goal, both.for_all(s, t))


TURNS_BEHAVE = _turns_behave()
