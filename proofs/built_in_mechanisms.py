"""Decides whether a built-in mechanism has a property, by a theorem or by Z3, in place of a search.

`table` and `exists` both ask this. If one of the ledger's theorems settles it, as for "DA is strategyproof", the
verdict is `proved`. Otherwise Z3 checks every market of one size after another, and the verdict is `bounded` or
`refuted`. Either way it is about the mechanism's definition, and not about the Python that implements it.
"""

from collections.abc import Sequence
from dataclasses import replace

from ..harness.markets.space import NO_LIMIT, Space, show_size
from ..harness.result import Result, Size
from ..spec.deviations import RERANKING
from ..spec.mechanism_properties import ANY, MECHANISM_PROPERTIES, MechanismProperty
from ..spec.vocabulary import mechanism
from .bounded.assumptions import claim_within, sizes
from .bounded.sweep import Statement, Sweep, hypotheses, sweep, unmet_scope
from .claim import ClaimRun
from .kernel.inference import step
from .kernel.smtlib import Encoding, Markets
from .theorems import da_menu, da_optimal, ttc_efficient, ttc_menu
from .theorems.finite import STRICT
from .theorems.rules import with_seats
from .variables import h
from .verdicts import for_every_size

LARGEST = 6  # Agents a side. Beyond that, a formula that is spelled out for every agent may not fit in memory.
_DEFAULT_SIZE = (3, 3)  # Without --size. Z3's work grows steeply with the size, and a table has many cells.
_MOST_SEATS = 2  # For each institution. Two is the fewest that tries several seats at all.

_DA_STABLE = with_seats("da-stable", da_optimal.OF_DA.stable)
_THEOREMS = {  # For a mechanism and a property, the theorem that it follows from.
    ("da", "stable"): _DA_STABLE,
    ("da", "dominates-da"): _DA_STABLE,
    ("da", "strategyproof"): with_seats("da-strategyproof", da_menu.STRATEGYPROOF),
    ("da", "priority-monotone"): da_menu.PRIORITY_MONOTONE.for_all(h).at(up=RERANKING.result)
    & _DA_STABLE.at(m=RERANKING.result),
    ("ipda", "stable"): with_seats("ipda-stable", da_optimal.OF_IPDA.stable),
    ("ttc", "pareto"): ttc_efficient.TTC_PARETO,
    ("ttc", "strategyproof"): ttc_menu.TTC_STRATEGYPROOF,
}


def proved(run: ClaimRun, name: str, prop: MechanismProperty, space: Space) -> Result | None:
    """The result of a proof for every size. None if no theorem covers all the markets of the space."""
    theorem = _THEOREMS.get((name, prop.name))
    if theorem is None:
        return None
    goal, encoding = prop.of(mechanism(name)), Encoding(min(theorem.markets, Markets.SEATS))
    proof = step(f"{name}-{prop.name}", "It follows from the ledger.", goal, theorem, STRICT, encoding=encoding)
    if proof.markets < Markets.SEATS and "one-seat" not in space.assumed:
        return None
    return for_every_size(run, proof, proof.markets)


def statements(name: str, prop: MechanismProperty, space: Space) -> list[Statement]:
    """What Z3 must check. Markets with one seat each come first, since they give the plainest counterexamples."""
    claim, seats = claim_within(space, prop, mechanism(name)), space.seats(_MOST_SEATS)
    ranges = dict.fromkeys([(1, 1), (seats[0], seats[-1])])
    return [Statement(claim, fewest_and_most, shrinks=False) for fewest_and_most in ranges]


def _sizes_to_try(space: Space) -> Sequence[Size]:
    if space.limit == NO_LIMIT:
        space = replace(space, limit=(max(_DEFAULT_SIZE[0], space.least[0]), max(_DEFAULT_SIZE[1], space.least[1])))
    return sizes(space, LARGEST)


def verdict(run: ClaimRun, name: str, prop: MechanismProperty, space: Space) -> Result | None:
    """None if the space has no size that is small enough for Z3.

    All the sizes share one limit: the user's seconds, or else the usual amount of work.
    """
    if result := proved(run, name, prop, space):
        return result
    claims = statements(name, prop, space)
    # A user's own property is checked for a hypothesis that nothing meets. It is enough that some mechanism could meet
    # it: "whoever blocks is placed" is a real demand, which DA meets by leaving nobody to block.
    start = Sweep(unmet=[] if prop.name in MECHANISM_PROPERTIES else list(hypotheses(claim_within(space, prop, ANY))))
    swept = sweep(run, claims, _sizes_to_try(space), run.settings.solving.effort(), start)
    if swept.refuted and swept.ended_at:
        return replace(swept.refuted, extent=f"{space.describe(_MOST_SEATS)}, found at {show_size(swept.ended_at)}")
    if swept.why and not set(_sizes_to_try(replace(space, limit=NO_LIMIT))) <= set(swept.done):
        raise type(swept.why)(f"{swept.why}, with small markets still untried; give a longer --budget")
    if not swept.done:
        return None
    size = _largest_whole(swept.done, space)
    if swept.unmet:
        scope = unmet_scope(swept.unmet, f"market up to {show_size(size)}")
        return run.result("unknown", "z3", scope, clocks=swept.clocks)
    scope = f"{space.describe(_MOST_SEATS)}, every market up to {show_size(size)}; about the definitions"
    result = claims[-1].result(run, "bounded", scope, size=size, clocks=swept.clocks)
    if proved(run, name, prop, space.assuming("one-seat")):
        result = result.noting("with one seat each it is proved for every size")
    return result.noting(swept.obstacle)


def _largest_whole(done: Sequence[Size], space: Space) -> Size:
    """The largest finished size for which every smaller size of the space is finished too."""
    whole = (size for size in done if set(sizes(replace(space, limit=size), LARGEST)) <= set(done))
    return max(whole, key=lambda size: (min(size), sum(size)))
