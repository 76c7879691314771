"""Tests the axioms, the principles and the theorems on small finite models.

One false axiom would let the kernel prove anything. So each is evaluated on real markets, where every symbol has its
intended meaning, and the last state of a run may be that of any run. Z3 tries each principle on every predicate.

The theorems are evaluated as well, which would expose a fault in the kernel itself. Each of their hypotheses must also
hold in some market, or a theorem could be vacuously true.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain, product
from random import Random
from typing import Any

from ...harness.markets.random_markets import random_market
from ...harness.markets.space import Space, show_size
from ...harness.result import Result, Size
from ...spec.logic.connectives import implies
from ...spec.logic.terms import Formula, declare, subterms, variable
from ...spec.markets.lists import Sides
from ...spec.markets.market import sides_of
from ...spec.rules import RULE_FORMATS
from ...spec.text.errors import NoConclusion
from ...spec.text.quoting import listing
from ...spec.vocabulary import Applicant, Institution, Offers
from ..bounded.sweep import Statement, hypotheses
from ..claim import ONE_SEAT, ClaimRun
from ..kernel.axioms import AXIOMS
from ..kernel.inference import Proof, advances
from ..kernel.principles import SCHEMAS
from ..kernel.processes import Trades
from ..kernel.programs import Record
from ..kernel.smtlib import Markets
from .appendix_cases import CASES, MARKETS, SIZES
from .finite_model import Model
from .records import is_true
from .unruly import unruly_markets

# These counts trade the time of a default `prove` against the chance of meeting a rare counterexample.
_SAMPLE = 40  # One-seat markets of 2x2. `--deep` tries them all.
_RANDOM_MARKETS = 10  # Of each class of markets, at each size.
_CASES = 60  # Random values for each use of a principle in a proof, at each size.
_MARKETS_FOR_CASES = 20  # Those cases draw on few markets, so that the runs worked out for each are reused.
_IN_FULL = ((1, 1), (1, 2), (2, 1))  # The sizes at which every one-seat market and every state is tried.
# For the principles. Some false ones need three or four agents, and counting pairs is hard for Z3 beyond 3x2.
_FOR_AGENTS, _FOR_PAIRS = ((1, 1), (2, 2), (3, 3), (4, 4)), ((1, 1), (2, 2), (3, 2), (2, 3))
_LARGER = ((1, 3), (3, 1), (3, 2), (2, 3), (3, 3))  # For the axioms. Some false ones are true on anything smaller.
_SPACES = {
    Markets.ONE_SEAT: Space(assume=ONE_SEAT),
    Markets.SEATS: Space(),
    Markets.ANY_RULE: Space(rules=tuple((kind, None) for kind in RULE_FORMATS)),
}
# Symbols with no definition, so that the solver tries every meaning of them.
_ARROW = declare("any_arrow", Formula, *product((Applicant, Institution), repeat=2))
_SETS = [declare(f"any_set{k}", Formula, (Applicant,), (Institution,), (Applicant, Institution)) for k in (1, 2, 3)]
_MEASURES = [declare(f"any_measure{k}", Formula, (Applicant, Applicant, Institution)) for k in (1, 2, 3)]
Falsehoods = Iterator[tuple[str, Size]]  # The name of each false statement, and the size at which it fails.


def trusted_facts(run: ClaimRun, proofs: Sequence[Proof]) -> Result:
    """Checks that every axiom and principle, every use of one in a proof, and every theorem holds in finite models."""
    unmet = {hypothesis for proof in proofs for hypothesis in hypotheses(proof.statement)}
    falsehoods = _false_schemas(run), _false_axioms(run), _false_in_proofs(run, proofs, unmet)
    for name, size in chain(*falsehoods, _false_about_the_appendices(proofs, unmet)):
        return run.result("refuted", "brute-force", f"`{name}` is false in the model of {show_size(size)}")
    if unmet:
        return run.result("unknown", "brute-force", f"{len(unmet)} hypotheses are met by no small market")
    plain = [proof for proof in proofs if not _has_records(proof.statement)]
    scope = (
        f"{len(AXIOMS)} axioms and {len(plain)} theorems hold in every run on every one-seat market and state of "
        f"{_sizes(_IN_FULL)}, on {'all' if run.settings.deep else _SAMPLE} of 2x2 with the states whose trades form "
        f"cycles, and on {_RANDOM_MARKETS} more of each size with the seats and rules that they cover, as well as "
        f"rules that break the two conditions; the axioms also hold on every market of {_sizes(_LARGER)}, or on "
        f"samples short of 3x3 where they speak of states; each principle holds of all sets and relations of agents at "
        f"{_sizes(_FOR_AGENTS)}, or of pairs at {_sizes(_FOR_PAIRS)}, and each use of one that speaks of no "
        f"program on random cases; the {len(proofs) - len(plain)} theorems about the appendices hold in every run on "
        f"{MARKETS * len(SIZES)} markets up to {show_size(max(SIZES))}, or on real constructions; every hypothesis is "
        "met by some market"
    )
    return run.result("bounded", "brute-force", scope, size=max(_IN_FULL))


def _sizes(sizes: Sequence[Size]) -> str:
    return listing(map(show_size, sizes))


def _sample(model: Model, markets: Markets) -> list[Sides]:
    applicants, institutions = model["Applicant"], model["Institution"]
    rng, size = Random(0), (len(applicants), len(institutions))
    drawn = [sides_of(random_market(rng, _SPACES[markets], size)) for _ in range(_RANDOM_MARKETS)]
    unruly = unruly_markets(applicants, institutions) if markets is Markets.ANY_RULE else ()
    return list(map(model.market, [*drawn, *unruly]))


def _false_in_proofs(run: ClaimRun, proofs: Sequence[Proof], unmet: set[Formula]) -> Falsehoods:
    """Tries the axioms, the theorems and each use of a principle. Removes from `unmet` each hypothesis that is met."""
    statements = {axiom.formula: (name, axiom.markets) for name, axiom in AXIOMS.items()}
    statements |= {proof.statement: (proof.name or "a theorem", proof.markets) for proof in proofs}
    uses: dict[Formula, tuple[str, Markets]] = {}
    for proof in sorted(proofs, key=lambda proof: proof.markets):  # The widest class that uses a formula comes last.
        covered = proof.markets
        uses |= {part.statement: (part.name or part.principle, covered) for part in proof.parts() if part.principle}
    statements, uses = ({it: of for it, of in found.items() if not _has_records(it)} for found in (statements, uses))
    for size in (*_IN_FULL, (2, 2)):
        model = Model(*size, all_states=size != (2, 2))
        plain = model["Market"]
        if size == (2, 2):
            plain = plain if run.settings.deep else Random(0).sample(plain, _SAMPLE)
            model["Market"] = plain[:3]  # A statement's second market ranges over these. All would be too slow.
        wider = {markets: [*_sample(model, markets), *plain] for markets in Markets}
        for formula, (name, markets) in statements.items():
            if next(model.failures(formula, wider[markets]), None):
                yield name, size
        for formula, (name, markets) in uses.items():
            if model.fails_at_random(formula, wider[markets][:_MARKETS_FOR_CASES], _CASES):
                yield name, size
        unmet -= {it for it in unmet if not _has_records(it) and next(model.failures(~it, plain), None)}


def _has_records(formula: Formula) -> bool:
    return any(isinstance(v, Record) for v in formula.free)


def _false_about_the_appendices(proofs: Sequence[Proof], unmet: set[Formula]) -> Falsehoods:
    """Tries the theorems that `_false_in_proofs` cannot, and removes from `unmet` each hypothesis that is met."""
    for proof in (proof for proof in proofs if _has_records(proof.statement)):
        sorts = set(map(type, proof.statement.free))
        supposed = unmet & {*hypotheses(proof.statement)}
        for world, values in next(cases for sort, cases in CASES.items() if sort in sorts)():
            if not is_true(proof.statement, world, values):
                yield proof.name or "a theorem", (len(world["Applicant"]), len(world["Institution"]))
            unmet -= {hypothesis for hypothesis in supposed & unmet if is_true(hypothesis, world, values)}


def _is_about_states(formula: Formula) -> bool:
    return any(isinstance(part, Trades | Offers) and part.symbol != "pairs_of" for part in subterms(formula))


def _false_axioms(run: ClaimRun) -> Falsehoods:
    """Tries the axioms on larger markets: by a solver, or by evaluation if they mention a state of DA or TTC."""
    for size in _LARGER:
        model = Model(*size, all_states=False)
        for name, axiom in AXIOMS.items():
            if _is_about_states(axiom.formula):
                if size == (3, 3) and axiom.markets is not Markets.ONE_SEAT:
                    continue  # To go through all 512 sets of offers, or all pairs of them, would take a minute.
                markets = [*(model["Market"] if min(size) == 1 else ()), *_sample(model, axiom.markets)]
                false = next(model.failures(axiom.formula, markets), None)
            else:
                seats = (1, 1) if axiom.markets is Markets.ONE_SEAT else (0, 2)
                false = Statement(axiom.formula, seats).check(run, size)[0].counterexample
            if false:
                yield name, size


def _schema_instances() -> Iterator[tuple[str, tuple[Any, ...], Sequence[Size]]]:
    """Each principle with arbitrary predicates as its arguments, for each side, and the sizes at which to try it."""
    for side in (Applicant, Institution):
        yield "least-element", (side, _ARROW, _SETS[0]), _FOR_AGENTS
        yield "closed-walk", (side, _ARROW, _SETS[0]), _FOR_AGENTS
        yield "cycle-members", (side, _ARROW), _FOR_AGENTS
        yield "counting", ((side,), *_SETS), _FOR_AGENTS
        yield "totals", (side, *_SETS[:2]), _FOR_PAIRS
    yield "pigeonhole", (_ARROW,), _FOR_AGENTS
    yield "counting", ((Applicant, Institution), *_SETS), _FOR_PAIRS


def _never_returns() -> Formula:
    """`advances` is a strict order, so a run cannot come back to a state. Here any applicant stands for a state."""
    s, t, u = (variable(Applicant, name) for name in "stu")
    step = partial(advances, _MEASURES)
    return ~step(s, s) & implies(step(s, t) & step(t, u), step(s, u))


def _false_schemas(run: ClaimRun) -> Falsehoods:
    instances = list(_schema_instances())
    if untried := SCHEMAS.keys() - {name for name, _, _ in instances}:
        raise NoConclusion(f"there is no test of the principle {min(untried)}")
    for name, given, sizes in instances:
        statement = Statement(SCHEMAS[name].instance(*given))
        yield from ((name, size) for size in sizes if statement.check(run, size)[0].counterexample)
    statement = Statement(_never_returns())
    yield from (("termination", size) for size in _FOR_PAIRS if statement.check(run, size)[0].counterexample)
