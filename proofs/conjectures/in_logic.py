"""A user's claim in the spec's logic: a search for a counterexample, a proof for every size, and a longer search."""

from dataclasses import replace

from ...harness.markets.space import show_size
from ...harness.result import Result
from ...oracles.solving.limits import A_MINUTE, clocks_of
from ...spec.logic.terms import Formula
from ...spec.text.errors import NoConclusion
from ..bounded.sweep import Statement, Sweep, as_smallest, smallest_first, sweep, unmet_scope
from ..checks import for_every_size
from ..claim import Run
from ..kernel.inference import Proof
from ..kernel.smtlib import Markets
from ..ledger import THEOREMS
from . import from_ledger

_SIZES = smallest_first(4)
_ENOUGH = _SIZES.index((3, 3)) + 1  # These sizes must be done. The others are, as far as their work allows.
_FURTHER_WORK = A_MINUTE // 2  # For all the others together.


def in_logic(formula: Formula, proof: Proof | None, markets: Markets, run: Run) -> Result:
    statement = Statement(formula, (1, 1) if markets is Markets.ONE_SEAT else None)
    try:
        if run.settings.size:
            return statement.at(run, run.settings.size)
        return _decided(run, statement, proof, markets)
    except NoConclusion as why:
        clocks = clocks_of(why)
        return statement.result(run, "unknown", "no conclusion" if clocks else str(why), clocks=clocks)


def _decided(run: Run, statement: Statement, proof: Proof | None, markets: Markets) -> Result:
    small = sweep(run, [statement], _SIZES[:_ENOUGH], so_far=Sweep(unmet=statement.hypotheses))
    if small.refuted:
        return as_smallest(small.refuted)
    failure: NoConclusion | None = None

    def proved() -> Result | None:
        nonlocal failure
        try:
            if proof is None:
                return from_ledger.attempt(run, statement.formula, THEOREMS, markets)
            return for_every_size(run, proof, markets)
        except NoConclusion as why:
            failure = why
            return None

    if small.done and not small.unmet and (result := proved()):
        return replace(result, clocks=small.clocks)
    swept = sweep(run, [statement], _SIZES[_ENOUGH:], run.settings.solving.effort(_FURTHER_WORK), small)
    if swept.refuted:
        result = as_smallest(swept.refuted)
    elif proof is not None and small.unmet and swept.done and not swept.unmet and (late := proved()):
        result = late
    else:
        result = _unproved(run, statement, swept, None if proof is None else failure)
    return replace(result, clocks=(*clocks_of(failure), *swept.clocks))


def _unproved(run: Run, statement: Statement, swept: Sweep, failure: NoConclusion | None) -> Result:
    """There is no counterexample and no proof. `failure` is that of the user's own proof."""
    enough = len(swept.done) >= _ENOUGH
    if swept.unmet or not swept.done:
        return statement.result(run, "unknown", unmet_scope(swept.unmet, "small market") if enough else swept.obstacle)
    reached = (3, 3) if swept.ended_at else (4, 4)
    searched = f"every market up to {show_size(reached)}"
    if failure:
        fails = "the proof was not finished" if clocks_of(failure) else f"the proof fails: {failure}"
        holds = f"the claim itself holds on {searched}" if enough else swept.obstacle
        return statement.result(run, "unknown", fails).noting(holds)
    no_proof = "no proof for every size was found"
    if not enough:
        return statement.result(run, "unknown", swept.obstacle).noting(no_proof)
    result = statement.result(run, "bounded", f"{statement.kinds()}, {searched}", size=reached)
    return result.noting(swept.obstacle, no_proof)
