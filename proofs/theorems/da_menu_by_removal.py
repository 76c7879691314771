"""The paper removes i from the market, where `da_menu` gives her an empty list. The two come to the same."""

from ...spec.definitions import institution_optimal_without, on_menu, stable, stable_without, tempts, wants, without
from ...spec.logic.connectives import implies, same
from ...spec.logic.terms import Formula
from ...spec.vocabulary import Institution, Matching, da, ipda, placed
from .choice_functions import HARDER, any_rule, by_lists, given, h, i, m, mu, nu
from .da_menu import BEHAVE, EMPTY, EMPTY_LIST, MENU_IS_OFFERS, offered
from .da_optimal import OF_IPDA

_RUN = ipda(EMPTY)
_in_outline = any_rule("well_behaved", "stable", "tempts", "without", "on_menu")


def _tempts_without(mu: Matching, nu: Matching) -> Formula:
    return without(i, tempts(m, mu, nu, Institution))


_same_stable = by_lists(
    "removed-stable",
    "The market without i has the same stable matchings as the market in which she lists nothing.",
    same(stable_without(m, i, nu), stable(EMPTY, nu)),
    EMPTY_LIST,
)
_same_tastes = by_lists(
    "removed-tastes",
    "The institutions compare those matchings alike in both markets.",
    implies(~placed(nu, i), same(_tempts_without(mu, nu), tempts(EMPTY, mu, nu, Institution))),
    EMPTY_LIST,
)
_stable_too = _in_outline(
    "removed-run",
    "So the run in which she lists nothing is stable without her.",
    given(stable_without(m, i, _RUN)),
    _same_stable.at(nu=_RUN),
    OF_IPDA.stable.at(m=EMPTY),
    BEHAVE,
)
_best = _in_outline(
    "removed-best",
    "No stable matching without her is better for an institution.",
    given(implies(stable_without(m, i, nu), ~_tempts_without(_RUN, nu) & ~tempts(EMPTY, _RUN, nu, Institution))),
    _same_stable & _same_tastes.at(mu=_RUN) & OF_IPDA.best.at(m=EMPTY),
    BEHAVE,
)
_exists = _in_outline(
    "removed-exists",
    "So it is institution-optimal without her.",
    given(institution_optimal_without(m, i, _RUN)),
    _best.for_all(nu),
    _stable_too,
)
_unrivalled = _in_outline(
    "removed-unrivalled",
    "Any other such matching is liked just as much by the institutions.",
    given(
        implies(
            institution_optimal_without(m, i, mu),
            ~placed(mu, i) & ~tempts(EMPTY, mu, _RUN, Institution) & ~tempts(EMPTY, _RUN, mu, Institution),
        )
    ),
    _same_tastes.at(nu=_RUN),
    _stable_too,
    _best.at(nu=mu),
)
_same_offers = _in_outline(
    "removed-offers",
    "So it makes her the same offers.",
    given(implies(institution_optimal_without(m, i, mu), same(offered(h), wants(m, mu, h, i)))),
    _unrivalled,
    _stable_too,
    HARDER[Institution].at(m=EMPTY, nu=_RUN) & HARDER[Institution].at(m=EMPTY, mu=_RUN, nu=mu),
    EMPTY_LIST,
    BEHAVE,
)
MENU = _in_outline(
    "menu",
    "So i's menu is the institutions that would take her in institution-proposing DA without her.",
    given(
        institution_optimal_without(m, i, _RUN)
        & implies(institution_optimal_without(m, i, mu), same(on_menu(da, m, i, h), wants(m, mu, h, i)))
    ),
    _exists,
    MENU_IS_OFFERS,
    _same_offers,
)
