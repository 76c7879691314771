"""The menu theorem for deferred acceptance (thrm:phpm-correctness) under any rule, and what follows from it."""

from ...spec.choice import takes
from ...spec.definitions import gets_favourite, on_menu, stable, strategyproof, wants
from ...spec.logic.connectives import definition, every, implies, same
from ...spec.logic.terms import Formula, variable
from ...spec.vocabulary import (
    NOTHING,
    Applicant,
    Institution,
    Market,
    Mechanism,
    Preference,
    among,
    better_than,
    da,
    ipda,
    list_of,
    lists,
    matched,
    only,
    placed,
    prefers,
    reporting,
)
from ..kernel.inference import Proof, axiom
from ..kernel.processes import IPDA
from .choice_functions import HARDER, REPORTS_BEHAVE, RULES_KEPT, any_rule, by_lists, given, h, i, m, mu, nu, r
from .da_optimal import OF_DA, OF_IPDA
from .finite import STRICT
from .menus import REPORT, RETRACT, SHORT, any_mechanism, describes, exposes, singleton_menu
from .rural_hospitals import SAME_APPLICANTS

EMPTY, SINGLE = reporting(m, i, NOTHING), reporting(m, i, only(h))  # i lists nothing, or h alone.
EMPTY_LIST = STRICT & SHORT & (REPORT & RULES_KEPT).at(r=NOTHING)
_REPORTS = EMPTY_LIST & (REPORT & RULES_KEPT).at(r=only(h))
BEHAVE = REPORTS_BEHAVE.for_all(r)
_in_outline = any_rule("well_behaved", "stable", "tempts")


def offered(h: Institution, m: Market = m) -> Formula:
    """h would take i, beside its matches in institution-proposing DA when she lists nothing."""
    empty = reporting(m, i, NOTHING)
    return wants(empty, ipda(empty), h, i)


# The alternative proof (sec:missing-proofs), which does not assume strategyproofness.

_PARTNER = stable(m, mu) & matched(mu, i, h)
_stays_stable = by_lists(
    "stays-stable",
    "A stable matching that gives i the institution h stays stable when she lists h alone.",
    implies(_PARTNER, stable(SINGLE, mu)),
    _REPORTS,
)
_unless_offered = by_lists(
    "unless-offered",
    "If h makes i no offer, the matching without her stays stable when she lists h alone.",
    implies(stable(EMPTY, nu) & ~wants(EMPTY, nu, h, i), stable(SINGLE, nu) & ~placed(nu, i)),
    _REPORTS,
)
_partners_offer = _in_outline(
    "partners-offer",
    "Part I: a stable partner makes i an offer, or she would be placed in one stable matching and not in another.",
    given(implies(_PARTNER, offered(h))),
    _stays_stable,
    (_unless_offered & SAME_APPLICANTS.at(m=SINGLE)).at(nu=ipda(EMPTY)),
    OF_IPDA.stable.at(m=EMPTY),
    BEHAVE,
)
_unplaced = by_lists(
    "unplaced",
    "A stable matching that leaves i out stays stable when she lists nothing.",
    implies(stable(m, mu) & ~placed(mu, i), stable(EMPTY, mu)),
    EMPTY_LIST,
)
_offers_stand = _in_outline(
    "offers-stand",
    "The institutions like that matching no better than their best, so her offers stand there.",
    given(implies(stable(m, mu) & ~placed(mu, i) & offered(h), takes(m, h, i, mu))),
    _unplaced,
    OF_IPDA.best.at(m=EMPTY, nu=mu),
    HARDER[Institution].at(m=EMPTY, mu=ipda(EMPTY), nu=mu),
    RULES_KEPT.at(r=NOTHING),
    BEHAVE,
)
_refused = by_lists(
    "offers-refused",
    "So if a stable matching leaves i out, she lists none of her offers, for one that she listed would block it.",
    given(implies(stable(m, mu) & ~placed(mu, i) & offered(h), ~lists(m, i, h))),
    _offers_stand,
)


def _no_better_offer() -> Proof:
    g = variable(Institution, "g")  # Her match under DA.
    kept = better_than(list_of(m, i), g)
    cut = reporting(m, i, kept)
    cutting = (REPORT & RULES_KEPT).at(r=kept) & axiom("truncation").at(r=list_of(m, i), h=g) & STRICT
    still_stable = by_lists(
        "cut-stable",
        "If she cuts her list off before her DA match and is still placed, that matching is stable for her true list.",
        implies(stable(cut, mu) & placed(mu, i), stable(m, mu)),
        cutting,
    )
    unplaced = by_lists(
        "cut-unplaced",
        "That stable matching would be better for her than DA's, so with the cut list she is not placed.",
        given(implies(matched(da(m), i, g), ~placed(da(cut), i))),
        still_stable.at(mu=da(cut)),
        OF_DA.stable.at(m=cut),
        OF_DA.best.at(nu=da(cut)),
        OF_DA.stable,
        cutting,
        BEHAVE,
    )
    when_placed = _in_outline(
        "no-offer-above",
        "So she has no offer from above her match.",
        given(implies(matched(da(m), i, g) & offered(h), ~prefers(m, i, h, g))),
        unplaced,
        _refused.at(m=cut, mu=da(cut)),
        OF_DA.stable.at(m=cut),
        RETRACT.at(r=kept),
        cutting,
        BEHAVE,
    )
    return by_lists(
        "no-better-offer",
        "Part II: i has no offer that she prefers to what DA gives her.",
        given(implies(offered(h), ~wants(m, da(m), i, h))),
        when_placed.for_all(g),
        _refused.at(mu=da(m)),
        OF_DA.stable,
        STRICT,
    )


FAVOURITE = by_lists(
    "favourite-offer",
    "So DA gives i her favourite offer.",
    given(gets_favourite(da, m, i, offered)),
    (_partners_offer.at(mu=da(m)) & _no_better_offer()).for_all(h),
    OF_DA.stable,
)
_described = by_lists(
    "offers-fixed",
    "Her offers do not depend on her report.",
    given(describes(da, offered)),
    (FAVOURITE.at(m=reporting(m, i, r)) & RETRACT).for_all(r),
    BEHAVE,
)
STRATEGYPROOF = any_rule("well_behaved", "gets_favourite", "strategyproof")(
    "da-is-strategyproof",
    "So DA is strategyproof.",
    given(strategyproof(da, m, i)),
    _described,
    exposes("da-exposed", da, offered),
)


# The chain of equivalences in the proof of thrm:phpm-correctness.

_WINS = matched(da(SINGLE), i, h)
_GETS = matched(ipda(SINGLE), i, h)
_ASKED = among(IPDA.end(EMPTY), h, i)
_stable_single = by_lists(
    "only-h",
    "When she lists h alone, a stable matching gives her h exactly when h makes her an offer, by parts I and II.",
    given(implies(stable(SINGLE, mu), same(matched(mu, i, h), offered(h)))),
    (_partners_offer & _refused).at(m=SINGLE),
    RETRACT.at(r=only(h)) & REPORT.at(r=only(h)) & SHORT,
    BEHAVE,
)
_link_1 = any_rule("well_behaved", "strategyproof")(
    "link-1",
    "h is on i's menu exactly when DA gives her h as she lists h alone, by strategyproofness.",
    given(same(on_menu(da, m, i, h), _WINS)),
    singleton_menu("da-singleton", da),
    STRATEGYPROOF.at(m=SINGLE),
    BEHAVE,
)
_link_2 = by_lists(
    "link-2",
    "That is exactly when institution-proposing DA then gives her h, by the rural hospitals theorem.",
    given(same(_WINS, _GETS)),
    SAME_APPLICANTS.at(m=SINGLE, mu=da(SINGLE), nu=ipda(SINGLE)),
    (OF_DA.stable & OF_IPDA.stable).at(m=SINGLE),
    REPORT.at(r=only(h)) & SHORT,
    BEHAVE,
)
_link_4 = by_lists(
    "link-4",
    "That is exactly when h would take her at the end of that run, since it proposes to all whom it would take.",
    given(same(_ASKED, offered(h))),
    (OF_IPDA.asks.at(x=h, y=i) & OF_IPDA.stable).at(m=EMPTY),
    EMPTY_LIST,
    BEHAVE,
)
_link_3 = _in_outline(
    "link-3",
    "That is exactly when h proposes to her as she lists nothing.",
    given(same(_GETS, _ASKED)),
    _stable_single.at(mu=ipda(SINGLE)),
    OF_IPDA.stable.at(m=SINGLE),
    _link_4,
    BEHAVE,
)
MENU_IS_OFFERS = by_lists(
    "chain",
    "So her menu is her offers.",
    given(same(on_menu(da, m, i, h), offered(h))),
    _link_1,
    _link_2,
    _link_3,
    _link_4,
)
STABLE_PARTNERS = _in_outline(
    "partners-in-menu",
    "A stable partner makes i an offer, and so is on her menu.",
    given(implies(_PARTNER, on_menu(da, m, i, h))),
    _partners_offer,
    MENU_IS_OFFERS,
)


@definition
def always_stable(f: Mechanism, m: Market, i: Applicant) -> Formula:
    """Whatever she reports, the outcome is stable for the reports."""
    return every(stable(reporting(m, i, q), f(reporting(m, i, q))) for q in Preference)


STABLE_MENUS = _in_outline(
    "stable-menus",
    "A stable mechanism gives her only offers, and gives her any offer that she lists alone.",
    given(implies(always_stable(any_mechanism, m, i), same(on_menu(any_mechanism, m, i, h), on_menu(da, m, i, h)))),
    (_partners_offer.at(m=reporting(m, i, r), mu=any_mechanism(reporting(m, i, r))) & RETRACT).for_all(r),
    _stable_single.at(mu=any_mechanism(SINGLE)),
    MENU_IS_OFFERS,
    BEHAVE,
)
