"""The menu theorem for deferred acceptance (thrm:phpm-correctness), and DA's strategyproofness.

Run institution-proposing DA while i lists nothing. Call h an *offer* if it would take i, given its matches at the end
of that run. Her report cannot change her offers, and the theorem says that they are her menu. The proof is for any
choice functions that meet the two conditions, and has three sections, and an application:

1. The paper's alternative proof (sec:missing-proofs). Every stable partner of i is an offer, by the rural hospitals
   theorem (part I). No offer is better than her DA match, as is seen by truncating her list there (part II). So DA
   gives her her favourite offer, and is strategyproof.
2. The paper's main proof, a chain of four equivalences from "h is on her menu" to "h is an offer". Its first link uses
   strategyproofness.
3. The paper removes i from the market, where these proofs give her an empty list. The two markets have the same stable
   matchings, so they give the same offers. With seats, an offer is a free seat or a lower-ranked applicant's.
4. Higher priority never hurts, with one seat each. While i lists nothing, her priority has no effect on which matchings
   are stable. An institution that would have taken her still would, so her menu can only grow.
"""

from functools import partial

from ...spec.choice import takes
from ...spec.definitions import (
    gets_favourite,
    institution_optimal_without,
    lifted,
    on_menu,
    stable,
    stable_without,
    strategyproof,
    tempts,
    wants,
    without,
)
from ...spec.logic.connectives import definition, every, implies, same, some
from ...spec.logic.terms import Formula, variable
from ...spec.vocabulary import (
    NOTHING,
    Applicant,
    Institution,
    Market,
    Matching,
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
    pairs_of,
    placed,
    prefers,
    reporting,
    seats,
)
from ..kernel.inference import Proof, axiom, step
from ..kernel.processes import IPDA
from ..variables import h, i, m, mu, nu, r
from .choice_functions import HARDER, REPORTS_BEHAVE, RULES_KEPT, any_rule, by_lists, given
from .da_optimal import OF_DA, OF_IPDA
from .finite import STRICT, no_more
from .menus import REPORT, RETRACT, SHORT, any_mechanism, describes, exposes, singleton_menu
from .rules import SEATS_BEHAVE, ahead, by_seats, fills_free_seat, partners, takes_better, takes_listed, with_seats
from .rural_hospitals import SAME_APPLICANTS

EMPTY, _SINGLE = reporting(m, i, NOTHING), reporting(m, i, only(h))  # The markets where i lists nothing, and only h.
_EMPTY_LIST = STRICT & SHORT & (REPORT & RULES_KEPT).at(r=NOTHING)
_REPORTS = _EMPTY_LIST & (REPORT & RULES_KEPT).at(r=only(h))
_in_outline = any_rule("well_behaved", "stable", "tempts")  # For steps that need not know what stability means.


def has_room(mu: Matching, h: Institution) -> Formula:
    """h lists i, and has a free seat or holds someone whom it ranks below her."""
    holds_lower = some(matched(mu, b, h) & prefers(m, h, i, b) for b in Applicant)
    return lists(m, h, i) & ((partners(mu, h) < seats(m, h)) | holds_lower)


def offered(h: Institution, m: Market = m) -> Formula:
    """h would take i, given its matches in institution-proposing DA when she lists nothing."""
    empty = reporting(m, i, NOTHING)
    return wants(empty, ipda(empty), h, i)


# 1. The alternative proof (sec:missing-proofs), which does not assume strategyproofness.

_PARTNER = stable(m, mu) & matched(mu, i, h)
_stays_stable = by_lists(
    "stays-stable",
    "A stable matching that gives i the institution h stays stable when she lists h alone.",
    implies(_PARTNER, stable(_SINGLE, mu)),
    _REPORTS,
)
_unless_offered = by_lists(
    "unless-offered",
    "If a matching is stable when i lists nothing, and h would not take her, it is stable when she lists h alone.",
    implies(stable(EMPTY, nu) & ~wants(EMPTY, nu, h, i), stable(_SINGLE, nu) & ~placed(nu, i)),
    _REPORTS,
)
_partners_offer = _in_outline(
    "partners-offer",
    "Part I, by the rural hospitals theorem: a stable partner makes i an offer. That is, it would take her after "
    "institution-proposing DA in which she lists nothing.",
    given(implies(_PARTNER, offered(h))),
    _stays_stable,
    (_unless_offered & SAME_APPLICANTS.at(m=_SINGLE)).at(nu=ipda(EMPTY)),
    OF_IPDA.stable.at(m=EMPTY),
    REPORTS_BEHAVE,
)
_unplaced = by_lists(
    "unplaced",
    "A stable matching that leaves i unmatched stays stable when she lists nothing.",
    implies(stable(m, mu) & ~placed(mu, i), stable(EMPTY, mu)),
    _EMPTY_LIST,
)
_offers_stand = _in_outline(
    "offers-stand",
    "The institutions like that matching no better than their optimal one, so her offers would take her there too.",
    given(implies(stable(m, mu) & ~placed(mu, i) & offered(h), takes(m, h, i, mu))),
    _unplaced,
    OF_IPDA.best.at(m=EMPTY, nu=mu),
    HARDER[Institution].at(m=EMPTY, mu=ipda(EMPTY), nu=mu),
    RULES_KEPT.at(r=NOTHING),
    REPORTS_BEHAVE,
)
_refused = by_lists(
    "offers-refused",
    "So if a stable matching leaves i unmatched, she lists none of her offers, since such a pair would block it.",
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
        "If i truncates her list just before g, a stable matching that places her is also stable for her true list.",
        implies(stable(cut, mu) & placed(mu, i), stable(m, mu)),
        cutting,
    )
    unplaced = by_lists(
        "cut-unplaced",
        "If g is her DA match, that would beat the applicant-optimal matching. So after truncating she is unmatched.",
        given(implies(matched(da(m), i, g), ~placed(da(cut), i))),
        still_stable.at(mu=da(cut)),
        OF_DA.stable.at(m=cut),
        OF_DA.best.at(nu=da(cut)),
        OF_DA.stable,
        cutting,
        REPORTS_BEHAVE,
    )
    when_placed = _in_outline(
        "no-offer-above",
        "So she has no offer that she ranks above her match.",
        given(implies(matched(da(m), i, g) & offered(h), ~prefers(m, i, h, g))),
        unplaced,
        _refused.at(m=cut, mu=da(cut)),
        OF_DA.stable.at(m=cut),
        RETRACT.at(r=kept),
        cutting,
        REPORTS_BEHAVE,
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
    "Her offers do not depend on her report, so whatever she reports, she gets her favourite of them.",
    given(describes(da, offered)),
    (FAVOURITE.at(m=reporting(m, i, r)) & RETRACT).for_all(r),
    REPORTS_BEHAVE,
)
STRATEGYPROOF = any_rule("well_behaved", "gets_favourite", "strategyproof")(
    "da-is-strategyproof",
    "So DA is strategyproof.",
    given(strategyproof(da, m, i)),
    _described,
    exposes("da-exposed", da, offered),
)
DA_STRATEGYPROOF = with_seats("da-strategyproof", STRATEGYPROOF)


# 2. The chain of equivalences in the proof of thrm:phpm-correctness.

_WINS = matched(da(_SINGLE), i, h)
_GETS = matched(ipda(_SINGLE), i, h)
_ASKED = among(IPDA.end(EMPTY), h, i)
_stable_single = by_lists(
    "only-h",
    "When she lists h alone, a stable matching gives her h exactly when h makes her an offer, by parts I and II.",
    given(implies(stable(_SINGLE, mu), same(matched(mu, i, h), offered(h)))),
    (_partners_offer & _refused).at(m=_SINGLE),
    RETRACT.at(r=only(h)) & REPORT.at(r=only(h)) & SHORT,
    REPORTS_BEHAVE,
)
_link_1 = any_rule("well_behaved", "strategyproof")(
    "link-1",
    "By strategyproofness, h is on i's menu exactly when listing h alone wins it under DA.",
    given(same(on_menu(da, m, i, h), _WINS)),
    singleton_menu("da-singleton", da),
    STRATEGYPROOF.at(m=_SINGLE),
    REPORTS_BEHAVE,
)
_link_2 = by_lists(
    "link-2",
    "By the rural hospitals theorem, listing h alone wins it under DA exactly when it does under IPDA.",
    given(same(_WINS, _GETS)),
    SAME_APPLICANTS.at(m=_SINGLE, mu=da(_SINGLE), nu=ipda(_SINGLE)),
    (OF_DA.stable & OF_IPDA.stable).at(m=_SINGLE),
    REPORT.at(r=only(h)) & SHORT,
    REPORTS_BEHAVE,
)
_link_4 = by_lists(
    "link-4",
    "In IPDA where i lists nothing, h proposes to her exactly when it would take her at the end.",
    given(same(_ASKED, offered(h))),
    (OF_IPDA.asks.at(x=h, y=i) & OF_IPDA.stable).at(m=EMPTY),
    _EMPTY_LIST,
    REPORTS_BEHAVE,
)
_link_3 = _in_outline(
    "link-3",
    "Listing h alone wins it under IPDA exactly when h proposes to her in IPDA where she lists nothing.",
    given(same(_GETS, _ASKED)),
    _stable_single.at(mu=ipda(_SINGLE)),
    OF_IPDA.stable.at(m=_SINGLE),
    _link_4,
    REPORTS_BEHAVE,
)
_menu_is_offers = by_lists(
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
    _menu_is_offers,
)


@definition
def always_stable(f: Mechanism, m: Market, i: Applicant) -> Formula:
    """Whatever she reports, the outcome is stable for the reports."""
    return every(stable(reporting(m, i, q), f(reporting(m, i, q))) for q in Preference)


STABLE_MENUS = _in_outline(
    "stable-menus",
    "A stable mechanism gives i only offers, and any offer that she lists alone. So its menu is DA's.",
    given(implies(always_stable(any_mechanism, m, i), same(on_menu(any_mechanism, m, i, h), on_menu(da, m, i, h)))),
    (_partners_offer.at(m=reporting(m, i, r), mu=any_mechanism(reporting(m, i, r))) & RETRACT).for_all(r),
    _stable_single.at(mu=any_mechanism(_SINGLE)),
    _menu_is_offers,
    REPORTS_BEHAVE,
)


# 3. Removing i from the market, as alg:Phpm does, in place of giving her an empty list.

_RUN = ipda(EMPTY)
_MU_IS_OPTIMAL, _RUN_IS_OPTIMAL = institution_optimal_without(m, i, mu), institution_optimal_without(m, i, _RUN)
_by_removal = any_rule("well_behaved", "stable", "tempts", "without", "on_menu")


def _tempts_without(mu: Matching, nu: Matching) -> Formula:
    return without(i, tempts(m, mu, nu, Institution))


_same_stable = by_lists(
    "removed-stable",
    "The market without i has the same stable matchings as the market in which she lists nothing.",
    same(stable_without(m, i, nu), stable(EMPTY, nu)),
    _EMPTY_LIST,
)
_same_comparisons = by_lists(
    "removed-tastes",
    "If nu leaves i unmatched, some institution prefers it to mu in both markets or in neither.",
    implies(~placed(nu, i), same(_tempts_without(mu, nu), tempts(EMPTY, mu, nu, Institution))),
    _EMPTY_LIST,
)
_stable_too = _by_removal(
    "removed-run",
    "So the outcome of IPDA where she lists nothing is stable in the market without her.",
    given(stable_without(m, i, _RUN)),
    _same_stable.at(nu=_RUN),
    OF_IPDA.stable.at(m=EMPTY),
    REPORTS_BEHAVE,
)
_best = _by_removal(
    "removed-best",
    "No stable matching without her is better for an institution.",
    given(implies(stable_without(m, i, nu), ~_tempts_without(_RUN, nu) & ~tempts(EMPTY, _RUN, nu, Institution))),
    _same_stable & _same_comparisons.at(mu=_RUN) & OF_IPDA.best.at(m=EMPTY),
    REPORTS_BEHAVE,
)
_exists = _by_removal(
    "removed-exists",
    "So it is institution-optimal without her.",
    given(_RUN_IS_OPTIMAL),
    _best.for_all(nu),
    _stable_too,
)
_AS_GOOD = ~placed(mu, i) & ~tempts(EMPTY, mu, _RUN, Institution) & ~tempts(EMPTY, _RUN, mu, Institution)
_unrivalled = _by_removal(
    "removed-unrivalled",
    "No institution prefers that outcome to another institution-optimal matching without her, or the reverse.",
    given(implies(_MU_IS_OPTIMAL, _AS_GOOD)),
    _same_comparisons.at(nu=_RUN),
    _stable_too,
    _best.at(nu=mu),
)
_same_offers = _by_removal(
    "removed-offers",
    "So every such matching makes her the same offers.",
    given(implies(_MU_IS_OPTIMAL, same(offered(h), wants(m, mu, h, i)))),
    _unrivalled,
    _stable_too,
    HARDER[Institution].at(m=EMPTY, nu=_RUN) & HARDER[Institution].at(m=EMPTY, mu=_RUN, nu=mu),
    _EMPTY_LIST,
    REPORTS_BEHAVE,
)
MENU = _by_removal(
    "menu",
    "So i's menu is the institutions that would take her in institution-proposing DA without her.",
    given(_RUN_IS_OPTIMAL & implies(_MU_IS_OPTIMAL, same(on_menu(da, m, i, h), wants(m, mu, h, i)))),
    _exists,
    _menu_is_offers,
    _same_offers,
)
DA_MENU = with_seats("da-menu", MENU)


def _many_to_one() -> Proof:
    """rem:many-to-one-menu, which overlooks the free seat."""
    a = variable(Applicant, "a")
    are_listed = every(implies(matched(mu, b, h), lists(m, h, b) & ~same(b, i)) for b in Applicant)
    only_then = by_seats(
        "needs-room",
        "An institution that would take i, and holds nobody whom it ranks lower, has a free seat.",
        implies(are_listed & takes(m, h, i, mu), has_room(mu, h)),
        no_more(partial(matched, mu, h), ahead(pairs_of(mu), h, i), Applicant),
        STRICT,
    )
    exactly_then = any_rule("takes")(
        "has-room",
        "So it would take her exactly when it lists her, and has a free seat or holds someone whom it ranks lower.",
        implies(stable_without(m, i, mu), same(wants(m, mu, h, i), has_room(mu, h))),
        only_then,
        fills_free_seat(mu),
        (takes_better(mu, h, a, i) & takes_listed(mu, h, a)).for_all(a),
    )
    on_her_menu = on_menu(da, m, i, h)
    both_ways = same(on_her_menu, wants(m, mu, h, i)) & same(on_her_menu, has_room(mu, h))
    return _by_removal(
        "many-to-one-menu",
        "So those institutions are her menu.",
        _RUN_IS_OPTIMAL & implies(_MU_IS_OPTIMAL, both_ways),
        MENU,
        exactly_then,
        SEATS_BEHAVE,
    )


MANY_TO_ONE_MENU = _many_to_one()


# 4. Higher priority never hurts: the application that follows thrm:phpm-correctness.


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
