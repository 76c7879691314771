"""Checks that what the proofs for every size trust is true, and that their theorems are not empty."""

from collections.abc import Iterator, Mapping, Sequence
from random import Random

from ..hunt.generators import random_market
from ..hunt.result import Result, Size
from ..hunt.space import Space, show_size
from ..spec.lists import Sides
from ..spec.market import sides_of
from ..spec.terms import Formula, subterms
from .bounded import Statement
from .claim import ONE_SEAT, Run
from .hypotheses import hypotheses
from .theory.axioms import AXIOMS
from .theory.kernel import Proof
from .theory.model import Model
from .theory.processes import Proposals, Trades

_SAMPLE = 40
_LARGER = ((1, 3), (3, 1), (3, 2), (2, 3), (3, 3))  # For the axioms. Some false ones are true on anything smaller.


def trusted_facts(run: Run, proofs: Sequence[Proof]) -> Result:
    """Every instance of a principle that a proof uses, and every theorem, holds in finite models."""
    axioms = {axiom.formula: name for name, axiom in AXIOMS.items()}
    instances = {p.statement: p.name or p.principle for proof in proofs for p in proof.parts() if p.principle}
    claims = instances | axioms | {proof.statement: proof.name or "a theorem" for proof in proofs}
    unmet = {hypothesis for proof in proofs for hypothesis in hypotheses(proof.statement)}
    for name, size in _false_axioms(run, axioms):
        return _refuted(run, name, size)
    for size in ((2, 1), (1, 2), (2, 2)):
        model = Model(*size, all_states=size != (2, 2))
        markets = model["Market"] if run.settings.deep or size != (2, 2) else Random(0).sample(model["Market"], _SAMPLE)
        for formula, name in claims.items():
            if next(model.failures(formula, markets), None):
                return _refuted(run, name, size)
        unmet = {hypothesis for hypothesis in unmet if not next(model.failures(~hypothesis, markets), None)}
    if unmet:
        return run.result("unknown", "brute-force", f"{len(unmet)} hypotheses are met by no small market")
    scope = (
        f"{len(instances | axioms)} trusted facts and {len(proofs)} theorems hold on every market and state of 2x1 and "
        f"1x2, and on {'all' if run.settings.deep else _SAMPLE} markets of 2x2, with the states whose trades form "
        f"cycles; the axioms also hold on every market of {', '.join(map(show_size, _LARGER))}, or on {_SAMPLE // 4} "
        "of each of the last three where they speak of states; every hypothesis is met by some market"
    )
    return run.result("bounded", "brute-force", scope, size=(2, 1))


def _refuted(run: Run, name: str, size: Size) -> Result:
    return run.result("refuted", "brute-force", f"`{name}` is false in the model of {show_size(size)}")


def _false_axioms(run: Run, axioms: Mapping[Formula, str]) -> Iterator[tuple[str, Size]]:
    """A solver takes those that it can spell out."""
    about_states = {f for f in axioms if any(isinstance(part, Proposals | Trades) for part in subterms(f))}
    for size in _LARGER:
        model = Model(*size, all_states=False)
        markets = model["Market"] if min(size) == 1 else _sample(model, size)
        for formula, name in axioms.items():
            if formula in about_states:
                false = next(model.failures(formula, markets), None)
            else:
                false = Statement(formula).check(run, size)[0].counterexample
            if false:
                yield name, size


def _sample(model: Model, size: Size) -> list[Sides]:
    rng = Random(0)
    markets = (random_market(rng, Space(assume=ONE_SEAT), size) for _ in range(_SAMPLE // 4))
    return [model.market(sides_of(market)) for market in markets]
