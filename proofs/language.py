"""The public vocabulary for stating and proving claims of your own.

A claim is a function that returns a formula, or a proof of one. The formula must hold for all values of its variables:

    m, i, h = variable(Market, "m"), variable(Applicant, "i"), variable(Institution, "h")

    def claim_her_match_lists_her():
        return implies(matched(da(m), i, h), lists(m, h, i))

`matchproof prove FILE.py` checks each such function. docs/claims.md explains every name that this module exports.
"""

from collections.abc import Callable
from functools import reduce, wraps
from typing import Concatenate, ParamSpec, TypeVar, overload

from ..spec import definitions
from ..spec.choice import takes
from ..spec.definitions import (
    acceptable,
    blocks,
    feasible,
    gains,
    optimal,
    pareto_efficient,
    proposes,
    stable,
    unmoved,
    wants,
)
from ..spec.logic import terms
from ..spec.logic.connectives import every, how_many, implies, instantiated, same, some
from ..spec.logic.terms import ARBITRARY, Formula, SortError, T, Term, fresh, name_of, substitute, unused_variable
from ..spec.mechanism_properties import ANY, property_named
from ..spec.text.errors import BadInput
from ..spec.text.quoting import suggestion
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
    better_than,
    boston,
    da,
    ipda,
    list_of,
    lists,
    matched,
    mechanism,
    only,
    placed,
    prefers,
    reporting,
    sd,
    seats,
    ttc,
)
from .claim import claimed_markets
from .conjectures.misreadings import NAMED_PROPERTIES
from .conjectures.proof_search import about_counts, for_its_mechanisms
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
    "better_than",
    "blocks",
    "boston",
    "da",
    "every",
    "feasible",
    "gains",
    "gets_favourite",
    "how_many",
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
    "proposes",
    "reporting",
    "same",
    "satisfies",
    "sd",
    "seats",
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


@overload
def variable(sort: type[T], name: str) -> T: ...  # pyright: ignore[reportOverlappingOverload]
@overload
def variable(sort: object, name: str) -> Mechanism: ...
def variable(sort: object, name: str) -> Term | Mechanism:
    """A variable of a sort such as Applicant, with a name such as "i". A claim must hold for every value of it."""
    if sort is Mechanism:
        return mechanism(ARBITRARY + name_of(terms.variable(Market, name)).removeprefix(ARBITRARY))
    if not (isinstance(sort, type) and issubclass(sort, Term)):
        sorts = "Market, Applicant, Institution, Matching, Preference, Priority, Offers or Mechanism"
        raise SortError(f"a variable's sort must be {sorts}, imported from {__name__}")
    return terms.variable(sort, name)


def _of_a_mechanism(word: Callable[Concatenate[Mechanism, P], R]) -> Callable[Concatenate[Mechanism, P], R]:
    """Makes a word refuse a Python implementation, into which no solver can see."""

    @wraps(word)
    def checked(f: Mechanism, *args: P.args, **keywords: P.kwargs) -> R:
        try:
            is_mechanism = type(f(fresh(Market))) is Matching
        except Exception:
            is_mechanism = False
        if not is_mechanism:
            raise SortError(
                f"`{word.__name__}` takes a mechanism of the logic: write da, ipda, ttc, sd or boston, with no quotes, "
                'or variable(Mechanism, "f") for any. To judge a Python function, run '
                "`matchproof table path.py:function`"
            )
        market = fresh(Market)
        if word in (definitions.on_menu, definitions.strategyproof) and market not in f(market).free:
            raise SortError(f"`{word.__name__}` takes a mechanism that uses its market, as in lambda n: da(n)")
        return word(f, *args, **keywords)

    return checked


on_menu = _of_a_mechanism(definitions.on_menu)
gets_favourite = _of_a_mechanism(definitions.gets_favourite)
strategyproof = _of_a_mechanism(definitions.strategyproof)


@_of_a_mechanism
def satisfies(f: Mechanism, name: str) -> Formula:
    """The mechanism has the property that `check` and `exists` know by this name, on the market `m`."""
    prop = property_named(name, "satisfies")
    # A mechanism may have variables of its own, such as the i of `lambda m: da(reporting(m, i, NOTHING))`. The
    # property's liar is also called i, and must not be taken for the same applicant.
    general, its_own = prop.of(ANY), f(fresh(Market)).free
    renamed = {v: unused_variable(type(v), name_of(v), {*its_own, *general.free}) for v in general.free if v in its_own}
    formula = instantiated(substitute(general, renamed), ANY(fresh(Market)).symbol, f)
    NAMED_PROPERTIES[formula] = prop
    return formula


def step(name: str, says: str, goal: Formula, *facts: Proof) -> Proof:
    """A proof of the goal from the facts, which the solver must confirm. `says` is the step in words.

    Every step may also use that lists are strict orders, since the definition of `stable` relies on it, and what
    `how_many` means in its goal. A fact about any mechanism is applied to the mechanisms that the goal names.
    """
    if not (type(name) is type(says) is str):
        raise SortError('a step opens with two strings: write step("its-name", "Its sentence.", goal, *facts)')
    inference.step(name, says, goal, *facts)  # Refuses a goal that is no formula, and a fact that is no proof.
    cited = [instance for fact in facts for instance in for_its_mechanisms(goal, fact)]
    return inference.step(name, says, goal, *cited, STRICT, *about_counts(goal), encoding=_AS_THE_CLAIM)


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
        hint = suggestion(str(name), THEOREMS) or "; docs/ledger.md lists them"
        raise BadInput(f"{name!r} is not one of the proved claims{hint}")
    return THEOREMS[name]
