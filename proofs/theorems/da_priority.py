"""Higher priority never hurts an applicant: the application that follows thrm:phpm-correctness."""

from ...spec.definitions import lifted, stable, wants
from ...spec.logic.connectives import implies, same
from ...spec.logic.terms import variable
from ...spec.vocabulary import NOTHING, Applicant, Institution, Market, Matching, da, ipda, matched, reporting
from ..kernel.inference import Proof, step
from .da_menu import EMPTY, FAVOURITE, offered
from .da_optimal import OF_IPDA
from .finite import STRICT
from .menus import REPORT, SHORT
from .rules import with_seats

m = variable(Market, "m")
i = variable(Applicant, "i")
h = variable(Institution, "h")
nu = variable(Matching, "nu")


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
