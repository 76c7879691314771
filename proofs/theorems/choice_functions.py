"""What follows from substitutes and the law of aggregate demand, in the forms that serve both sides."""

from collections.abc import Callable
from functools import partial
from typing import cast

from ...spec.choice import aggregate_demand, how_many_kept, kept, substitutes, takes, well_behaved
from ...spec.definitions import tempts
from ...spec.logic.connectives import every, implies, same
from ...spec.logic.terms import Formula, variable
from ...spec.vocabulary import (
    Agent,
    Applicant,
    Institution,
    Market,
    Matching,
    Offers,
    Preference,
    among,
    list_of,
    others,
    pairs_of,
    pairs_where,
    reporting,
    within,
)
from ..kernel.inference import Proof, axiom, step
from ..kernel.smtlib import Encoding, Markets
from .finite import STRICT, least, no_more

m, r = variable(Market, "m"), variable(Preference, "r")
i, h = variable(Applicant, "i"), variable(Institution, "h")
s, t = variable(Offers, "s"), variable(Offers, "t")
mu, nu = variable(Matching, "mu"), variable(Matching, "nu")
SIDES: tuple[type[Agent], ...] = Applicant, Institution
BEHAVES, RULES_KEPT = well_behaved(m), axiom("report-keeps-rules")
Step = Callable[..., Proof]


def any_rule(*hidden: str) -> Step:
    """Makes steps that hold whatever the institutions' rules are."""
    return partial(step, reading=Encoding(Markets.ANY_RULE, hidden))


BY_CHOICE = Encoding(Markets.ANY_RULE, ("well_behaved", "takes"))  # Nothing is known of an applicant's list either.
by_choice, by_lists = any_rule(*BY_CHOICE.hidden), any_rule("well_behaved")
by_conditions = any_rule("substitutes", "aggregate_demand")


def given(formula: Formula) -> Formula:
    return implies(BEHAVES, formula)


def conclusion_of(theorem: Proof) -> Formula:
    """What a theorem says, given well-behaved rules."""
    return cast(Formula, theorem.statement.args[1])


def union(s: Offers, t: Offers) -> Offers:
    return pairs_where(lambda a, g: among(s, a, g) | among(t, a, g))


def is_kept(s: Offers, m: Market = m) -> Callable[[Applicant, Institution], Formula]:
    return lambda a, g: kept(m, s, g, a)


def takes_all(side: type[Agent], s: Offers, t: Offers) -> Formula:
    """Whatever this side takes against s, it takes against t."""
    return every(implies(takes(m, x, y, s), takes(m, x, y, t)) for x in side for y in others(x))


def _only_rejected_leave(side: type[Agent]) -> Formula:
    return within(s, t) & every(implies(kept(m, t, x, y), among(s, x, y)) for x in side for y in others(x))


_BOTH = "These two sets of offers meet the conditions."
SUBSTITUTES = by_conditions("substitutes", _BOTH, given(substitutes(m, s, t)))
DEMAND = by_conditions("aggregate-demand", _BOTH, given(aggregate_demand(m, s, t)))
_FEWER, _REJECTED = "Fewer offers make nobody less wanted.", "Offers that are rejected change nothing."
FEWER = {
    Applicant: by_lists("fewer-for-her", _FEWER, implies(within(s, t), takes_all(Applicant, t, s))),
    Institution: by_choice("fewer", _FEWER, given(implies(within(s, t), takes_all(Institution, t, s))), SUBSTITUTES),
}


def _rejected_are_irrelevant() -> Proof:
    small, large = (pairs_where(lambda a, g, u=u: among(u, a, g) | (same(a, i) & same(g, h))) for u in (s, t))
    odd = _only_rejected_leave(Institution) & takes(m, h, i, s) & ~takes(m, h, i, t)
    still_kept = every(implies(is_kept(large)(a, g), is_kept(small)(a, g)) for a in Applicant for g in Institution)
    gains = by_choice(
        "irrelevant-gains",
        "If dropping rejected offers got her taken, then fewer offers would keep her and all who were kept.",
        given(implies(odd, within(small, large) & still_kept & is_kept(small)(i, h) & ~is_kept(large)(i, h))),
        SUBSTITUTES.at(s=small, t=s),
        FEWER[Institution].at(s=t, t=large),
        FEWER[Institution].at(s=small, t=large),
    )
    absurd = by_choice(
        "irrelevant-absurd",
        "That is against the law of aggregate demand.",
        given(~odd),
        gains,
        DEMAND.at(s=small, t=large),
        no_more(is_kept(large), is_kept(small), Applicant, Institution),
    )
    goal = given(implies(_only_rejected_leave(Institution), takes_all(Institution, s, t)))
    return by_choice("irrelevant", _REJECTED, goal, absurd.for_all(i, h))


IRRELEVANT = {
    Applicant: by_lists(
        "irrelevant-to-her",
        _REJECTED,
        implies(_only_rejected_leave(Applicant), takes_all(Applicant, s, t)),
        least(list_of(m, i), Institution, lambda g: among(t, i, g)).for_all(i),
        STRICT,
    ),
    Institution: _rejected_are_irrelevant(),
}


def alike(side: type[Agent], small: Offers, large: Offers) -> Proof:
    """This side takes the same against both, if the smaller has all that it keeps of the larger."""
    return (FEWER[side] & IRRELEVANT[side]).at(s=small, t=large)


def _harder(side: type[Agent]) -> Proof:
    both = union(pairs_of(mu), pairs_of(nu))
    return by_choice(
        f"harder-{side.__name__.lower()}s",
        "A side that wants nothing from another matching is no harder to please there.",
        given(implies(~tempts(m, mu, nu, side), takes_all(side, pairs_of(mu), pairs_of(nu)))),
        alike(side, pairs_of(mu), both),
        FEWER[side].at(s=pairs_of(nu), t=both),
    )


HARDER = {side: _harder(side) for side in SIDES}


def _reports_behave() -> Proof:
    lie = reporting(m, i, r)
    counts = by_choice(
        "report-keeps-counts",
        "Her report does not change how many offers are kept.",
        (how_many_kept(lie, s) <= how_many_kept(m, s)) & (how_many_kept(m, s) <= how_many_kept(lie, s)),
        no_more(is_kept(s, lie), is_kept(s), Applicant, Institution),
        RULES_KEPT,
    )
    here = by_choice(
        "report-keeps-conditions",
        "So the conditions hold as before.",
        given(substitutes(lie, s, t) & aggregate_demand(lie, s, t)),
        SUBSTITUTES & DEMAND,
        counts & counts.at(s=t),
        RULES_KEPT,
    )
    return by_conditions("reports-behave", "They do for all offers.", given(well_behaved(lie)), here.for_all(s, t))


REPORTS_BEHAVE = _reports_behave()
