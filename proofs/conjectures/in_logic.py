"""Decides a user's claim that is a formula, or a formula with a proof.

It takes three steps, and stops at the first that settles the claim:

1. Look for a counterexample on small markets, as far as 3x3.
2. Check the user's proof for every size. If there is none, try to find one from the ledger's theorems.
3. Look for a counterexample as far as 5x5. If there is still none, the verdict is `bounded`, or `unknown` if
   the user's own proof failed.

Whatever the verdict, each step of the user's own proof that fails is searched for a counterexample too.
"""

from dataclasses import replace
from itertools import chain

from ...harness.markets.space import show_size
from ...harness.result import FailedStep, Result
from ...oracles.solving.limits import A_MINUTE, clocks_of
from ...spec.logic.terms import Formula
from ...spec.text.errors import BadInput, Inexpressible, NoConclusion
from ..bounded.sweep import Sweep, as_smallest, sweep, unmet_scope
from ..claim import ClaimRun
from ..kernel.inference import Proof
from ..kernel.smtlib import Markets
from ..verdicts import for_every_size
from .failed_steps import failed_steps
from .proof_search import find_proof
from .searching import SMALL, further, statement_of

_FURTHER_WORK = A_MINUTE // 2  # For the sizes beyond 3x3 together.


def in_logic(formula: Formula, proof: Proof | None, markets: Markets, place: str, run: ClaimRun) -> Result:
    """`place` names the claim and its line, for an error."""
    statement = statement_of(formula, markets, run.settings.size)
    try:
        if run.settings.size:
            return statement.at(run, run.settings.size)
        return _Decision(run, formula, proof, markets).result()
    except Inexpressible as why:
        raise BadInput(f"{place}: {why}") from None
    except NoConclusion as why:
        clocks = clocks_of(why)
        return statement.result(run, "unknown", "no conclusion" if clocks else str(why), clocks=clocks)


def proof_of(formula: Formula, proof: Proof | None, markets: Markets, run: ClaimRun) -> tuple[Proof, Markets]:
    """The user's own proof, or else the one that `in_logic` found."""
    if proof is not None:
        return proof, markets
    if (found := find_proof(run, formula, markets)) is None:
        raise NoConclusion("the search did not find its proof a second time")
    return found[0], markets


class _Decision:
    def __init__(self, run: ClaimRun, formula: Formula, proof: Proof | None, markets: Markets) -> None:
        self.run, self.proof, self.markets = run, proof, markets
        self.statement = statement_of(formula, markets)
        self.failure: NoConclusion | None = None  # Why there is no proof.
        self.failed: tuple[FailedStep, ...] = ()

    def result(self) -> Result:
        run, statement = self.run, self.statement
        small = sweep(run, [statement], SMALL, so_far=Sweep(unmet=statement.hypotheses))
        if self.proof is not None:
            self.failed, self.failure = failed_steps(run, self.proof, self.markets)
        # A proof counts only once some market has met each hypothesis. The user's own proof gets a second chance below.
        if small.done and not (small.refuted or small.unmet) and (result := self._proved()):
            return replace(result, clocks=small.clocks)
        swept = further(run, statement, small, _FURTHER_WORK)
        is_met_late = small.unmet and swept.done and not swept.unmet
        if swept.refuted:
            result = swept.refuted if swept.why else as_smallest(swept.refuted)
        elif self.proof is not None and is_met_late and (late := self._proved()):
            result = late
        else:
            result = self._unproved(swept)
        clocks = chain(clocks_of(self.failure), swept.clocks, *(step.clocks for step in self.failed))
        return replace(result, failed_steps=self.failed).by_clock(*clocks)

    def _proved(self) -> Result | None:
        try:
            if self.proof is None:
                found = find_proof(self.run, self.statement.formula, self.markets)
                return found and for_every_size(self.run, found[0], self.markets).noting(f"from {found[1]}")
            return None if self.failure else for_every_size(self.run, self.proof, self.markets)
        except NoConclusion as why:
            self.failure = why
            return None

    def _unproved(self, swept: Sweep) -> Result:
        """The result when there is neither a counterexample nor a proof."""
        run, statement = self.run, self.statement
        enough = len(swept.done) >= len(SMALL)
        if swept.unmet or not swept.done:
            scope = unmet_scope(swept.unmet, "small market") if enough else swept.obstacle
            return statement.result(run, "unknown", scope)
        searched = f"every market up to {show_size(swept.largest)} with an agent on each side"
        if self.proof is not None and self.failure:
            is_late = clocks_of(self.failure) and not any(step.counterexample for step in self.failed)
            fails = "the proof was not finished" if is_late else f"the proof fails: {self.failure}"
            holds = f"the claim itself holds on {searched}" if enough else swept.obstacle
            return statement.result(run, "unknown", fails).noting(holds)
        no_proof = "no proof for every size was found"
        if not enough:
            return statement.result(run, "unknown", swept.obstacle).noting(no_proof)
        result = statement.result(run, "bounded", f"{statement.kinds()}, {searched}", size=swept.largest)
        return result.noting(swept.obstacle, no_proof)
