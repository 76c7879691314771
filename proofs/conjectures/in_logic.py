"""A user's claim in the spec's logic: a search for a counterexample, a proof for every size, and a longer search.

Tries to prove a user's formula for every size from the ledger's theorems, with no help from the user.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice, product

from ...harness.markets.space import show_size
from ...harness.result import Result
from ...oracles.solving.limits import A_MINUTE, clocks_of
from ...spec.logic.terms import Formula, Term, name_of, subterms
from ...spec.text.errors import NoConclusion, OutOfTime
from ...spec.vocabulary import Market, Matching, Offers
from ..bounded.sweep import Statement, Sweep, as_smallest, smallest_first, sweep, unmet_scope
from ..checks import for_every_size
from ..claim import Run
from ..kernel.inference import Proof, axiom, step
from ..kernel.smtlib import Encoding, Markets, smtlib
from ..ledger import THEOREMS
from ..theorems import da_optimal
from ..theorems.rules import with_seats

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
                return attempt(run, statement.formula, THEOREMS, markets)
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


_MOST_INSTANCES = 12
# Steps for each try, in a first round and in a second. The hardest step of the ledger's own proofs fits in the first.
_ROUNDS = (300_000, 3_000_000)
_STABLE = with_seats("da-stable", da_optimal.OF_DA.stable), with_seats("ipda-stable", da_optimal.OF_IPDA.stable)


def _is_general(theorem: Proof) -> bool:
    """It is about rules. A claim's markets have plain seats, and the ledger has its case for those."""
    return any(
        isinstance(v, Offers) for part in subterms(theorem.statement) for v in part.binds if part.symbol == "every"
    )


def _closed_terms(term: Term, bound: frozenset[Term] = frozenset()) -> Iterator[Term]:
    if bound.isdisjoint(term.free):
        yield term
    for arg in term.args:
        yield from _closed_terms(arg, bound | set(term.binds))


def _instances(theorem: Proof, goal: Formula) -> list[Proof]:
    """The theorem for the goal's own markets and matchings, and for all values of its other variables."""
    terms = list(dict.fromkeys(_closed_terms(goal)))
    sorts = {Market, Matching} & set(map(type, terms))
    named = {name_of(v): [t for t in terms if type(t) is type(v)] for v in theorem.statement.free if type(v) in sorts}
    general = theorem.for_all(*(v for v in theorem.statement.free if type(v) not in sorts))
    rows = islice(product(*named.values()), _MOST_INSTANCES)
    return [general.at(**dict(zip(named, row, strict=True))) for row in rows]


def attempt(run: Run, goal: Formula, theorems: dict[str, Proof], markets: Markets) -> Result | None:
    """Few facts make an easy query, so it tries each theorem alone before it tries them all.

    None if no proof is found. If a clock ends the tries, it raises OutOfTime.
    """
    trying = replace(run.settings.solving.for_all_queries(), export=None)
    basics = [axiom("strict-lists")]
    for stability in _STABLE:
        basics += _instances(stability, goal)
    usable = {name: proof for name, proof in theorems.items() if proof.markets >= markets and not _is_general(proof)}
    facts = {name: _instances(proof, goal) for name, proof in usable.items()}
    choices = {"the definitions": [], **facts, "the ledger": list(chain(*facts.values()))}
    try:
        for steps, (name, chosen) in product(_ROUNDS, choices.items()):
            proof = step(run.name, f"It follows from {name}.", goal, *basics, *chosen, reading=Encoding(markets))
            script = smtlib(*(premise.statement for premise in proof.premises), ~goal, markets=markets)
            if trying.answer(run.name, script, trying.effort(steps)) == "unsat":
                return for_every_size(run, proof, markets).noting(f"from {name}")
    except OutOfTime as why:
        raise OutOfTime(f"{why} in the search for a proof") from None
    except NoConclusion:  # The claim has a word that the proofs for every size lack.
        return None
    return None
