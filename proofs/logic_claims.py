"""A user's claim in the spec's logic: first a search for a counterexample, and then a proof for every size."""

from ..hunt.result import Result, Size
from ..hunt.space import show_size
from ..spec.terms import Formula
from ..text.errors import Disagreement, NoConclusion
from . import from_ledger
from .bounded import Statement, as_smallest, smallest_first, unmet_scope
from .checks import for_every_size
from .claim import Run
from .ledger import THEOREMS
from .theory.kernel import Proof

_ENOUGH = (3, 3)


def in_logic(formula: Formula, proof: Proof | None, run: Run) -> Result:
    statement = Statement(formula)
    try:
        return statement.at(run, run.settings.size) if run.settings.size else _decided(statement, proof, run)
    except NoConclusion as why:
        return statement.result(run, "unknown", str(why))


def _decided(statement: Statement, proof: Proof | None, run: Run) -> Result:
    sizes = smallest_first(4)
    sizes = sizes[: sizes.index(_ENOUGH) + 1]
    unmet, done = statement.hypotheses, list[Size]()
    obstacle = ""
    for size in sizes:
        try:
            result, unmet = statement.check(run, size, unmet)
        except Disagreement:
            raise
        except NoConclusion as why:
            obstacle = f"at {show_size(size)}, {why}"
            break
        if result.counterexample:
            return as_smallest(result)
        done.append(size)
    if unmet or not done:
        raise NoConclusion(obstacle or unmet_scope(unmet, "small market"))
    if proof is not None:
        try:
            return for_every_size(run, proof)
        except NoConclusion as why:
            searched = obstacle or f"the claim itself holds on every market up to {show_size(_ENOUGH)}"
            raise NoConclusion(f"the proof fails: {why}; {searched}") from None
    if proved := from_ledger.attempt(run, statement.formula, THEOREMS):
        return proved
    if obstacle:
        raise NoConclusion(f"{obstacle}; no proof for every size was found")
    scope = f"{statement.kinds()}, every market up to {show_size(_ENOUGH)}; no proof for every size was found"
    return statement.result(run, "bounded", scope, size=_ENOUGH)
