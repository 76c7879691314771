"""Higher priority never hurts an applicant: the application that follows thrm:phpm-correctness."""

from ...spec.definitions import stable, wants
from ...spec.logic import definition, every, implies, same
from ...spec.terms import Formula, variable
from ...spec.vocabulary import (
    NOTHING,
    Applicant,
    Institution,
    Market,
    Matching,
    da,
    ipda,
    list_of,
    lists,
    matched,
    prefers,
    reporting,
)
from .da_menu import EMPTY, FAVOURITE, offered
from .deferred import OF_IPDA
from .finite import STRICT
from .kernel import Proof, step
from .menus import REPORT, SHORT
from .rules import with_seats

m, i, h, nu = variable(Market, "m"), variable(Applicant, "i"), variable(Institution, "h"), variable(Matching, "nu")


@definition
def lifted(m: Market, up: Market, i: Applicant) -> Formula:
    """`up` is m, but for i's standing higher on some institutions' lists."""

    def lifts(h: Institution, a: Applicant, b: Applicant) -> Formula:
        kept = same(prefers(m, h, a, b), prefers(up, h, a, b)) & same(lists(m, h, a), lists(up, h, a))
        no_lower = lists(up, h, i) & implies(prefers(up, h, a, i), prefers(m, h, a, i))
        return (same(a, i) | same(b, i) | kept) & implies(lists(m, h, i), no_lower)

    same_reports = every(same(list_of(m, a), list_of(up, a)) for a in Applicant)
    return same_reports & every(lifts(g, a, b) for g in Institution for a in Applicant for b in Applicant)


def _priority_monotone() -> Proof:
    up = variable(Market, "up")
    raised = lifted(m, up, i)
    after = reporting(up, i, NOTHING)
    reports = STRICT & SHORT & REPORT.at(r=NOTHING) & REPORT.at(m=up, r=NOTHING)
    is_stable, best = with_seats("ipda-stable", OF_IPDA.stable), with_seats("ipda-unrivalled", OF_IPDA.best)
    favourite = with_seats("favourite", FAVOURITE)
    unmoved = step(
        "raise-unmoved",
        "Raising i's priority does not change which matchings are stable while she lists nothing.",
        implies(raised, same(stable(EMPTY, nu), stable(after, nu))),
        reports,
    )
    grows = step(
        "raise-offers",
        "So every offer that she had, she still has.",
        implies(raised & offered(h), offered(h, up)),
        (unmoved & best.at(m=EMPTY)).at(nu=ipda(after)),
        is_stable.at(m=after),
        is_stable.at(m=EMPTY),
        reports,
    )
    return step(
        "priority-monotone",
        "She gets her favourite offer, so she does not miss her old match.",
        implies(raised & matched(da(m), i, h), ~wants(up, da(up), i, h)),
        grows,
        favourite,
        favourite.at(m=up),
    )


PRIORITY_MONOTONE = _priority_monotone()
