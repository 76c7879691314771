"""What follows from substitutability and the law of aggregate demand, for the agents on either side.

An agent is known only by its choice function: `takes(m, x, y, s)` says that x, offered s and y, would keep y. The
institutions' choices are assumed to meet the two conditions of Hatfield and Milgrom (2005), `well_behaved(m)`. An
applicant's choice comes from her list, so the same lemmas hold for her outright, and later proofs serve both sides.

The main lemma is that rejected offers are irrelevant. Suppose that withdrawing some rejected offers got a new applicant
taken. By substitutability, all who were kept before are still kept. So more would be kept from fewer offers, against
the law of aggregate demand.
"""

from collections.abc import Callable
from functools import partial
from typing import cast

from ...spec.choice import aggregate_demand, how_many_kept, kept, substitutes, takes, well_behaved
from ...spec.definitions import tempts
from ...spec.logic.connectives import every, implies, same
from ...spec.logic.terms import Formula
from ...spec.vocabulary import (
    Agent,
    Applicant,
    Institution,
    Market,
    Offers,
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
from ..variables import h, i, m, mu, nu, r, s, t
from .finite import STRICT, least, no_more

RULES_KEPT = axiom("report-keeps-rules")


def any_rule(*hidden: str) -> Callable[..., Proof]:
    """A `step` for any choice functions, in which the solver does not expand the definitions named in `hidden`."""
    return partial(step, encoding=Encoding(Markets.ANY_RULE, hidden))


BY_CHOICE = Encoding(Markets.ANY_RULE, ("well_behaved", "takes"))
by_choice = any_rule(*BY_CHOICE.hidden)  # The solver knows nothing of anyone's choices but what the facts say.
by_lists = any_rule("well_behaved")  # It also knows that an applicant chooses by her list.
by_conditions = any_rule("substitutes", "aggregate_demand")  # It knows that `well_behaved` is these two conditions.


def given(formula: Formula) -> Formula:
    """The formula, under the hypothesis that the choice functions meet the two conditions."""
    return implies(well_behaved(m), formula)


def conclusion_of(theorem: Proof) -> Formula:
    """The formula p, for a theorem that states `given(p)`."""
    return cast(Formula, theorem.statement.args[1])


def union(s: Offers, t: Offers) -> Offers:
    return pairs_where(lambda a, g: among(s, a, g) | among(t, a, g))


def is_kept(s: Offers, m: Market = m) -> Callable[[Applicant, Institution], Formula]:
    return lambda a, g: kept(m, s, g, a)


def takes_all(side: type[Agent], s: Offers, t: Offers) -> Formula:
    """Whomever an agent on this side would take when offered s, it would take when offered t."""
    return every(implies(takes(m, x, y, s), takes(m, x, y, t)) for x in side for y in others(x))


def _only_rejected_leave(side: type[Agent]) -> Formula:
    """s is t without some offers that this side rejects."""
    return within(s, t) & every(implies(kept(m, t, x, y), among(s, x, y)) for x in side for y in others(x))


SUBSTITUTES = by_conditions("substitutes", "Substitutability holds for s and t.", given(substitutes(m, s, t)))
DEMAND = by_conditions("aggregate-demand", "The law of aggregate demand holds.", given(aggregate_demand(m, s, t)))
_FEWER = "Whoever would be chosen given a set of offers would be chosen given any subset of them."
_REJECTED = "Withdrawing rejected offers gets nobody new chosen."
FEWER = {
    Applicant: by_lists("fewer-for-her", _FEWER, implies(within(s, t), takes_all(Applicant, t, s))),
    Institution: by_choice("fewer", _FEWER, given(implies(within(s, t), takes_all(Institution, t, s))), SUBSTITUTES),
}


def _rejected_are_irrelevant() -> Proof:
    small, large = (pairs_where(lambda a, g, u=u: among(u, a, g) | (same(a, i) & same(g, h))) for u in (s, t))
    newly_taken = _only_rejected_leave(Institution) & takes(m, h, i, s) & ~takes(m, h, i, t)
    still_kept = every(implies(is_kept(large)(a, g), is_kept(small)(a, g)) for a in Applicant for g in Institution)
    gains = by_choice(
        "irrelevant-gains",
        "If withdrawing rejected offers got i chosen, the smaller set would keep her and all who were kept before.",
        given(implies(newly_taken, within(small, large) & still_kept & is_kept(small)(i, h) & ~is_kept(large)(i, h))),
        SUBSTITUTES.at(s=small, t=s),
        FEWER[Institution].at(s=t, t=large),
        FEWER[Institution].at(s=small, t=large),
    )
    impossible = by_choice(
        "irrelevant-absurd",
        "That would violate the law of aggregate demand.",
        given(~newly_taken),
        gains,
        DEMAND.at(s=small, t=large),
        no_more(is_kept(large), is_kept(small), Applicant, Institution),
    )
    goal = given(implies(_only_rejected_leave(Institution), takes_all(Institution, s, t)))
    return by_choice("irrelevant", _REJECTED, goal, impossible.for_all(i, h))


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
    """If `small` is `large` without some offers that this side rejects, the side makes the same choices from both."""
    return (FEWER[side] & IRRELEVANT[side]).at(s=small, t=large)


def _harder(side: type[Agent]) -> Proof:
    both = union(pairs_of(mu), pairs_of(nu))
    return by_choice(
        f"harder-{side.__name__.lower()}s",
        "If nobody on a side wants a partner from nu, then each would take at nu whomever it would take at mu.",
        given(implies(~tempts(m, mu, nu, side), takes_all(side, pairs_of(mu), pairs_of(nu)))),
        alike(side, pairs_of(mu), both),
        FEWER[side].at(s=pairs_of(nu), t=both),
    )


# A side that is better off is harder to please.
HARDER = {Applicant: _harder(Applicant), Institution: _harder(Institution)}


def _reports_behave() -> Proof:
    lie = reporting(m, i, r)
    counts = by_choice(
        "report-keeps-counts",
        "i's report does not change how many offers are kept.",
        same(how_many_kept(lie, s), how_many_kept(m, s)),
        no_more(is_kept(s, lie), is_kept(s), Applicant, Institution),
        RULES_KEPT,
    )
    here = by_choice(
        "report-keeps-conditions",
        "So substitutability and the law of aggregate demand hold for s and t after her report.",
        given(substitutes(lie, s, t) & aggregate_demand(lie, s, t)),
        SUBSTITUTES & DEMAND,
        counts & counts.at(s=t),
        RULES_KEPT,
    )
    return by_conditions("reports-behave", "So they hold for all offers.", given(well_behaved(lie)), here.for_all(s, t))


REPORTS_BEHAVE = _reports_behave().for_all(r)  # The two conditions still hold, whatever i reports.
