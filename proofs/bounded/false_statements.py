"""Statements that sound right and are false, such as "TTC is stable".

The ledger expects each to be refuted, which also shows that the solver can find a counterexample when there is one. No
counterexample is written here. The functions below only put into words the one that the solver finds. Each is a
`Reason`: it takes the market, and the statement's other variables by name.
"""

from ...harness.result import Failure
from ...impls import algorithm, traditional
from ...impls.da.without_i import in_words, rejection_chain, without_i
from ...spec.definitions import blocks, dominates, on_menu, stable, strategyproof, wants
from ...spec.logic.connectives import implies, same, some
from ...spec.logic.values import Pairs, rankings
from ...spec.markets.lists import Sides, prefers
from ...spec.text.quoting import listing
from ...spec.violations import as_instability, inefficiencies, matched_pairs, pairs_in, sentence, violations
from ...spec.vocabulary import NOTHING, Matching, boston, da, ipda, lists, matched, reporting, ttc
from ..variables import h, i, m, nu
from .confirming import Reason

_EMPTY, _ON_MENU = reporting(m, i, NOTHING), on_menu(da, m, i, h)
# h is in i's budget set if she clears its cutoff. rem:budget-set-vs-menu prints mu(i) where it means mu(h).
_IN_BUDGET = matched(da(m), i, h) | wants(m, da(m), h, i)

APDA_WITHOUT_I = same(_ON_MENU, wants(_EMPTY, da(_EMPTY), h, i))
BUDGET_SET_IN_MENU = implies(_IN_BUDGET, _ON_MENU)
MENU_IN_BUDGET_SET = implies(lists(m, i, h) & _ON_MENU, _IN_BUDGET)
MENU_IS_STABLE_PARTNERS = implies(lists(m, i, h) & _ON_MENU, some(matched(mu, i, h) & stable(m, mu) for mu in Matching))
TTC_STABLE = ~blocks(m, ttc(m), i, h)
DA_PARETO = ~dominates(m, nu, da(m))
IPDA_STRATEGYPROOF = strategyproof(ipda, m, i)
BOSTON_STRATEGYPROOF = strategyproof(boston, m, i)


def because_of_cycle(sides: Sides, i: str, h: str) -> Failure:
    chain, menu = rejection_chain(*sides, i, h), sorted(algorithm("da").menu(sides, i))
    reason = (
        f"{h} prefers {i} to its match without her, yet it is not on her menu. Her asking sets off a rejection cycle"
    )
    return Failure(f"{reason}: {in_words(chain)}.", i, menu, sorted(without_i(*sides, i)), marked=tuple(chain))


def because_of_budget(sides: Sides, i: str, h: str) -> Failure:
    chain, outcome = rejection_chain(*sides, i, h), traditional("da").run(sides)
    reason = f"{i} clears the cutoff of {h} in the DA matching, yet it is not on her menu: {in_words(chain)}."
    return Failure(reason, i, actual=outcome, marked=tuple(chain))


def on_menu_although(although: str) -> Reason:
    def explain(sides: Sides, i: str, h: str) -> Failure:
        honest, single = (traditional("da").run(market) for market in (sides, sides.reporting(i, [h])))
        reason = f"{h} is on {i}'s menu, since she gets it by listing it alone, {although}."
        return Failure(reason, i, single, honest, marked=((i, h),))

    return explain


def because_of_lie(mechanism: str) -> Reason:
    def explain(sides: Sides, i: str) -> Failure:
        run = traditional(mechanism).run
        honest = run(sides)
        lies = ((r, run(sides.reporting(i, r))) for r in rankings(sides.priorities.agents))
        r, lying = next((r, won) for r, won in lies if prefers(sides.preferences, i, won[i], honest[i]))
        reason = (
            f"With her true list {i} gets {honest[i] or 'nothing'}. "
            f"By reporting [{listing(r)}] she gets {lying[i]}, which she prefers."
        )
        return Failure(reason, i, lying, honest, marked=((i, str(lying[i])),))

    return explain


def because_of_blocking(sides: Sides, i: str, h: str) -> Failure:
    outcome = traditional("ttc").run(sides)
    pair = next(it for it in violations(sides, matched_pairs(outcome)) if pairs_in(it) == ((i, h),))
    return Failure(as_instability(pair, sides), i, actual=outcome, marked=((i, h),))


def because_of_trade(sides: Sides, nu: Pairs) -> Failure:
    outcome = traditional("da").run(sides)
    trade = next(inefficiencies(sides, outcome))
    return Failure(sentence(trade, sides), None, outcome | dict(pairs_in(trade)), outcome, marked=pairs_in(trade))
