"""Whether a built-in mechanism has a property: from the ledger's theorems, or by Z3 on every market up to a size."""

from collections.abc import Sequence
from dataclasses import replace

from ..harness.markets.space import NO_LIMIT, Space, show_size
from ..harness.result import Result, Size
from ..spec.deviations import RERANKING
from ..spec.mechanism_properties import MECHANISM_PROPERTIES, MechanismProperty
from ..spec.vocabulary import mechanism
from .bounded.assumptions import claim_within, sizes
from .bounded.sweep import Statement, Sweep, sweep, unmet_scope
from .checks import for_every_size
from .claim import Run
from .kernel.inference import Proof, step
from .kernel.smtlib import Encoding, Markets
from .theorems import da_menu, da_optimal, da_priority, ttc_efficient, ttc_menu
from .theorems.finite import STRICT
from .theorems.rules import with_seats

LARGEST = 6  # A side. Beyond it, a formula that is spelled out may not fit in memory.
_BY_DEFAULT = (3, 3)
_MOST_SEATS = 2

_DA_STABLE = with_seats("da-stable", da_optimal.OF_DA.stable)
_THEOREMS = {
    ("da", "stable"): _DA_STABLE,
    ("da", "dominates-da"): _DA_STABLE,
    ("da", "strategyproof"): with_seats("da-strategyproof", da_menu.STRATEGYPROOF),
    ("da", "priority-monotone"): da_priority.PRIORITY_MONOTONE.for_all(da_priority.h).at(up=RERANKING.result)
    & _DA_STABLE.at(m=RERANKING.result),
    ("ipda", "stable"): with_seats("ipda-stable", da_optimal.OF_IPDA.stable),
    ("ttc", "pareto"): ttc_efficient.TTC_PARETO,
    ("ttc", "strategyproof"): ttc_menu.TTC_STRATEGYPROOF,
}


def _proof(name: str, demand: MechanismProperty) -> Proof | None:
    theorem = _THEOREMS.get((name, demand.name))
    if theorem is None:
        return None
    goal, reading = demand.of(mechanism(name)), Encoding(min(theorem.markets, Markets.SEATS))
    return step(f"{name}-{demand.name}", "It follows from the ledger.", goal, theorem, STRICT, reading=reading)


def proved(run: Run, name: str, demand: MechanismProperty, space: Space) -> Result | None:
    """None unless a theorem covers the space."""
    proof = _proof(name, demand)
    if proof is None or (proof.markets < Markets.SEATS and "one-seat" not in space.assumed):
        return None
    return for_every_size(run, proof, proof.markets)


def statements(name: str, demand: MechanismProperty, space: Space) -> list[Statement]:
    """With one seat each first, since that makes the plainest counterexample."""
    claim, seats = claim_within(space, demand, mechanism(name)), space.seats(_MOST_SEATS)
    ranges = dict.fromkeys([(1, 1), (seats[0], seats[-1])])
    return [Statement(claim, fewest_and_most, shrinks=False) for fewest_and_most in ranges]


def _within(space: Space) -> Sequence[Size]:
    if space.limit == NO_LIMIT:
        space = replace(space, limit=(max(_BY_DEFAULT[0], space.least[0]), max(_BY_DEFAULT[1], space.least[1])))
    return sizes(space, LARGEST)


def verdict(run: Run, name: str, demand: MechanismProperty, space: Space) -> Result | None:
    """None if the logic reaches no size of the space. The user's seconds, or else the work, are for all the sizes."""
    if result := proved(run, name, demand, space):
        return result
    claims = statements(name, demand, space)
    start = Sweep(unmet=[] if demand.name in MECHANISM_PROPERTIES else claims[-1].hypotheses)
    swept = sweep(run, claims, _within(space), run.settings.solving.effort(), start)
    if swept.refuted and swept.ended_at:
        return replace(swept.refuted, extent=f"{space.describe(_MOST_SEATS)}, found at {show_size(swept.ended_at)}")
    if swept.why and not set(_within(replace(space, limit=NO_LIMIT))) <= set(swept.done):
        raise type(swept.why)(f"{swept.why}, with small markets still untried; give a longer --budget")
    if not swept.done:
        return None
    size = _largest_whole(swept.done, space)
    if swept.unmet:
        scope = unmet_scope(swept.unmet, f"market up to {show_size(size)}")
        return run.result("unknown", "z3", scope, clocks=swept.clocks)
    scope = f"{space.describe(_MOST_SEATS)}, every market up to {show_size(size)}; about the definitions"
    result = claims[-1].result(run, "bounded", scope, size=size, clocks=swept.clocks)
    if proved(run, name, demand, space.assuming("one-seat")):
        result = result.noting("with one seat each it is proved for every size")
    return result.noting(swept.obstacle)


def _largest_whole(done: Sequence[Size], space: Space) -> Size:
    """The largest of these sizes under which the space has no other."""
    whole = (size for size in done if set(sizes(replace(space, limit=size), LARGEST)) <= set(done))
    return max(whole, key=lambda size: (min(size), sum(size)))
