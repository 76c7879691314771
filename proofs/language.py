"""The words for claims of your own. This module is public; docs/claims.md shows how to use it."""

from ..spec.definitions import (
    acceptable,
    blocks,
    feasible,
    gets_favourite,
    on_menu,
    optimal,
    pareto_efficient,
    stable,
    strategyproof,
    wants,
)
from ..spec.logic import every, implies, same, some
from ..spec.terms import Formula, variable
from ..spec.vocabulary import (
    NOTHING,
    Applicant,
    Institution,
    Market,
    Matching,
    Preference,
    boston,
    da,
    ipda,
    list_of,
    lists,
    matched,
    only,
    placed,
    prefers,
    reporting,
    sd,
    ttc,
)
from ..text.errors import BadInput
from ..text.quoting import listing
from .ledger import THEOREMS
from .theory import kernel
from .theory.kernel import Proof, axiom

__all__ = [
    "NOTHING",
    "Applicant",
    "Institution",
    "Market",
    "Matching",
    "Preference",
    "acceptable",
    "axiom",
    "blocks",
    "boston",
    "da",
    "every",
    "feasible",
    "gets_favourite",
    "implies",
    "ipda",
    "list_of",
    "lists",
    "matched",
    "on_menu",
    "only",
    "optimal",
    "pareto_efficient",
    "placed",
    "prefers",
    "reporting",
    "same",
    "sd",
    "some",
    "stable",
    "step",
    "strategyproof",
    "theorem",
    "ttc",
    "variable",
    "wants",
]


def step(name: str, says: str, goal: Formula, *facts: Proof) -> Proof:
    """The facts imply the goal. That lists are strict goes without saying, since `stable` leans on it."""
    return kernel.step(name, says, goal, *facts, axiom("strict-lists"))


def theorem(name: str) -> Proof:
    """A proved claim of the ledger, as a fact for `step`."""
    if name not in THEOREMS:
        raise BadInput(f"{name!r} is not one of the proved claims: {listing(THEOREMS, 20)}")
    return THEOREMS[name]
