"""Turns a proof or a formula into a verdict: proved for every size, checked at one size, or refuted.

`proved` and `refuted` make entries of the ledger. This file is trusted, because it compares what a proof states with
what the ledger promises, and words the scope of the verdict.
"""

from dataclasses import replace

from ..harness.result import FailedStep, Result
from ..oracles.solving.limits import clocks_of
from ..spec.logic.notation import readable
from ..spec.logic.terms import Formula
from ..spec.text.errors import NoConclusion, OutOfTime
from .bounded.confirming import Reason
from .bounded.sweep import Statement, smallest_first
from .claim import Check, Claim, ClaimRun
from .kernel import inference
from .kernel.inference import Proof, Unproved
from .kernel.smtlib import Markets

_COVERED = {  # How a verdict's scope describes each class of markets.
    Markets.ONE_SEAT: "1 seat each",
    Markets.SEATS: "any numbers of seats",
    Markets.ANY_RULE: "any rules that meet its hypotheses",
}


def for_every_size(run: ClaimRun, proof: Proof, markets: Markets) -> Result:
    """Has the kernel check the proof. Raises NoConclusion unless the verdict is `proved`."""
    solving = run.settings.solving
    clocks: list[OutOfTime] = []

    def is_unsatisfiable(name: str, script: str) -> bool:
        """A time-out only leaves this step unproved, so that the message can name every unproved step."""
        try:
            return solving.is_unsatisfiable(name, script)
        except OutOfTime as why:
            clocks.append(why)
            return False

    try:
        theorem = inference.check(proof, is_unsatisfiable, markets)
    except NoConclusion as why:
        if clocks:
            raise OutOfTime(f"{clocks[0]}, and {why}") from why
        raise
    covered = f"markets of every size with an agent on each side, complete or partial lists, {_COVERED[markets]}"
    scope = f"{covered}; about the definitions, not about the Python"
    one_seat = markets is Markets.ONE_SEAT
    result = run.result("proved", solving.solver, scope, statement=readable(theorem.statement), one_seat=one_seat)
    return replace(result, trusts=theorem.trusts, figures={"queries": theorem.queries})


def _by_its_proof(run: ClaimRun, proof: Proof) -> Result:
    """`proved`, or else `unknown` with the steps that the solver left open, for `--steps` to mark."""
    try:
        return for_every_size(run, proof, proof.markets)
    except NoConclusion as why:
        unproved = why.__cause__ or why
        steps = unproved.steps if isinstance(unproved, Unproved) else ()
        failed = tuple(FailedStep(part.name, readable(part.statement), "its goal was not searched") for part in steps)
        scope = "no conclusion" if clocks_of(why) else str(why)
        return run.result("unknown", run.settings.solving.solver, scope, clocks=clocks_of(why), failed_steps=failed)


def at_size(formula: Formula, seats: tuple[int, int] = (1, 1)) -> Check:
    """Checks the formula on every market of one size. `seats` is the smallest and the largest capacity."""
    return lambda run: Statement(formula, seats).at(run, run.settings.size or (3, 3))


def all_of(*checks: Check, note: str = "") -> Check:
    """Gives the first result that is not `bounded`. If there is none, gives the first, with all the statements."""

    def check(run: ClaimRun) -> Result:
        results = [each(run) for each in checks]
        failed = next((result for result in results if result.verdict != "bounded"), None)
        statement = " and ".join(f"({result.statement})" for result in results)
        return failed or replace(results[0].noting(note), statement=statement)

    return check


def proved(name: str, paper: str, says: str, states: str, proof: Proof, bounded: Check | None = None) -> Claim:
    """A claim that has a proof for every size.

    `states` is the formula as it prints. The proof must state exactly that, so that editing a proof cannot silently
    weaken a theorem. `--size` checks the same formula at one size, or runs `bounded` instead if it is given. A formula
    about the runs of an algorithm or about arbitrary rules needs one, since it cannot be spelled out at one size.
    """
    sized = bounded or at_size(proof.statement)

    def check(run: ClaimRun) -> Result:
        if (shown := readable(proof.statement)) != states:
            raise NoConclusion(f"the proof is of another statement than the ledger's: {shown}")
        return sized(run) if run.settings.size else _by_its_proof(run, proof)

    return Claim(name, paper, says, check, proof=proof)


def refuted(name: str, paper: str, says: str, formula: Formula, reason: Reason) -> Claim:
    """A false claim. The search tries the sizes up to 4x4, smallest first, and `reason` explains what it finds."""

    def check(run: ClaimRun) -> Result:
        statement = Statement(formula, reason=reason)
        size = run.settings.size
        return statement.at(run, size) if size else statement.smallest(run, smallest_first(4))

    return Claim(name, paper, says, check, "refuted")
