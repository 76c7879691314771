"""Tries to prove a user's formula for every size from the ledger's theorems, with no help from the user."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice, product

from ...harness.result import Result
from ...spec.logic.terms import Formula, Term, name_of, subterms
from ...spec.text.errors import NoConclusion, OutOfTime
from ...spec.vocabulary import Market, Matching, Offers
from ..checks import for_every_size
from ..claim import Run
from ..kernel.inference import Proof, axiom, step
from ..kernel.smtlib import Markets, Reading, smtlib
from ..theorems import da_optimal
from ..theorems.rules import with_seats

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
            proof = step(run.name, f"It follows from {name}.", goal, *basics, *chosen, reading=Reading(markets))
            script = smtlib(*(premise.statement for premise in proof.premises), ~goal, markets=markets)
            if trying.answer(run.name, script, trying.effort(steps)) == "unsat":
                return for_every_size(run, proof, markets).noting(f"from {name}")
    except OutOfTime as why:
        raise OutOfTime(f"{why} in the search for a proof") from None
    except NoConclusion:  # The claim has a word that the proofs for every size lack.
        return None
    return None
