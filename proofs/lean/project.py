"""Lays out the Lean source of some proved claims as the files of a Lake project.

    Definitions.lean   what the words mean: the hand-written start of `model/`, and then the generated definitions
    Statements.lean    the claims
    Model/             the hand-written proofs of the kernel's axioms and principles
    Proofs/            the generated lemmas
    Examples.lean      small markets, if the claims that they need are among those given

Lemmas share a file when the same claims need them. So a lemma that Lean rejects spoils only the claims that use it.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from ...harness.search.search import Progress
from ...harness.search.workers import Workers
from ..kernel.axioms import AXIOMS
from ..kernel.inference import Proof
from ..kernel.smtlib import Markets
from ..ledger import THEOREMS
from .instances import Hints, hints_for
from .lemmas import Lemma, Translation
from .words import Words, identifier, unused

MARK = "Written by `matchproof prove --lean`, which will write it again. Check it with `lake build`."
LAKEFILE = "lakefile.toml"
_MODEL = Path(__file__).with_name("model")
_TOOLCHAIN = Path(__file__).parents[2] / "lean-toolchain"
_FOR_THE_EXAMPLES = {"da_optimal", "ttc_order", "seats_behave"}
_PROOF_WORDS = "Proofs.Words"
_OPTIONS = "set_option linter.all false\nset_option linter.unusedVariables false\nset_option maxRecDepth 100000"
_STATEMENTS = """/-!
# The claims

Each is stated in the words of `Definitions.lean`, for any `Setting`, and so for markets of every size. `[PlainSeats]` and
`[OneSeat]` narrow the class of markets. Only the statements are checked: a comment is its author's own.
-/"""


class Proved(NamedTuple):
    name: str
    says: str
    proof: Proof
    markets: Markets


class Theorem(NamedTuple):
    name: str  # In Lean.
    proof: str  # The module with its last lemma.
    needs: frozenset[str]  # Every module that must be right for it to count.


class Project(NamedTuple):
    files: dict[str, str]  # The text of each, by its path in the project.
    theorems: list[Theorem]  # One for each claim, in order.


def version() -> str:
    return _TOOLCHAIN.read_text().strip().rpartition(":v")[2]


def _statements(proofs: Iterable[Proof]) -> list[Proof]:
    seen: set[Proof] = set()
    return [part for proof in proofs for part in proof.parts(seen)]


def _hints(lemmas: Iterable[Lemma], workers: Workers, progress: Progress) -> dict[Lemma, Hints | None]:
    problems = {lemma: lemma.step.problem for lemma in lemmas if lemma.step}
    found: dict[Lemma, Hints | None] = {}
    tasks = (partial(hints_for, problem) for problem in problems.values())
    for lemma, hints in zip(problems, workers.run(tasks, ahead=100), strict=True):
        found[lemma] = hints
        progress("writing the steps in Lean", len(found) / len(problems))
    return found


def _modules_of(needed: Sequence[Sequence[Lemma]]) -> dict[Lemma, str]:
    """The module of each lemma, given the lemmas that each claim needs. A module is named for its last lemma."""
    users: dict[Lemma, tuple[int, ...]] = defaultdict(tuple)
    for at, lemmas in enumerate(needed):
        for lemma in lemmas:
            users[lemma] += (at,)
    last = {claims: lemma for lemma, claims in users.items()}
    return {lemma: f"Proofs.{last[claims].name}" for lemma, claims in users.items()}


def _imports(source: str) -> list[str]:
    return re.findall(r"^import (\S+)", source, re.MULTILINE)


def _source(imports: Iterable[str], *parts: str) -> str:
    return "\n\n".join(["\n".join(f"import {module}" for module in dict.fromkeys(imports)), *parts]) + "\n"


def _with_imports(modules: Iterable[str], sources: Mapping[str, str]) -> frozenset[str]:
    found, waiting = set[str](), list(modules)
    while waiting:
        if (module := waiting.pop()) not in found:
            found.add(module)
            waiting += _imports(sources[module])
    return frozenset(found)


def _lakefile(libraries: Iterable[str], targets: Sequence[str]) -> str:
    head = (
        f'# {MARK}\nname = "matchproof"\ndefaultTargets = [{", ".join(f"{chr(34)}{it}{chr(34)}" for it in targets)}]\n'
    )
    return head + "".join(f'\n[[lean_lib]]\nname = "{name}"\n' for name in libraries)


def project(claims: Sequence[Proved], workers: Workers, progress: Progress) -> Project:
    ledger = [part.statement for part in _statements(THEOREMS.values())]
    axioms = [axiom.formula for axiom in AXIOMS.values()]
    words = Words([*axioms, *ledger], [part.statement for part in _statements(claim.proof for claim in claims)])
    for formula in (*axioms, *(claim.proof.statement for claim in claims)):  # `model/` speaks of the axioms' words.
        words.text(formula, words.naming(formula.free, {}))
    to_read = len(words.written)

    translation = Translation(words)
    stated: list[Lemma] = []
    needed: list[list[Lemma]] = []
    for claim in claims:
        name = unused(identifier(claim.name), (it.name for it in stated))
        statement, whole = translation.theorem(name, f"{claim.name}: {claim.says}", claim.proof, claim.markets)
        stated.append(statement)
        needed.append(list(whole.with_all_it_uses(set())))
    module_of = _modules_of(needed)
    hints = _hints(module_of, workers, progress)

    sources = {
        ".".join(it.relative_to(_MODEL).with_suffix("").parts): it.read_text("utf-8") for it in _MODEL.rglob("*.lean")
    }
    by_hand = {
        name: module
        for module, text in sources.items()
        for name in re.findall(r"^theorem (\w+) ", text, re.MULTILINE)
        if module.startswith("Model.")
    }
    for module in dict.fromkeys(module_of.values()):
        lemmas = [lemma for lemma, its in module_of.items() if its == module]
        imports = {module_of[used] for lemma in lemmas for used in lemma.uses} - {module}
        imports |= {by_hand[name] for lemma in lemmas for name in lemma.axioms}
        texts = (lemma.written(hints.get(lemma)) for lemma in lemmas)
        sources[module] = _source([_PROOF_WORDS, *sorted(imports)], _OPTIONS, *texts)
    sources["Definitions"] += "".join(f"\n{definition}\n" for definition in words.written[:to_read])
    preamble = "/-! Words that only the proofs use. -/\nnoncomputable section\nvariable [Setting]"
    sources[_PROOF_WORDS] = _source(["Model.Finite"], preamble, *words.written[to_read:])
    finals = [module_of[lemmas[-1]] for lemmas in needed]
    sources["Statements"] = _source(["Definitions", *finals], _STATEMENTS, *(it.written() for it in stated))

    targets = ["Statements", "Examples"] if {it.name for it in stated} >= _FOR_THE_EXAMPLES else ["Statements"]
    files = {
        f"{it.replace('.', '/')}.lean": f"-- {MARK}\n{sources[it]}" for it in sorted(_with_imports(targets, sources))
    }
    files[LAKEFILE] = _lakefile(["Definitions", "Model", "Proofs", *targets], targets)
    files[_TOOLCHAIN.name] = _TOOLCHAIN.read_text()
    theorems = [
        Theorem(
            it.name,
            final,
            _with_imports([final], sources) | {"Examples"}
            if it.name in _FOR_THE_EXAMPLES
            else _with_imports([final], sources),
        )
        for it, final in zip(stated, finals, strict=True)
    ]
    return Project(files, theorems)
