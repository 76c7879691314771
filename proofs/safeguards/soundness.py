"""Tests the axioms, the principles and the theorems on small finite models.

One false axiom would let the kernel prove anything. So each is evaluated on real markets, where every symbol has its
intended meaning. The theorems are evaluated as well, which would expose a fault in the kernel itself. Each of their
hypotheses must also hold in some market, or a theorem could be vacuously true.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain
from random import Random
from typing import Any

from ...harness.markets.random_markets import random_market
from ...harness.markets.space import Space, show_size
from ...harness.result import Result, Size
from ...spec.logic.connectives import some
from ...spec.logic.terms import Formula, subterms, variable
from ...spec.markets.lists import Sides
from ...spec.markets.market import sides_of
from ...spec.rules import RULE_FORMATS
from ...spec.vocabulary import Agent, Applicant, Institution, Offers, Priority, above, among, matched
from ..bounded.sweep import Statement, hypotheses
from ..claim import ONE_SEAT, ClaimRun
from ..kernel.axioms import AXIOMS
from ..kernel.inference import Proof
from ..kernel.principles import SCHEMAS
from ..kernel.processes import Relation, Trades
from ..kernel.smtlib import Markets
from ..variables import h, mu, nu
from .finite_model import Model

# These counts trade the time of a default `prove` against the chance of meeting a rare counterexample.
_SAMPLE = 40  # One-seat markets of 2x2. `--deep` tries them all.
_RANDOM_MARKETS = 10  # Of each class of markets, at each size.
_CASES = 60  # Random values for each use of a principle in a proof, at each size.
_MARKETS_FOR_CASES = 20  # Those cases draw on few markets, so that the runs worked out for each are reused.
_SCHEMA_CASES = 2000  # Random predicates for each principle.
_LARGER = ((1, 3), (3, 1), (3, 2), (2, 3), (3, 3))  # For the axioms. Some false ones are true on anything smaller.
_SPACES = {
    Markets.ONE_SEAT: Space(assume=ONE_SEAT),
    Markets.SEATS: Space(),
    Markets.ANY_RULE: Space(rules=tuple((kind, None) for kind in RULE_FORMATS)),
}
Falsehoods = Iterator[tuple[str, Size]]  # The name of each false statement, and the size at which it fails.


def trusted_facts(run: ClaimRun, proofs: Sequence[Proof]) -> Result:
    """Checks that every axiom and principle, every use of one in a proof, and every theorem holds in finite models."""
    unmet = {hypothesis for proof in proofs for hypothesis in hypotheses(proof.statement)}
    for name, size in chain(_false_axioms(run), _false_schemas(), _false_in_proofs(run, proofs, unmet)):
        return run.result("refuted", "brute-force", f"`{name}` is false in the model of {show_size(size)}")
    if unmet:
        return run.result("unknown", "brute-force", f"{len(unmet)} hypotheses are met by no small market")
    scope = (
        f"{len(AXIOMS)} axioms and {len(proofs)} theorems hold on every one-seat market and state of 2x1 and 1x2, on "
        f"{'all' if run.settings.deep else _SAMPLE} of 2x2 with the states whose trades form cycles, and on "
        f"{_RANDOM_MARKETS} more of each size with the seats and rules that they cover; the axioms also hold on every "
        f"market of {', '.join(map(show_size, _LARGER))}, or on samples where they speak of states; each principle "
        f"holds of {_SCHEMA_CASES:,} random predicates at 3x3, and each use of one on random cases; every hypothesis "
        "is met by some market"
    )
    return run.result("bounded", "brute-force", scope, size=(2, 1))


def _sample(model: Model, markets: Markets) -> list[Sides]:
    rng, size = Random(0), (len(model["Applicant"]), len(model["Institution"]))
    return [model.market(sides_of(random_market(rng, _SPACES[markets], size))) for _ in range(_RANDOM_MARKETS)]


def _false_in_proofs(run: ClaimRun, proofs: Sequence[Proof], unmet: set[Formula]) -> Falsehoods:
    """Tries the axioms, the theorems and each use of a principle. Removes from `unmet` each hypothesis that is met."""
    statements = {axiom.formula: (name, axiom.markets) for name, axiom in AXIOMS.items()}
    statements |= {proof.statement: (proof.name or "a theorem", proof.markets) for proof in proofs}
    uses: dict[Formula, tuple[str, Markets]] = {}
    for proof in sorted(proofs, key=lambda proof: proof.markets):  # The widest class that uses a formula comes last.
        covered = proof.markets
        uses |= {part.statement: (part.name or part.principle, covered) for part in proof.parts() if part.principle}
    for size in ((2, 1), (1, 2), (2, 2)):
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
        unmet -= {hypothesis for hypothesis in unmet if next(model.failures(~hypothesis, plain), None)}


def _is_about_states(formula: Formula) -> bool:
    return any(isinstance(part, Trades | Offers) and part.symbol != "pairs_of" for part in subterms(formula))


def _false_axioms(run: ClaimRun) -> Falsehoods:
    """Tries the axioms on larger markets: by a solver, or by evaluation if they mention a state of DA or TTC."""
    for size in _LARGER:
        model = Model(*size, all_states=False)
        for name, axiom in AXIOMS.items():
            if _is_about_states(axiom.formula):
                markets = model["Market"] if min(size) == 1 else _sample(model, Markets.ONE_SEAT)
                markets = [*markets, *_sample(model, axiom.markets)] if size != (3, 3) else markets
                false = next(model.failures(axiom.formula, markets), None)
            else:
                seats = (1, 1) if axiom.markets is Markets.ONE_SEAT else (0, 2)
                false = Statement(axiom.formula, seats).check(run, size)[0].counterexample
            if false:
                yield name, size


def _schema_instances() -> Iterator[tuple[str, tuple[Any, ...]]]:
    """Arguments for each principle. The predicates are built from free variables, so random values vary them.

    The logic has no sort for a relation between applicants, so `related` composes a set of pairs with a matching.
    """
    u, v, w = (variable(Offers, name) for name in "uvw")
    p = variable(Priority, "p")

    def related(a: Agent, b: Agent) -> Formula:
        return some(among(u, a, g) & matched(mu, b, g) for g in Institution)

    def passes(a: Agent) -> Formula:
        return among(v, a, h)

    def part(a: Agent, g: Agent) -> Formula:
        return among(u, a, g) & among(v, a, g) & among(w, a, g)

    def rest(a: Agent, g: Agent) -> Formula:
        return among(u, a, g) & ~part(a, g)

    def zigzag(forth: Relation, x: Agent, y: Agent) -> Formula:
        return forth(x, y) if isinstance(x, Applicant) else matched(nu, x, y)

    yield "least-element", (Applicant, related, passes)
    yield "least-element", (Applicant, partial(above, p), passes)
    yield "closed-walk", (Applicant, related, passes)
    yield "pigeonhole", (partial(zigzag, partial(matched, mu)),)
    yield "pigeonhole", (partial(zigzag, part),)
    yield "counting", ((Applicant, Institution), partial(among, u), rest, part)
    yield "counting", ((Applicant,), passes, partial(among, u, h), partial(among, w, h))
    for side in (Applicant, Institution):
        yield "totals", (side, partial(among, u), partial(among, v))


def _false_schemas() -> Falsehoods:
    model = Model(3, 3, all_states=False)
    for name, given in _schema_instances():
        if model.fails_at_random(SCHEMAS[name].instance(*given), (), _SCHEMA_CASES):
            yield name, (3, 3)
