"""The menu theorem for deferred acceptance (thrm:phpm-correctness), and what follows from it."""

from ...spec.definitions import (
    gets_favourite,
    institution_optimal_without,
    on_menu,
    stable,
    stable_without,
    strategyproof,
    tempts,
    wants,
    without,
)
from ...spec.logic import every, implies, same
from ...spec.terms import Formula, variable
from ...spec.vocabulary import (
    NOTHING,
    Applicant,
    Institution,
    Market,
    Matching,
    Preference,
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
from .deferred import OF_DA, OF_IPDA, RURAL_HOSPITALS
from .kernel import Proof, axiom, step
from .menus import REPORT, RETRACT, SHORT, STRICT, describes, exposes, singleton_menu
from .processes import IPDA, proposed

m, i, h, r = (variable(Market, "m"), variable(Applicant, "i"), variable(Institution, "h"), variable(Preference, "r"))
mu, nu = variable(Matching, "mu"), variable(Matching, "nu")
EMPTY, SINGLE = reporting(m, i, NOTHING), reporting(m, i, only(h))  # i lists nothing, or h alone.
EMPTY_LIST = STRICT & SHORT & REPORT.at(r=NOTHING)
_REPORTS = EMPTY_LIST & REPORT.at(r=only(h))
_ALONE = OF_IPDA.stable.at(m=EMPTY) & _REPORTS


def offered(h: Institution, m: Market = m) -> Formula:
    """h ranks i above its match in institution-proposing DA, when i lists nothing."""
    empty = reporting(m, i, NOTHING)
    return wants(empty, ipda(empty), h, i)


# The alternative proof (sec:missing-proofs), which does not assume strategyproofness.

_PARTNER = stable(m, mu) & matched(mu, i, h)
_stays_stable = step(
    "stays-stable",
    "A stable matching that gives i the institution h stays stable when she lists h alone.",
    implies(_PARTNER, stable(SINGLE, mu)),
    _REPORTS,
)
_unless_offered = step(
    "unless-offered",
    "If h makes i no offer, the matching without her stays stable when she lists h alone.",
    implies(stable(EMPTY, nu) & ~wants(EMPTY, nu, h, i), stable(SINGLE, nu) & ~placed(nu, i)),
    _REPORTS,
)
_partners_offer = step(
    "partners-offer",
    "Part I: a stable partner makes i an offer, or she would be placed in one stable matching and not in another.",
    implies(_PARTNER, offered(h)),
    _stays_stable,
    (_unless_offered & RURAL_HOSPITALS.at(m=SINGLE)).at(nu=ipda(EMPTY)),
    OF_IPDA.stable.at(m=EMPTY),
)
_unplaced = step(
    "unplaced",
    "A stable matching that leaves i out stays stable when she lists nothing.",
    implies(stable(m, mu) & ~placed(mu, i), stable(EMPTY, mu)),
    EMPTY_LIST,
)
_refused = step(
    "offers-refused",
    "If a stable matching leaves i out, she lists none of her offers, for one that she listed would block it.",
    implies(stable(m, mu) & ~placed(mu, i) & offered(h), ~lists(m, i, h)),
    _unplaced,
    OF_IPDA.best.at(m=EMPTY, nu=mu),
    OF_IPDA.stable.at(m=EMPTY),
    EMPTY_LIST,
)


def _no_better_offer() -> Proof:
    g = variable(Institution, "g")  # Her match under DA.
    kept = better_than(list_of(m, i), g)
    cut, cutting = (reporting(m, i, kept), (REPORT.at(r=kept) & axiom("truncation").at(r=list_of(m, i), h=g) & STRICT))
    still_stable = step(
        "cut-stable",
        "If she cuts her list off before her DA match and is still placed, that matching is stable for her true list.",
        implies(stable(cut, mu) & placed(mu, i), stable(m, mu)),
        cutting,
    )
    unplaced = step(
        "cut-unplaced",
        "That stable matching would be better for her than DA's, so with the cut list she is not placed.",
        implies(matched(da(m), i, g), ~placed(da(cut), i)),
        still_stable.at(mu=da(cut)),
        OF_DA.stable.at(m=cut),
        OF_DA.best.at(nu=da(cut)),
        OF_DA.stable,
        cutting,
    )
    when_placed = step(
        "no-offer-above",
        "So she has no offer from above her match.",
        implies(matched(da(m), i, g) & offered(h), ~prefers(m, i, h, g)),
        unplaced,
        _refused.at(m=cut, mu=da(cut)),
        OF_DA.stable.at(m=cut),
        RETRACT.at(r=kept),
        cutting,
    )
    return step(
        "no-better-offer",
        "Part II: i has no offer that she prefers to what DA gives her.",
        implies(offered(h), ~wants(m, da(m), i, h)),
        when_placed.for_all(g),
        _refused.at(mu=da(m)),
        OF_DA.stable,
        STRICT,
    )


FAVOURITE = step(
    "favourite-offer",
    "So DA gives i her favourite offer.",
    gets_favourite(da, m, i, offered),
    (_partners_offer.at(mu=da(m)) & _no_better_offer()).for_all(h),
    OF_DA.stable,
)
_described = step(
    "offers-fixed",
    "Her offers do not depend on her report.",
    describes(da, offered),
    (FAVOURITE.at(m=reporting(m, i, r)) & RETRACT).for_all(r),
)
DA_STRATEGYPROOF = step(
    "da-strategyproof",
    "So DA is strategyproof.",
    strategyproof(da, m, i),
    _described,
    exposes("da-exposed", da, offered),
)


# The chain of equivalences in the proof of thrm:phpm-correctness.

_WINS, _GETS, _ASKED = matched(da(SINGLE), i, h), matched(ipda(SINGLE), i, h), proposed(IPDA.end(EMPTY))(h, i)
_SINGLE = (OF_DA.stable & OF_IPDA.stable).at(m=SINGLE) & RETRACT.at(r=only(h)) & _REPORTS
_link_1 = step(
    "link-1",
    "h is on i's menu exactly when DA gives her h as she lists h alone, by strategyproofness.",
    same(on_menu(da, m, i, h), _WINS),
    singleton_menu("da-singleton", da),
    DA_STRATEGYPROOF.at(m=SINGLE),
)
_link_2 = step(
    "link-2",
    "That is exactly when institution-proposing DA then gives her h, by the rural hospitals theorem.",
    same(_WINS, _GETS),
    RURAL_HOSPITALS.at(m=SINGLE, mu=da(SINGLE), nu=ipda(SINGLE)),
    _SINGLE,
)
_ASKS = OF_IPDA.asks.at(m=EMPTY, x=h, y=i) & _ALONE
_link_3 = step(
    "link-3",
    "That is exactly when h proposes to her as she lists nothing, by parts I and II for the list of h alone.",
    same(_GETS, _ASKED),
    (_partners_offer & _refused).at(m=SINGLE, mu=ipda(SINGLE)),
    _ASKS,
    _SINGLE,
)
_link_4 = step(
    "link-4",
    "That is exactly when h ranks her above its match in that run, since h proposes in order of priority.",
    same(_ASKED, offered(h)),
    _ASKS,
)
MENU_IS_OFFERS = step(
    "chain", "So her menu is her offers.", same(on_menu(da, m, i, h), offered(h)), _link_1, _link_2, _link_3, _link_4
)


def _with_i_removed() -> Proof:
    """The paper removes i from the market. The steps so far gave her an empty list."""
    same_stable = step(
        "removed-stable",
        "The market without i has the same stable matchings as the market in which she lists nothing.",
        same(stable_without(m, i, nu), stable(EMPTY, nu)),
        EMPTY_LIST,
    )
    same_tastes = step(
        "removed-tastes",
        "The institutions compare those matchings alike in both markets.",
        implies(
            ~placed(mu, i) & ~placed(nu, i),
            same(without(i, tempts(m, mu, nu, Institution)), tempts(EMPTY, mu, nu, Institution)),
        ),
        EMPTY_LIST,
    )
    empty_run = OF_IPDA.stable.at(m=EMPTY)
    stable_too = step(
        "removed-run",
        "So the run in which she lists nothing is stable without her.",
        stable_without(m, i, ipda(EMPTY)),
        same_stable.at(nu=ipda(EMPTY)),
        empty_run,
    )
    best = step(
        "removed-best",
        "No stable matching without her is better for an institution.",
        ~(without(i, tempts(m, ipda(EMPTY), nu, Institution)) & stable_without(m, i, nu)),
        same_stable & same_tastes.at(mu=ipda(EMPTY)) & OF_IPDA.best.at(m=EMPTY),
        stable_too,
    ).for_all(nu)
    exists = step(
        "removed-exists",
        "So it is institution-optimal without her.",
        institution_optimal_without(m, i, ipda(EMPTY)),
        best,
        stable_too,
    )
    unplaced = step(
        "removed-unplaced",
        "Any such matching is stable while she lists nothing, and the institutions want nothing from that run.",
        implies(
            institution_optimal_without(m, i, mu),
            stable_without(m, i, mu) & ~without(i, tempts(m, mu, ipda(EMPTY), Institution)),
        ),
        stable_too,
    )
    unrivalled = step(
        "removed-unrivalled",
        "Any other such matching is liked just as much by the institutions.",
        implies(
            institution_optimal_without(m, i, mu), stable(EMPTY, mu) & ~tempts(EMPTY, mu, ipda(EMPTY), Institution)
        ),
        unplaced,
        same_stable.at(nu=mu),
        same_tastes.at(nu=ipda(EMPTY)),
        stable_too,
    )
    x, y = variable(Institution, "x"), variable(Applicant, "y")
    equal = every(same(matched(mu, a, g), matched(ipda(EMPTY), a, g)) for a in Applicant for g in Institution)
    only_one = step(
        "removed-unique",
        "So it is the same matching.",
        implies(institution_optimal_without(m, i, mu), equal),
        unrivalled,
        OF_IPDA.unique.at(m=EMPTY, nu=ipda(EMPTY)).for_all(x, y),
        OF_IPDA.best.at(m=EMPTY, nu=mu),
        empty_run,
    )
    same_offers = step(
        "removed-offers",
        "It makes her the same offers.",
        implies(equal, same(offered(h), wants(m, mu, h, i))),
        EMPTY_LIST,
    )
    return exists & step(
        "da-menu",
        "So i's menu is the institutions that prefer her to their match in institution-proposing DA without her.",
        implies(institution_optimal_without(m, i, mu), same(on_menu(da, m, i, h), wants(m, mu, h, i))),
        MENU_IS_OFFERS,
        only_one,
        same_offers,
    )


DA_MENU = _with_i_removed()
STABLE_PARTNERS = step(
    "stable-partners-in-menu",
    "A stable partner makes i an offer, and so is on her menu.",
    implies(_PARTNER, on_menu(da, m, i, h)),
    _partners_offer,
    MENU_IS_OFFERS,
)
