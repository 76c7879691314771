"""The axioms: every fixed fact that a proof may assume about lists, reports and mechanisms.

To the solver, symbols such as `reporting` and `da` mean nothing but what these formulas say. The kernel accepts no
other axiom, and `prove trusted-facts` tests each one on finite models.
"""

from typing import NamedTuple

from ...spec.choice import takes, well_behaved
from ...spec.logic.connectives import every, for_all, implies, same, some
from ...spec.logic.terms import Formula, variable
from ...spec.mechanisms import serial_dictatorship
from ...spec.vocabulary import (
    NOTHING,
    Agent,
    Applicant,
    Institution,
    Market,
    Matching,
    Offers,
    Preference,
    Priority,
    Ranking,
    above,
    among,
    better_than,
    both_ways,
    chooses_before,
    da,
    ipda,
    list_of,
    matched,
    on,
    only,
    reporting,
    sd,
    seats,
    ttc,
)
from .principles import SCHEMAS
from .processes import APDA, IPDA, NO_PROPOSALS, NO_TRADES, TTC, Trades, held, left, plus, took
from .smtlib import Markets

# Everything that a theorem can list under `trusts`. The first two stand for the axioms below.
PRINCIPLES = {
    "definitions": "What lists, reports and states are, and that a mechanism gives the outcome of its algorithm.",
    "cycle": "While an applicant remains, TTC's graph has a cycle or an agent with nothing to point to.",
    "induction": "What holds at the start and is preserved by every step holds in every reachable state.",
    "termination": "A process stops if each step adds an applicant-institution pair to a set and removes none. With "
    "several such sets in a row, that need only hold of the first one that the step changes.",
    **{name: schema.says for name, schema in SCHEMAS.items()},
}


class Axiom(NamedTuple):
    says: str
    formula: Formula
    principle: str = "definitions"  # Its key in PRINCIPLES.
    markets: Markets = Markets.ANY_RULE  # The widest class in which it is assumed.


m = variable(Market, "m")
i = variable(Applicant, "i")
h = variable(Institution, "h")
r, p = variable(Preference, "r"), variable(Priority, "p")
s, state = variable(Offers, "s"), variable(Trades, "s")
_LIE, _RERANKED = reporting(m, i, r), reporting(m, h, p)
_DA_OUTCOME, _IPDA_OUTCOME = held(m, APDA.end(), da(m), Applicant), held(m, IPDA.end(), ipda(m), Institution)


def _strict(r: Ranking, sort: type[Agent]) -> Formula:
    total = every(same(above(r, x, y) | above(r, y, x), on(r, x) & on(r, y) & ~same(x, y)) for x in sort for y in sort)
    transitive = every(
        implies(above(r, x, y) & above(r, y, z), above(r, x, z)) for x in sort for y in sort for z in sort
    )
    return for_all(total & transitive, r)


def _has_the_pairs(mu: Matching) -> Formula:
    return every(same(matched(mu, a, g), among(s, a, g)) for a in Applicant for g in Institution)


_AT_MOST_ONE = every(
    implies(among(s, a, g) & among(s, a, k), same(g, k)) for a in Applicant for g in Institution for k in Institution
)
AXIOMS = {
    "strict-lists": Axiom("A list strictly orders the agents on it.", _strict(r, Institution) & _strict(p, Applicant)),
    "seats": Axiom("An institution's number of seats is not negative.", seats(m, h) >= 0),
    "report": Axiom(
        "A report replaces i's list, and no other.",
        same(list_of(_LIE, i), r)
        & every(same(a, i) | same(list_of(_LIE, a), list_of(m, a)) for a in Applicant)
        & every(same(list_of(_LIE, g), list_of(m, g)) for g in Institution),
    ),
    "report-keeps-rules": Axiom(
        "An applicant's report changes no institution's seats or choice function.",
        every(same(seats(_LIE, g), seats(m, g)) for g in Institution)
        & every(same(takes(_LIE, g, a, t), takes(m, g, a, t)) for t in Offers for a in Applicant for g in Institution),
    ),
    "institution-report": Axiom(
        "An institution's report replaces its list, and nothing else.",
        same(list_of(_RERANKED, h), p)
        & every(same(g, h) | same(list_of(_RERANKED, g), list_of(m, g)) for g in Institution)
        & every(same(list_of(_RERANKED, a), list_of(m, a)) for a in Applicant)
        & every(same(seats(_RERANKED, g), seats(m, g)) for g in Institution),
    ),
    "truth": Axiom("Reporting her true list changes nothing.", same(reporting(m, i, list_of(m, i)), m)),
    "retract": Axiom(
        "A second report replaces the first.",
        every(same(reporting(_LIE, i, q), reporting(m, i, q)) for q in Preference),
    ),
    "short-lists": Axiom(
        "The empty list contains no institution, and the list only(h) contains exactly h.",
        every(~on(NOTHING, g) & same(on(only(h), g), same(g, h)) for g in Institution),
    ),
    "truncation": Axiom(
        "A list that is cut off before h keeps what came before h, in the same order.",
        every(same(on(better_than(r, h), g), on(r, g) & ~same(g, h) & ~above(r, h, g)) for g in Institution)
        & every(implies(above(better_than(r, h), g, k), above(r, g, k)) for g in Institution for k in Institution),
    ),
    "matchings": Axiom(
        "Any pairs that give each applicant at most one institution are those of some matching.",
        implies(_AT_MOST_ONE, some(_has_the_pairs(mu) for mu in Matching)),
    ),
    "proposals": Axiom(
        "DA starts with no proposals, and making a proposal adds exactly that pair.",
        every(~among(NO_PROPOSALS, a, g) for a in Applicant for g in Institution)
        & every(
            same(among(plus(s, a, g), b, k), among(s, b, k) | (same(a, b) & same(g, k)))
            for a in Applicant
            for g in Institution
            for b in Applicant
            for k in Institution
        ),
    ),
    "da-outcome": Axiom("DA gives the tentative matching at its end.", _DA_OUTCOME, markets=Markets.SEATS),
    "ipda-outcome": Axiom(
        "Institution-proposing DA gives the tentative matching at its end.", _IPDA_OUTCOME, markets=Markets.SEATS
    ),
    # Under other rules, an institution may take back someone whom it rejected, so that she ends with two places.
    "any-rule-outcomes": Axiom(
        "Under substitutability and the law of aggregate demand, DA from either side gives the tentative matching at "
        "its end.",
        implies(well_behaved(m), _DA_OUTCOME & _IPDA_OUTCOME),
    ),
    "no-trades": Axiom(
        "When TTC starts, nobody has left or traded.",
        both_ways(lambda x, y: ~left(NO_TRADES, x) & ~took(NO_TRADES, x, y)),
    ),
    "ttc-outcome": Axiom(
        "TTC gives each applicant the institution that she pointed to when she left.",
        same(matched(ttc(m), i, h), took(TTC.end(), i, h)),
        markets=Markets.ONE_SEAT,
    ),
    "some-cycle": Axiom(
        "TTC stops only when every applicant has left.", implies(TTC.stops(state), left(state, i)), "cycle"
    ),
    "turns": Axiom(
        "The order in which applicants choose under serial dictatorship is irreflexive and transitive.",
        ~chooses_before(i, i)
        & every(
            implies(chooses_before(a, b) & chooses_before(b, c), chooses_before(a, c))
            for a in Applicant
            for b in Applicant
            for c in Applicant
        ),
    ),
    "sd-outcome": Axiom(
        "Serial dictatorship meets its definition.", serial_dictatorship(m, sd(m)), markets=Markets.SEATS
    ),
}
