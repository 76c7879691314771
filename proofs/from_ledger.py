"""Tries to prove a user's formula for every size from the ledger's theorems, with no help from the user."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice, product
from time import monotonic

from ..hunt.result import Result
from ..spec.logic import Formula, Term
from ..spec.vocabulary import Market, Matching
from ..text.errors import NoConclusion
from .claim import Run
from .theory import deferred
from .theory.kernel import Proof, axiom, step
from .theory.smtlib import smtlib
from .ways import for_every_size

_MOST_INSTANCES = 12


def _closed_terms(term: Term, bound: frozenset[Term] = frozenset()) -> Iterator[Term]:
    if bound.isdisjoint(term.free):
        yield term
    for arg in term.args:
        yield from _closed_terms(arg, bound | set(term.binds))


def _instances(theorem: Proof, goal: Formula) -> Proof | None:
    """The theorem for the goal's own markets and matchings, and for all values of its other variables."""
    terms = list(dict.fromkeys(_closed_terms(goal)))
    named = [
        v for v in theorem.statement.free if isinstance(v, Market | Matching) and any(type(t) is type(v) for t in terms)
    ]
    general = theorem.for_all(*(v for v in theorem.statement.free if v not in named))
    rows = islice(product(*([t for t in terms if type(t) is type(v)] for v in named)), _MOST_INSTANCES)
    found: Proof | None = None
    for row in rows:
        instance = general.at(**{v.symbol[1:]: term for v, term in zip(named, row, strict=True)})
        found = instance if found is None else found & instance
    return found


def attempt(run: Run, goal: Formula, theorems: dict[str, Proof]) -> Result | None:
    """Few facts make an easy query, so it tries each theorem alone before it tries them all."""
    solving = run.settings.solving
    basics = [
        axiom("strict-lists"),
        *(_instances(proof, goal) for proof in (deferred.OF_DA.stable, deferred.OF_IPDA.stable)),
    ]
    facts = {name: [_instances(proof, goal)] for name, proof in theorems.items()}
    quick, deadline = (replace(solving, seconds=min(1, solving.seconds), export=None), monotonic() + solving.seconds)
    with suppress(NoConclusion):
        for name, chosen in {
            "the definitions": [],
            **facts,
            "the ledger": [f for row in facts.values() for f in row],
        }.items():
            proof = step(run.name, f"It follows from {name}.", goal, *filter(None, [*basics, *chosen]))
            script = smtlib(*(premise.statement for premise in proof.premises), ~goal)
            if monotonic() < deadline and quick.is_unsatisfiable(run.name, script):
                result = for_every_size(run, proof)
                return replace(result, scope=f"{result.scope}; from {name}")
    return None
