"""Checks that the Python DA and TTC take the steps that the proofs are about.

The theorems speak of the transition systems in `kernel/processes.py`, not of the code in `impls/`. This runs the code
on small markets, and records its state after each proposal or cycle. Each move must be a step of its process,
and each state must satisfy the invariants of the proofs.
"""

from collections.abc import Callable, Iterable
from itertools import pairwise

from ...harness.markets.lazy import each
from ...harness.result import Failure
from ...impls.da.apda import da
from ...impls.da.ipda import ipda
from ...impls.shared_steps import Pick
from ...impls.ttc.menu_in_outcome import Trading
from ...impls.ttc.traditional import ttc
from ...oracles import brute_force
from ...spec import vocabulary
from ...spec.logic.evaluate import compiled
from ...spec.logic.memo import memo
from ...spec.logic.terms import Formula, Term, variable
from ...spec.logic.values import Pairs, World
from ...spec.markets.lists import Matching, Sides
from ...spec.markets.market import Market, sides_of
from ...spec.vocabulary import Offers
from ..kernel.processes import APDA, DELAYED, IPDA, TTC, Process, held
from ..theorems.da_optimal import spares, still_wanted
from ..theorems.ttc_menu import agree, s, t, tidy, u
from ..variables import i, m, mu, nu
from .code_follows_programs import some_orders
from .finite_model import STATES, State

before, after = variable(Offers, "s"), variable(Offers, "t")  # States of DA. Those of TTC are s, t and u.


def _after_proposal(process: Process[Offers], side: type[vocabulary.Agent]) -> Formula:
    invariants = still_wanted(m, after, side) & spares(m, after, nu, side)
    return process.step(before, after) & held(m, after, mu, side) & invariants


_AFTER_PROPOSAL: dict[Callable[..., Matching], Formula] = {
    da: _after_proposal(APDA, vocabulary.Applicant),
    ipda: _after_proposal(IPDA, vocabulary.Institution),
}
_AFTER_TRADE = {process: process.step(s, t) & tidy(t) & agree(t, u) for process in (TTC, DELAYED)}


@memo
def _world(applicants: tuple[str, ...], institutions: tuple[str, ...]) -> World:
    world = World(applicants, institutions)
    world.update(STATES)
    return world


def _holds(formula: Formula, sides: Sides, values: dict[Term, object]) -> bool:
    world = _world(tuple(sides.preferences.agents), tuple(sides.priorities.agents))
    return compiled(formula, m, *values)(world, sides, *values.values())


def _proposals_fit(run: Callable[..., Matching], sides: Sides, pick: Pick, stable: list[Pairs]) -> bool:
    """Only the `stable` matchings are tried as nu, since `spares` says nothing of any other."""
    states = [Pairs(())]
    fits: list[bool] = []

    def watch(x: str, y: str, match: Matching) -> None:
        states.append(Pairs([*states[-1].pairs, (x, y) if run is da else (y, x)]))
        values: dict[Term, object] = {before: states[-2], after: states[-1], mu: Pairs(match.items())}
        fits.extend(_holds(_AFTER_PROPOSAL[run], sides, values | {nu: it}) for it in stable)

    run(*sides, pick=pick, watch=watch)
    return bool(stable) and all(fits)


def _trade_states(sides: Sides, cycles: Iterable[Matching]) -> list[State]:
    """The states of a run. The code reports only the applicants' arrows, so the institutions' are worked out."""
    states = [State()]
    for cycle in cycles:
        gone = dict(states[-1])
        back = {(h, next(d for d in sides.priorities.read(h) if d not in gone)) for h in cycle.values() if h}
        states.append(states[-1] | set(cycle.items()) | back)
    return states


def _trades_fit(sides: Sides, pick: Pick, applicant: str) -> bool:
    cycles, delayed = list[Matching](), list[Matching]()
    ttc(*sides, pick=pick, watch=cycles.append)
    Trading(*sides, watch=delayed.append).describe(applicant)
    runs = {TTC: _trade_states(sides, cycles), DELAYED: _trade_states(sides, delayed)}
    return all(
        _holds(_AFTER_TRADE[process], sides, {s: old, t: new, u: other, i: applicant})
        for process, states in runs.items()
        for old, new in pairwise(states)
        for other in runs[TTC]
    )


def follows_the_proofs(market: Market) -> Failure | None:
    """Fails unless each step of the Python algorithms is a step of the proofs' processes, and keeps the invariants."""
    sides = sides_of(market)
    cases: list[Callable[..., Matching] | str] = [da] if sides.priorities.rules else [da, ipda]
    if all(sides.priorities.seats(h) == 1 for h in sides.priorities.agents) and not sides.priorities.rules:
        cases += sides.preferences.agents  # An applicant stands for TTC, with her as i.
    stable = [Pairs(matching.items()) for matching in brute_force.matchings("stable", sides)]
    for case in each(market, cases):
        for pick in some_orders(market):
            fits = (
                _trades_fit(sides, pick, case) if isinstance(case, str) else _proposals_fit(case, sides, pick, stable)
            )
            if not fits:
                name = "ttc" if isinstance(case, str) else case.__name__
                return Failure(f"A state of {name} breaks a step or an invariant of its proof.")
    return None
