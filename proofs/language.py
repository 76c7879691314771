"""The public vocabulary for stating and proving claims of your own.

A claim is a function that returns a formula, or a proof of one. The formula must hold for all values of its variables:

    m, i, h = variable(Market, "m"), variable(Applicant, "i"), variable(Institution, "h")

    def claim_her_match_lists_her():
        return implies(matched(da(m), i, h), lists(m, h, i))

`matchproof prove FILE.py` checks each such function. docs/claims.md explains every name that this module exports.
"""

from collections.abc import Callable
from functools import reduce, wraps
from typing import ParamSpec, TypeVar

from ..spec.choice import takes
from ..spec.definitions import (
    acceptable,
    blocks,
    feasible,
    gains,
    gets_favourite,
    on_menu,
    optimal,
    pareto_efficient,
    stable,
    strategyproof,
    unmoved,
    wants,
)
from ..spec.logic.connectives import every, implies, same, some
from ..spec.logic.terms import Formula, variable
from ..spec.mechanism_properties import property_named
from ..spec.text.errors import BadInput
from ..spec.text.quoting import listing
from ..spec.vocabulary import (
    NOTHING,
    Applicant,
    Institution,
    Market,
    Matching,
    Mechanism,
    Offers,
    Preference,
    Priority,
    among,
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
from .claim import claimed_markets
from .kernel import inference
from .kernel.inference import Proof, axiom
from .kernel.processes import APDA, IPDA, Process
from .kernel.smtlib import Encoding, Markets
from .ledger import THEOREMS
from .theorems.da_optimal import OF_DA, OF_IPDA
from .theorems.finite import STRICT, least, pigeonhole
from .variables import s, t

__all__ = [
    "APDA",
    "IPDA",
    "NOTHING",
    "Applicant",
    "Formula",
    "Institution",
    "Market",
    "Matching",
    "Mechanism",
    "Offers",
    "Preference",
    "Priority",
    "Proof",
    "acceptable",
    "among",
    "axiom",
    "blocks",
    "boston",
    "da",
    "every",
    "feasible",
    "gains",
    "gets_favourite",
    "implies",
    "induction",
    "ipda",
    "least",
    "list_of",
    "lists",
    "matched",
    "on_menu",
    "only",
    "optimal",
    "pareto_efficient",
    "pigeonhole",
    "placed",
    "prefers",
    "reporting",
    "same",
    "satisfies",
    "sd",
    "some",
    "stable",
    "step",
    "strategyproof",
    "takes",
    "theorem",
    "ttc",
    "unmoved",
    "variable",
    "wants",
    "with_seats",
]

P = ParamSpec("P")
R = TypeVar("R")
_AS_THE_CLAIM = Encoding(None)  # A user's step is checked for the same class of markets as the claim that uses it.


def with_seats(claim: Callable[P, R]) -> Callable[P, R]:
    """Marks a claim as being about any capacities, not only one seat each. A claim that calls it is marked too."""

    @wraps(claim)
    def marked(*args: P.args, **keywords: P.kwargs) -> R:
        claimed_markets.set(Markets.SEATS)
        return claim(*args, **keywords)

    return marked


def satisfies(f: Mechanism, name: str) -> Formula:
    """The mechanism has the property that `check` and `exists` know by this name, on the market `m`."""
    prop = property_named(name, "satisfies")
    if prop.domain.one_seat and claimed_markets.get() is Markets.SEATS:
        raise BadInput(f"satisfies: {name} is about one seat each, so it cannot go with @with_seats")
    return prop.of(f)


def step(name: str, says: str, goal: Formula, *facts: Proof) -> Proof:
    """A proof of the goal from the facts, which the solver must confirm. `says` is the step in words.

    Every step may also use that lists are strict orders, since the definition of `stable` relies on it.
    """
    return inference.step(name, says, goal, *facts, STRICT, encoding=_AS_THE_CLAIM)


def induction(
    name: str, says: str, process: Process[Offers], invariant: Callable[[Offers], Formula], *facts: Proof
) -> Proof:
    """Proves that the invariant holds when DA ends. The facts must imply it at the start, and that steps preserve it.

    A step leads from the proposals `variable(Offers, "s")` to `variable(Offers, "t")`.
    """
    if process is not APDA and process is not IPDA:
        raise BadInput("`induction` runs over APDA or IPDA, in the market m")
    known = reduce(Proof.__and__, facts, STRICT & axiom("proposals"))
    always = inference.induction(name, says, process, invariant, s, t, known, start=known, encoding=_AS_THE_CLAIM)
    ends = (OF_DA if process is APDA else OF_IPDA).ends
    at_the_end = process.stops(process.end()) & invariant(process.end())
    return step(f"{name}.end", "So the invariant holds when DA ends.", at_the_end, always.at(s=process.end()), ends)


def theorem(name: str) -> Proof:
    """A proved claim of the ledger, as a fact for `step`."""
    if name not in THEOREMS:
        raise BadInput(f"{name!r} is not one of the proved claims: {listing(THEOREMS, 40)}")
    return THEOREMS[name]
