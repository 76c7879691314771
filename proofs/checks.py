"""The three ways to check a statement in the spec's logic: for every size, at one size, or to refute it."""

from collections.abc import Callable
from dataclasses import replace

from ..harness.result import Result, Size
from ..spec.logic.notation import readable
from ..spec.logic.terms import Formula
from ..spec.text.errors import NoConclusion, OutOfTime
from .bounded.confirming import Reason
from .bounded.sweep import Statement, smallest_first
from .claim import Claim, Run
from .kernel import inference
from .kernel.inference import Proof
from .kernel.smtlib import Markets

Check = Callable[[Run], Result]
_COVERED = {
    Markets.ONE_SEAT: "1 seat each",
    Markets.SEATS: "any numbers of seats",
    Markets.ANY_RULE: "any rules that meet its hypotheses",
}


def for_every_size(run: Run, proof: Proof, markets: Markets) -> Result:
    solving = run.settings.solving
    clocks: list[OutOfTime] = []

    def is_unsatisfiable(name: str, script: str) -> bool:
        """The other steps are still tried, so that all the open ones are named."""
        try:
            return solving.is_unsatisfiable(name, script)
        except OutOfTime as why:
            clocks.append(why)
            return False

    try:
        theorem = inference.check(proof, is_unsatisfiable, markets)
    except NoConclusion as why:
        if clocks:
            raise OutOfTime(f"{clocks[0]}, and {why}") from None
        raise
    scope = f"markets of every size, partial lists, {_COVERED[markets]}; about the definitions, not about the Python"
    one_seat = markets is Markets.ONE_SEAT
    result = run.result("proved", solving.solver, scope, statement=readable(theorem.statement), one_seat=one_seat)
    return replace(result, trusts=theorem.trusts, figures={"queries": theorem.queries})


def at_size(formula: Formula, default: Size = (3, 3), seats: tuple[int, int] = (1, 1)) -> Check:
    return lambda run: Statement(formula, seats).at(run, run.settings.size or default)


def all_of(*checks: Check, note: str = "") -> Check:
    """The first check's result, if the others hold as well."""

    def check(run: Run) -> Result:
        results = [each(run) for each in checks]
        off = next((result for result in results if result.verdict != "bounded"), None)
        statement = " and ".join(f"({result.statement})" for result in results)
        return off or replace(results[0].noting(note), statement=statement)

    return check


def proved(name: str, paper: str, says: str, states: str, proof: Proof, bounded: Check | None = None) -> Claim:
    """`states` pins what the proof must prove. `bounded` serves `--size`, where that speaks of runs."""
    sized = bounded or at_size(proof.statement)

    def check(run: Run) -> Result:
        if (shown := readable(proof.statement)) != states:
            raise NoConclusion(f"the proof is of another statement than the ledger's: {shown}")
        return sized(run) if run.settings.size else for_every_size(run, proof, proof.markets)

    return Claim(name, paper, says, check, proof=proof)


def refuted(name: str, paper: str, says: str, formula: Formula, reason: Reason) -> Claim:
    def check(run: Run) -> Result:
        statement = Statement(formula, reason=reason)
        size = run.settings.size
        return statement.at(run, size) if size else statement.smallest(run, smallest_first(4))

    return Claim(name, paper, says, check, "refuted")
