"""Under DA, higher priority never hurts an applicant. This is the application that follows thrm:phpm-correctness.

While i lists nothing, her priority has no effect on which matchings are stable, so institution-proposing DA ends in the
same matching. An institution that would have taken her there still would. So her menu can only grow, and DA gives her
her favourite from it. The proof is for one seat each.
"""

from ...spec.definitions import lifted, stable, wants
from ...spec.logic.connectives import implies, same
from ...spec.logic.terms import variable
from ...spec.vocabulary import NOTHING, Market, da, ipda, matched, reporting
from ..kernel.inference import Proof, step
from .choice_functions import h, i, m, nu
from .da_menu import EMPTY, FAVOURITE, offered
from .da_optimal import OF_IPDA
from .finite import STRICT
from .menus import REPORT, SHORT
from .rules import with_seats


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
        "She gets her favourite offer, so she does not prefer her old match to her new one.",
        implies(raised & matched(da(m), i, h), ~wants(up, da(up), i, h)),
        grows,
        favourite,
        favourite.at(m=up),
    )


PRIORITY_MONOTONE = _priority_monotone()
