"""Under serial dictatorship, i's menu is what the earlier applicants leave unfilled (sec:prelims-individ-dict).

Suppose that i's report changed the match of some earlier applicant, and take the first one. Everyone before her has
the same match as before, so she faces the same seats with the same list, and makes the same choice after all. So the
same seats are left for i whatever she reports, and she wins any of them by listing it alone.
"""

from ...spec.definitions import on_menu
from ...spec.logic.connectives import definition, every, implies, same
from ...spec.logic.terms import Formula, variable
from ...spec.mechanisms import left_by_earlier
from ...spec.vocabulary import Agent, Applicant, Institution, Matching, chooses_before, matched, only, reporting, sd
from ..kernel.inference import axiom, principle
from ..kernel.principles import Predicate
from ..variables import h, i, m, mu, nu, r
from .choice_functions import RULES_KEPT, any_rule
from .finite import STRICT, no_more
from .menus import REPORT, SHORT
from .rules import by_seats

_LIE = reporting(m, i, r)
_OUTCOME = axiom("sd-outcome")
_TURNS = axiom("turns").for_all(i)
a = variable(Applicant, "a")
_in_outline = any_rule("left_by_earlier")


@definition
def fares_alike(mu: Matching, nu: Matching, b: Agent) -> Formula:
    return every(same(matched(mu, b, g), matched(nu, b, g)) for g in Institution)


def _alike_before(mu: Matching, nu: Matching, b: Applicant) -> Formula:
    return every(implies(chooses_before(c, b), fares_alike(mu, nu, c)) for c in Applicant)


def _seated_earlier(mu: Matching) -> Predicate:
    return lambda b: matched(mu, b, h) & chooses_before(b, a)


def _fares_otherwise(b: Applicant) -> Formula:
    return chooses_before(b, i) & ~fares_alike(sd(m), sd(_LIE), b)


_same_left = by_seats(
    "same-left",
    "If everyone before an applicant has the same match after i's report, the same institutions have room for her.",
    implies(_alike_before(mu, nu, a), same(left_by_earlier(m, mu, a, h), left_by_earlier(_LIE, nu, a, h))),
    no_more(_seated_earlier(mu), _seated_earlier(nu), Applicant),
    RULES_KEPT,
).at(mu=sd(m), nu=sd(_LIE))
_same_choice = _in_outline(
    "same-choice",
    "So she has the same match too, unless she is i.",
    implies(_alike_before(sd(m), sd(_LIE), a) & ~same(a, i), fares_alike(sd(m), sd(_LIE), a)),
    _same_left.for_all(h),
    _OUTCOME & _OUTCOME.at(m=_LIE),
    REPORT,
)
_unmoved = any_rule("fares_alike")(
    "earlier-unmoved",
    "So i's report changes no earlier applicant's match, since there could be no first one that it changes.",
    _alike_before(sd(m), sd(_LIE), i),
    _same_choice.for_all(a),
    principle("least-element", Applicant, chooses_before, _fares_otherwise),
    _TURNS,
)
SD_MENU = _in_outline(
    "sd-menu",
    "So her menu is the institutions with a seat left, since listing one of them alone wins it.",
    same(on_menu(sd, m, i, h), left_by_earlier(m, sd(m), i, h)),
    _in_outline(
        "left-for-her",
        "Her report does not change what is left for her.",
        same(left_by_earlier(m, sd(m), i, h), left_by_earlier(_LIE, sd(_LIE), i, h)),
        _unmoved,
        _same_left.at(a=i),
    ).for_all(r),
    _OUTCOME.at(m=_LIE).for_all(r),
    REPORT.at(r=only(h)) & SHORT & STRICT,
)
