"""Every fact that a proof may assume. The kernel accepts no other, and `prove trusted-facts` tests each."""

from typing import NamedTuple

from ...spec.logic import every, for_all, implies, same
from ...spec.terms import Formula, variable
from ...spec.vocabulary import (
    NOTHING,
    Agent,
    Applicant,
    Institution,
    Market,
    Preference,
    Priority,
    Ranking,
    above,
    better_than,
    both_ways,
    da,
    ipda,
    list_of,
    matched,
    on,
    only,
    reporting,
    ttc,
)
from .processes import APDA, IPDA, NO_PROPOSALS, NO_TRADES, TTC, Proposals, Trades, held, left, plus, proposed, took

PRINCIPLES = {
    "definitions": "What lists, reports and states are, and that each mechanism is where its process ends.",
    "cycle": "While an applicant remains, TTC's graph has a cycle or an agent with nothing to point to.",
    "induction": "What holds at the start and is kept by every step holds in every state reached.",
    "termination": "A process stops if each step adds an applicant-institution pair to a set and removes none.",
    "pigeonhole": "Among finitely many agents, arrows that never merge and never stop form cycles.",
    "least-element": "If anyone on a list passes a test, then someone is the first to pass it.",
}


class Axiom(NamedTuple):
    says: str
    formula: Formula
    principle: str = "definitions"


m, i, h = variable(Market, "m"), variable(Applicant, "i"), variable(Institution, "h")
r, s, state = variable(Preference, "r"), variable(Proposals, "s"), variable(Trades, "s")
_LIE = reporting(m, i, r)


def _strict(r: Ranking, sort: type[Agent]) -> Formula:
    total = every(same(above(r, x, y) | above(r, y, x), on(r, x) & on(r, y) & ~same(x, y)) for x in sort for y in sort)
    transitive = every(
        implies(above(r, x, y) & above(r, y, z), above(r, x, z)) for x in sort for y in sort for z in sort
    )
    return for_all(total & transitive, r)


AXIOMS = {
    "strict-lists": Axiom(
        "A list is a strict order of those on it.",
        _strict(r, Institution) & _strict(variable(Priority, "p"), Applicant),
    ),
    "report": Axiom(
        "A report replaces i's list, and no other.",
        same(list_of(_LIE, i), r)
        & every(same(a, i) | same(list_of(_LIE, a), list_of(m, a)) for a in Applicant)
        & every(same(list_of(_LIE, g), list_of(m, g)) for g in Institution),
    ),
    "truth": Axiom("Reporting her own list changes nothing.", same(reporting(m, i, list_of(m, i)), m)),
    "retract": Axiom(
        "A second report replaces the first.",
        every(same(reporting(_LIE, i, q), reporting(m, i, q)) for q in Preference),
    ),
    "short-lists": Axiom(
        "The empty list has nobody on it, and the list of h alone has only h.",
        every(~on(NOTHING, g) & same(on(only(h), g), same(g, h)) for g in Institution),
    ),
    "truncation": Axiom(
        "A list that is cut off before h keeps what came before h, in the same order.",
        every(same(on(better_than(r, h), g), on(r, g) & ~same(g, h) & ~above(r, h, g)) for g in Institution)
        & every(implies(above(better_than(r, h), g, k), above(r, g, k)) for g in Institution for k in Institution),
    ),
    "proposals": Axiom(
        "At first nothing is proposed, and a proposal adds just itself.",
        every(~proposed(NO_PROPOSALS)(a, g) for a in Applicant for g in Institution)
        & every(
            same(proposed(plus(s, a, g))(b, k), proposed(s)(b, k) | (same(a, b) & same(g, k)))
            for a in Applicant
            for g in Institution
            for b in Applicant
            for k in Institution
        ),
    ),
    "da-outcome": Axiom(
        "DA gives what is held when applicants stop proposing.", held(proposed(APDA.end()), da(m), Applicant)
    ),
    "ipda-outcome": Axiom(
        "Institution-proposing DA gives what is held when institutions stop proposing.",
        held(proposed(IPDA.end()), ipda(m), Institution),
    ),
    "no-trades": Axiom(
        "At first nobody has left.", both_ways(lambda x, y: ~left(NO_TRADES, x) & ~took(NO_TRADES, x, y))
    ),
    "ttc-outcome": Axiom(
        "TTC gives each applicant what she left with.", same(matched(ttc(m), i, h), took(TTC.end(), i, h))
    ),
    "some-cycle": Axiom(
        "TTC stops only when every applicant has left.", implies(TTC.stops(state), left(state, i)), "cycle"
    ),
}
