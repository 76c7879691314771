"""Chooses the facts for a goal, where the user has not: a whole proof from the ledger, or a step's routine facts.

None of this is trusted. It only builds steps, which the kernel checks like any others.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import reduce
from itertools import chain, islice, permutations, product
from typing import Any, cast

from ...spec.definitions import on_menu
from ...spec.logic.connectives import same
from ...spec.logic.terms import Formula, Term, arbitrary_symbols, conjuncts, name_of, substitute, subterms
from ...spec.text.errors import NoConclusion, OutOfTime
from ...spec.vocabulary import Applicant, Institution, Market, Matching, Offers, da, ipda, mechanism
from ..claim import ClaimRun
from ..kernel.inference import Proof, axiom, script, step
from ..kernel.processes import Trades
from ..kernel.programs import Record
from ..kernel.smtlib import Encoding, Markets
from ..ledger import THEOREMS
from ..theorems import da_menu, da_optimal
from ..theorems.choice_functions import RULES_KEPT, any_rule
from ..theorems.finite import no_more, zero_or_one
from ..theorems.menus import any_mechanism
from ..theorems.rules import FITS, with_seats
from ..variables import h, i, m
from .misreadings import as_written

_MOST_INSTANCES = 12  # Of each theorem. More would find more proofs, and make every query harder.
_MOST_COUNTS = 4  # Of a goal's counts, every two are compared.
# Steps for each try, in a first round and in a second. Nearly every step of the ledger's own proofs fits in the first.
_ROUNDS = (300_000, 3_000_000)
_STABLE = with_seats("da-stable", da_optimal.OF_DA.stable), with_seats("ipda-stable", da_optimal.OF_IPDA.stable)
_STABLE_MENUS = with_seats("stable-menus", da_menu.STABLE_MENUS)
_IPDA_MENUS = any_rule("stable", "on_menu")(
    "ipda-menus",
    "IPDA is stable, so it has DA's menus.",
    same(on_menu(ipda, m, i, h), on_menu(da, m, i, h)),
    _STABLE_MENUS.at(any_mechanism=ipda),
    _STABLE[1].for_all(m),
)
_AXIOMS = {  # For each word that edits a list or a market, the facts that say what it means, and their variables.
    "reporting": (axiom("report") & RULES_KEPT, "mir"),
    "reranking": (axiom("institution-report"), "mhp"),
    "better_than": (axiom("truncation"), "rh"),
    "only": (axiom("short-lists"), "h"),
    "nothing": (axiom("short-lists"), ""),
}


def _for_all_but(goal: Formula, fact: Proof) -> Proof:
    """The fact, for all values of the variables that the goal does not share."""
    return fact.for_all(*(v for v in fact.statement.free if v not in goal.free))


def about_counts(goal: Formula) -> list[Proof]:
    """What the solver must be told of the goal's `how_many`s: which is empty, and which is a part of which."""

    def test_of(count: Term) -> Callable[..., Formula]:
        return lambda *agents: substitute(cast(Formula, count.args[0]), dict(zip(count.binds, agents, strict=True)))

    counts = [part for part in as_written(goal) if part.symbol == "count"]
    sorts = {count: tuple(map(type, count.binds)) for count in counts[:_MOST_COUNTS]}
    sorts = {count: its for count, its in sorts.items() if {*its} <= {Applicant, Institution}}
    facts = [zero_or_one(test_of(count), *its) for count, its in sorts.items()]
    alike = ((one, other) for one, other in permutations(sorts, 2) if sorts[one] == sorts[other])
    facts += [no_more(test_of(one), test_of(other), *sorts[one]) for one, other in alike]
    return [_for_all_but(goal, fact) for fact in facts]


def for_its_mechanisms(goal: Formula, fact: Proof) -> list[Proof]:
    """A fact about any mechanism, for each mechanism that the goal names. Any other fact comes back as it is."""
    if any_mechanism(m).symbol not in arbitrary_symbols(fact.statement):
        return [fact]
    names = dict.fromkeys(part.symbol for part in subterms(goal) if isinstance(part, Matching) and part.args)
    return [fact.at(any_mechanism=mechanism(name)) for name in names] or [fact]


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
    choices = list(islice(product(*named.values()), _MOST_INSTANCES))
    cases = product(for_its_mechanisms(goal, general), choices)
    return [fact.at(**dict(zip(named, choice, strict=True))) for fact, choice in cases]


def _meanings(goal: Formula) -> list[Proof]:
    """What the goal's own edits and counts mean."""
    facts = about_counts(goal)
    if facts:
        facts += _instances(FITS & axiom("seats"), goal)
    for term in dict.fromkeys(_closed_terms(goal)):
        if term.symbol in _AXIOMS:
            fact, names = _AXIOMS[term.symbol]
            facts.append(fact.at(**dict(zip(names, term.args, strict=True))))
    return facts


def _is_about_rules(theorem: Proof) -> bool:
    """Whether the theorem is about any rule. Those are no use here, as the ledger also has them for plain seats."""
    universal = (v for part in subterms(theorem.statement) if part.symbol == "every" for v in part.binds)
    return any(isinstance(v, Offers) for v in universal)


def _topics(formula: Term) -> set[str]:
    """What a formula speaks of, among the things that only a few theorems do, such as TTC or a run's states."""
    symbols = {part.symbol for part in subterms(formula)}
    is_about_runs = any(isinstance(part, Offers | Trades) and part.symbol != "pairs_of" for part in subterms(formula))
    records = {type(part).__name__ for part in subterms(formula) if isinstance(part, Record)}
    return symbols & {"ttc", "sd", "cycle"} | records | ({"runs"} if is_about_runs else set())


def _relevant(name: str, theorem: Proof, goal: Formula) -> Proof | None:
    """The parts of a theorem that keep to the goal's topics. The others would only slow the solver down."""
    parts: list[Any] = [part if holds else ~cast(Formula, part) for part, holds in conjuncts(theorem.statement)]
    kept = [part for part in parts if _topics(part) <= _topics(goal)]
    if len(kept) in (0, len(parts)):
        return theorem if kept else None
    some_parts = reduce(Formula.__and__, kept)
    return step(name, "It is a part of the theorem.", some_parts, theorem, encoding=Encoding(Markets.ANY_RULE))


def _facts_by_theorem(goal: Formula, markets: Markets) -> dict[str, list[Proof]]:
    usable = {name: it for name, it in THEOREMS.items() if it.markets >= markets and not _is_about_rules(it)}
    parts = {name: _relevant(name, theorem, goal) for name, theorem in usable.items()}
    return {name: _instances(part, goal) for name, part in parts.items() if part is not None}


def find_proof(run: ClaimRun, goal: Formula, markets: Markets) -> tuple[Proof, str] | None:
    """Tries to prove the goal for every size from the ledger's theorems, with no help from the user.

    Few facts make an easy query, so it tries each theorem alone before it tries them all together. It returns the proof
    and what it is from, or None if none is found. It raises OutOfTime if a clock ends the tries.
    """
    solving = replace(run.settings.solving.for_all_queries(), export=None)
    basics = [axiom("strict-lists")]
    for stability in _STABLE:
        basics += _instances(stability, goal)
    facts = _facts_by_theorem(goal, markets)
    stable_menus = [*_instances(_STABLE_MENUS, goal), *_instances(_IPDA_MENUS, goal)]
    choices = {"the definitions": [], **facts, "stable-menus": stable_menus, "the ledger": list(chain(*facts.values()))}
    meanings = _meanings(goal)
    hopeless: set[str] = set()  # Queries that the solver has shown to lack a fact, so that more work would not help.
    try:
        for steps, more, (name, chosen) in product(_ROUNDS, [[], meanings] if meanings else [[]], choices.items()):
            says = f"It follows from {name}."
            proof = step(run.name, says, goal, *basics, *more, *chosen, encoding=Encoding(markets))
            query = script(proof, markets)
            answer = "sat" if query in hopeless else solving.answer(run.name, query, solving.effort(steps))
            if answer == "unsat":
                return proof, name
            if answer == "sat":
                hopeless.add(query)
    except OutOfTime as why:
        raise OutOfTime(f"{why} in the search for a proof") from None
    except NoConclusion:  # The claim uses a word that the kernel cannot express for every size.
        pass
    return None
