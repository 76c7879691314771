"""Decides a user's claim that is a formula, or a formula with a proof.

It takes three steps, and stops at the first that settles the claim:

1. Look for a counterexample on small markets, as far as 3x3.
2. Check the user's proof for every size. If there is none, try to find one from the ledger's theorems.
3. Look for a counterexample as far as 4x4. If there is still none, the verdict is `bounded`, or `unknown` if
   the user's own proof failed.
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
from ..claim import ClaimRun
from ..kernel.inference import Proof, axiom, step
from ..kernel.smtlib import Encoding, Markets, smtlib
from ..ledger import THEOREMS
from ..theorems import da_optimal
from ..theorems.rules import with_seats
from ..verdicts import for_every_size

_SIZES = smallest_first(4)
_REQUIRED = _SIZES.index((3, 3)) + 1  # A `bounded` verdict needs this many of the sizes: those as far as 3x3.
_FURTHER_WORK = A_MINUTE // 2  # For the remaining sizes together. They are tried as far as this allows.

_MOST_INSTANCES = 12  # Of each theorem. More would find more proofs, and make every query harder.
# Steps for each try, in a first round and in a second. The hardest step of the ledger's own proofs fits in the first.
_ROUNDS = (300_000, 3_000_000)
_STABLE = with_seats("da-stable", da_optimal.OF_DA.stable), with_seats("ipda-stable", da_optimal.OF_IPDA.stable)


def in_logic(formula: Formula, proof: Proof | None, markets: Markets, run: ClaimRun) -> Result:
    statement = Statement(formula, (1, 1) if markets is Markets.ONE_SEAT else None)
    try:
        if run.settings.size:
            return statement.at(run, run.settings.size)
        return _decide(run, statement, proof, markets)
    except NoConclusion as why:
        clocks = clocks_of(why)
        return statement.result(run, "unknown", "no conclusion" if clocks else str(why), clocks=clocks)


def _decide(run: ClaimRun, statement: Statement, proof: Proof | None, markets: Markets) -> Result:
    small = sweep(run, [statement], _SIZES[:_REQUIRED], so_far=Sweep(unmet=statement.hypotheses))
    if small.refuted:
        return as_smallest(small.refuted)
    failure: NoConclusion | None = None

    def proved() -> Result | None:
        nonlocal failure
        try:
            if proof is None:
                return find_proof(run, statement.formula, markets)
            return for_every_size(run, proof, markets)
        except NoConclusion as why:
            failure = why
            return None

    # A proof counts only once some market has met each hypothesis. The user's own proof gets a second chance below.
    if small.done and not small.unmet and (result := proved()):
        return replace(result, clocks=small.clocks)
    swept = sweep(run, [statement], _SIZES[_REQUIRED:], run.settings.solving.effort(_FURTHER_WORK), small)
    if swept.refuted:
        result = as_smallest(swept.refuted)
    elif proof is not None and small.unmet and swept.done and not swept.unmet and (late := proved()):
        result = late
    else:
        result = _unproved(run, statement, swept, None if proof is None else failure)
    return replace(result, clocks=(*clocks_of(failure), *swept.clocks))


def _unproved(run: ClaimRun, statement: Statement, swept: Sweep, failure: NoConclusion | None) -> Result:
    """The result when there is neither a counterexample nor a proof. `failure` is why the user's own proof failed."""
    enough = len(swept.done) >= _REQUIRED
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


def _is_about_rules(theorem: Proof) -> bool:
    """Whether the theorem is about any rule. Those are no use here, as the ledger also has them for plain seats."""
    universal = (v for part in subterms(theorem.statement) if part.symbol == "every" for v in part.binds)
    return any(isinstance(v, Offers) for v in universal)


def _closed_terms(term: Term, bound: frozenset[Term] = frozenset()) -> Iterator[Term]:
    """The subterms that use no variable of a quantifier around them."""
    if bound.isdisjoint(term.free):
        yield term
    for arg in term.args:
        yield from _closed_terms(arg, bound | set(term.binds))


def _instances(theorem: Proof, goal: Formula) -> list[Proof]:
    """The theorem, applied to the goal's own markets and matchings, for all values of its other variables."""
    terms = list(dict.fromkeys(_closed_terms(goal)))
    sorts = {Market, Matching} & set(map(type, terms))
    named = {name_of(v): [t for t in terms if type(t) is type(v)] for v in theorem.statement.free if type(v) in sorts}
    general = theorem.for_all(*(v for v in theorem.statement.free if type(v) not in sorts))
    choices = islice(product(*named.values()), _MOST_INSTANCES)
    return [general.at(**dict(zip(named, choice, strict=True))) for choice in choices]


def find_proof(run: ClaimRun, goal: Formula, markets: Markets) -> Result | None:
    """Tries to prove the goal for every size from the ledger's theorems, with no help from the user.

    Few facts make an easy query, so it tries each theorem alone before it tries them all together. It returns None if
    no proof is found, and raises OutOfTime if a clock ends the tries.
    """
    solving = replace(run.settings.solving.for_all_queries(), export=None)
    basics = [axiom("strict-lists")]
    for stability in _STABLE:
        basics += _instances(stability, goal)
    usable = [name for name, proof in THEOREMS.items() if proof.markets >= markets and not _is_about_rules(proof)]
    facts = {name: _instances(THEOREMS[name], goal) for name in usable}
    choices = {"the definitions": [], **facts, "the ledger": list(chain(*facts.values()))}
    try:
        for steps, (name, chosen) in product(_ROUNDS, choices.items()):
            proof = step(run.name, f"It follows from {name}.", goal, *basics, *chosen, encoding=Encoding(markets))
            script = smtlib(*(premise.statement for premise in proof.premises), ~goal, markets=markets)
            if solving.answer(run.name, script, solving.effort(steps)) == "unsat":
                return for_every_size(run, proof, markets).noting(f"from {name}")
    except OutOfTime as why:
        raise OutOfTime(f"{why} in the search for a proof") from None
    except NoConclusion:  # The claim uses a word that the kernel cannot express for every size.
        pass
    return None
