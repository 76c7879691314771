"""A user's claim in the spec's logic: a search for a counterexample, a proof for every size, and a longer search."""

from dataclasses import replace
from time import monotonic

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
from .theory.smtlib import Markets

_SIZES = smallest_first(4)
_ENOUGH = _SIZES.index((3, 3)) + 1  # These sizes must be done. The others are, where time allows.
_FURTHER_SECONDS = 30


class _Search:
    """Goes through the sizes in order, and keeps what it has learnt."""

    def __init__(self, statement: Statement, run: Run) -> None:
        self.statement = statement
        self.run = run
        self.unmet = statement.hypotheses
        self.done: list[Size] = []
        self.obstacle = ""

    def counterexample(self, sizes: list[Size], seconds: float | None = None) -> Result | None:
        """With `seconds`, that is the time for all of them."""
        settings, start = self.run.settings, monotonic()
        for size in () if self.obstacle else sizes:
            left = settings.solving.patience if seconds is None else max(0.001, start + seconds - monotonic())
            run = replace(self.run, settings=replace(settings, solving=replace(settings.solving, seconds=left)))
            try:
                result, self.unmet = self.statement.check(run, size, self.unmet)
            except Disagreement:
                raise
            except NoConclusion as why:
                self.obstacle = f"at {show_size(size)}, {why}"
                break
            if result.counterexample:
                return as_smallest(result)
            self.done.append(size)
        return None

    @property
    def reached(self) -> Size:
        return (4, 4) if self.done == _SIZES else (3, 3)


def in_logic(formula: Formula, proof: Proof | None, markets: Markets, run: Run) -> Result:
    statement = Statement(formula, (1, 1) if markets is Markets.ONE_SEAT else None)
    try:
        if run.settings.size:
            return statement.at(run, run.settings.size)
        return _decided(_Search(statement, run), proof, markets)
    except NoConclusion as why:
        return statement.result(run, "unknown", str(why))


def _decided(search: _Search, proof: Proof | None, markets: Markets) -> Result:
    run, statement = search.run, search.statement
    if found := search.counterexample(_SIZES[:_ENOUGH]):
        return found
    failure = ""
    if search.done and not search.unmet:
        try:
            if proof is not None:
                return for_every_size(run, proof, markets)
            if proved := from_ledger.attempt(run, statement.formula, THEOREMS, markets):
                return proved
        except NoConclusion as why:
            failure = f"the proof fails: {why}"
    was_unmet = bool(search.unmet)
    if found := search.counterexample(_SIZES[_ENOUGH:], min(_FURTHER_SECONDS, run.settings.solving.patience)):
        return found
    enough = len(search.done) >= _ENOUGH
    if search.unmet or not search.done:
        raise NoConclusion(unmet_scope(search.unmet, "small market") if enough else search.obstacle)
    if was_unmet and proof is not None:
        return for_every_size(run, proof, markets)
    searched = f"every market up to {show_size(search.reached)}"
    if failure:
        raise NoConclusion(f"{failure}; {f'the claim itself holds on {searched}' if enough else search.obstacle}")
    if not enough:
        raise NoConclusion(f"{search.obstacle}; no proof for every size was found")
    notes = [f"{statement.kinds()}, {searched}", search.obstacle, "no proof for every size was found"]
    return statement.result(run, "bounded", "; ".join(filter(None, notes)), size=search.reached)
