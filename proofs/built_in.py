"""Whether a built-in mechanism has a property: from the ledger's theorems, or by Z3 on every market up to a size."""

from collections.abc import Sequence
from dataclasses import replace
from time import time

from ..hunt.result import Result, Size
from ..hunt.space import NO_LIMIT, Space, show_size
from ..spec.changes import RERANKING
from ..spec.demands import DEMANDS, Demand
from ..spec.notation import readable
from ..spec.vocabulary import mechanism
from ..text.errors import Disagreement, NoConclusion
from .bounded import Statement, unmet_scope
from .checks import for_every_size
from .claim import Run
from .domains import claim_within, sizes
from .theory import da_menu, deferred, efficiency, priority, trading
from .theory.finite import STRICT
from .theory.kernel import Proof, step
from .theory.rules import with_seats
from .theory.smtlib import Markets, Reading

LARGEST = 6  # A side. Beyond it, a formula that is spelled out may not fit in memory.
_BY_DEFAULT = (3, 3)
_MOST_SEATS = 2

_DA_STABLE = with_seats("da-stable", deferred.OF_DA.stable)
_THEOREMS = {
    ("da", "stable"): _DA_STABLE,
    ("da", "dominates-da"): _DA_STABLE,
    ("da", "strategyproof"): with_seats("da-strategyproof", da_menu.STRATEGYPROOF),
    ("da", "priority-monotone"): priority.PRIORITY_MONOTONE.for_all(priority.h).at(up=RERANKING.result)
    & _DA_STABLE.at(m=RERANKING.result),
    ("ipda", "stable"): with_seats("ipda-stable", deferred.OF_IPDA.stable),
    ("ttc", "pareto"): efficiency.TTC_PARETO,
    ("ttc", "strategyproof"): trading.TTC_STRATEGYPROOF,
}


def _proof(name: str, demand: Demand) -> Proof | None:
    theorem = _THEOREMS.get((name, demand.name))
    if theorem is None:
        return None
    goal, reading = demand.of(mechanism(name)), Reading(min(theorem.markets, Markets.SEATS))
    return step(f"{name}-{demand.name}", "It follows from the ledger.", goal, theorem, STRICT, reading=reading)


def proved(run: Run, name: str, demand: Demand, space: Space) -> Result | None:
    """None unless a theorem covers the space."""
    proof = _proof(name, demand)
    if proof is None or (proof.markets < Markets.SEATS and "one-seat" not in space.assumed):
        return None
    return for_every_size(run, proof, proof.markets)


def until(run: Run, deadline: float) -> Run:
    """The same run, in which a query gets only the time that is left."""
    if time() >= deadline:
        raise NoConclusion("time ran out")
    solving = replace(run.settings.solving, seconds=deadline - time())
    return replace(run, settings=replace(run.settings, solving=solving))


def statements(name: str, demand: Demand, space: Space) -> list[Statement]:
    """With one seat each first, since that makes the plainest counterexample."""
    claim, seats = claim_within(space, demand, mechanism(name)), space.seats(_MOST_SEATS)
    ranges = dict.fromkeys([(1, 1), (seats[0], seats[-1])])
    return [Statement(claim, fewest_and_most, shrinks=False) for fewest_and_most in ranges]


def _within(space: Space) -> Sequence[Size]:
    if space.limit == NO_LIMIT:
        space = replace(space, limit=(max(_BY_DEFAULT[0], space.least[0]), max(_BY_DEFAULT[1], space.least[1])))
    return sizes(space, LARGEST)


def verdict(run: Run, name: str, demand: Demand, space: Space) -> Result | None:
    """None if the logic reaches no size of the space."""
    if result := proved(run, name, demand, space):
        return result
    deadline = time() + run.settings.solving.patience
    claims = statements(name, demand, space)
    unmet = [] if demand.name in DEMANDS else claims[-1].hypotheses
    done: list[Size] = []
    try:
        for size in _within(space):
            for claim in claims:
                result, unmet = claim.check(until(run, deadline), size, unmet)
                if result.counterexample:
                    return replace(result, extent=f"{space.describe(_MOST_SEATS)}, found at {show_size(size)}")
            done.append(size)
    except Disagreement:
        raise
    except NoConclusion as why:
        if not set(_within(replace(space, limit=NO_LIMIT))) <= set(done):
            raise NoConclusion(f"{why}, with small markets still untried; give a longer --budget") from None
    if not done:
        return None
    size = _largest_whole(done, space)
    if unmet:
        raise NoConclusion(unmet_scope(unmet, f"market up to {show_size(size)}"))
    scope = f"{space.describe(_MOST_SEATS)}, every market up to {show_size(size)}; about the definitions"
    if proved(run, name, demand, space.assuming("one-seat")):
        scope += "; with one seat each it is proved for every size"
    return run.result("bounded", "z3", scope, size=size, statement=readable(claims[-1].formula))


def _largest_whole(done: Sequence[Size], space: Space) -> Size:
    """The largest of these sizes under which the space has no other."""
    whole = (size for size in done if set(sizes(replace(space, limit=size), LARGEST)) <= set(done))
    return max(whole, key=lambda size: (min(size), sum(size)))
