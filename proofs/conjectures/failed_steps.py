"""Finds the steps of a user's proof that the solver does not confirm, and searches each one's goal.

A step fails either because its goal is false, or because the facts that it cites are not enough. A referee needs to
know which. A counterexample shows the first. A goal that holds on all small markets points to the second.
"""

from contextlib import suppress
from dataclasses import replace

from ...harness.markets.space import show_size
from ...harness.result import FailedStep
from ...oracles.solving.limits import A_MINUTE, A_SECOND
from ...spec.logic.notation import readable
from ...spec.markets.market import size_of
from ...spec.text.errors import Inexpressible, NoConclusion, OutOfTime
from ..bounded.sweep import Statement, Sweep, as_smallest, sweep
from ..claim import ClaimRun
from ..kernel.inference import Proof, script
from ..kernel.smtlib import Markets
from .searching import SMALL, further, statement_of

# A solver may spend all its work on a false goal, which a search refutes at once. So it gets only this much at first,
# which is ten times what the hardest step of the ledger needs.
_FIRST_TRY = A_SECOND
_FURTHER_WORK = A_MINUTE // 6  # For a goal's sizes beyond 3x3 together. A proof may have many steps.


def is_users_own(part: Proof) -> bool:
    """Whether this step was written in the public words, and so is checked for the markets of its claim."""
    return part.by_solver and part.encoding.markets is None


def failed_steps(run: ClaimRun, proof: Proof, markets: Markets) -> tuple[tuple[FailedStep, ...], NoConclusion | None]:
    """The user's own steps that fail, and the reason for the proof's scope. This proves nothing: the kernel does."""
    clocks: list[OutOfTime] = []
    own = filter(is_users_own, proof.parts())
    distinct = {(part.name, script(part, markets)): part for part in own}  # A function may build one step many times.
    failed = tuple(filter(None, (_failure(run, part, markets, clocks) for part in distinct.values())))
    if not failed:
        return (), None
    names = (f"{step.name} (its goal is false)" if step.counterexample else step.name for step in failed)
    why = f"the solver did not prove: {', '.join(names)}"
    return failed, OutOfTime(f"{clocks[0]}, and {why}") if clocks else NoConclusion(why)


def _failure(run: ClaimRun, part: Proof, markets: Markets, clocks: list[OutOfTime]) -> FailedStep | None:
    """None if the step goes through. If a clock had a part in its failure, that is added to `clocks`."""
    solving, query = run.settings.solving, script(part, markets)
    answer = "unknown"
    with suppress(OutOfTime):
        answer = solving.answer(part.name, query, solving.effort(_FIRST_TRY))
    if answer == "unsat":
        return None
    statement = statement_of(part.statement, markets)
    try:
        swept = sweep(run, [statement], SMALL)
    except Inexpressible as why:
        swept = Sweep(ended_at=SMALL[0], why=why)
    try:
        if answer == "unknown" and not swept.refuted and solving.is_unsatisfiable(part.name, query):
            return None
    except OutOfTime as why:
        clocks.append(why)
    swept = further(run, statement, swept, _FURTHER_WORK)
    found = as_smallest(swept.refuted).counterexample if swept.refuted else None
    if found:
        found = replace(found, reason=found.reason.replace("The claim", "The step's goal", 1), found_by=solving.solver)
    return FailedStep(part.name, readable(part.statement), _scope(statement, swept), found, swept.clocks)


def _scope(statement: Statement, swept: Sweep) -> str:
    if swept.refuted and swept.refuted.counterexample:
        return f"its goal is false, as a market of {show_size(size_of(swept.refuted.counterexample.market))} shows"
    if len(swept.done) < len(SMALL):
        return f"its goal could not be searched on all small markets, so it may be false: {swept.obstacle}"
    holds = f"its goal holds on every market up to {show_size(swept.largest)} ({statement.kinds()})"
    return f"{holds}, so it may only lack a fact, or need to be split into smaller steps"
