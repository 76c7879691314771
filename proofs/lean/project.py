"""Lays out the Lean source of some proved claims as the files of a Lake project.

    Definitions.lean   what the words mean: the hand-written start of `model/`, and then the generated definitions
    Statements.lean    the claims
    Model/             the hand-written proofs of the kernel's axioms and principles
    Proofs/            the generated lemmas
    Examples.lean      small markets, if the claims include all the ledger's theorems

Lemmas share a file when the same claims need them. So a lemma that Lean rejects spoils only the claims that use it.
"""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from ...harness.search.search import Progress
from ...harness.search.workers import Workers
from ...spec.logic.terms import Formula
from ...spec.text.quoting import printable
from ..kernel.axioms import AXIOMS
from ..kernel.inference import Proof
from ..kernel.smtlib import Markets
from ..ledger import THEOREMS
from .lemmas import Lemma, Translation
from .source import identifier, unused
from .steps.instances import Hints, hints_for
from .words import Words

MARK = "Written by `matchproof prove --lean`, which may replace or remove it. Check it with `lake build`."
LAKEFILE, TOOLCHAIN = "lakefile.toml", "lean-toolchain"
_MODEL = Path(__file__).with_name("model")
_PINNED = Path(__file__).parents[2] / TOOLCHAIN
_PROOF_WORDS = "Proofs.Words"
OPTIONS = (
    "warningAsError=true",  # A gap in a proof is otherwise only a warning.
    "autoImplicit=false",  # An unknown name would otherwise be taken for a variable.
    "linter.unusedVariables=false",
    "maxRecDepth=100000",  # A generated proof may have thousands of lines.
)
_WORDS = "/-! Words that only the proofs use. -/\nnoncomputable section\nvariable [Setting]"
_STATEMENTS = """/-!
# The claims

Each is stated in the words of `Definitions.lean`, for any `Setting`, and so for markets of every size. `[PlainSeats]`
and `[OneSeat]` narrow the class of markets. Only the statements are checked: a comment is its author's own.
-/"""


class Proved(NamedTuple):
    name: str
    comment: str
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
    return _PINNED.read_text().strip().rpartition(":v")[2]


def path_of(module: str) -> str:
    return f"{module.replace('.', '/')}.lean"


def _statements(proofs: Iterable[Proof]) -> list[Formula]:
    seen: set[Proof] = set()
    return [part.statement for proof in proofs for part in proof.parts(seen)]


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


def _lakefile(targets: Sequence[str]) -> str:
    libraries = (f'\n[[lean_lib]]\nname = "{name}"\n' for name in ("Definitions", "Model", "Proofs", *targets))
    head = f'# {MARK}\nname = "matchproof"\ndefaultTargets = {json.dumps(targets)}'
    return "\n".join([head, "\n[leanOptions]", *OPTIONS, "".join(libraries)])


def _by_hand() -> dict[str, str]:
    """The source of each hand-written module."""
    files = sorted(_MODEL.rglob("*.lean"))
    return {".".join(file.relative_to(_MODEL).with_suffix("").parts): file.read_text("utf-8") for file in files}


def _proof_modules(module_of: Mapping[Lemma, str], hints: Mapping[Lemma, Hints | None]) -> Iterator[tuple[str, str]]:
    model = {module: source for module, source in _by_hand().items() if module.startswith("Model.")}
    for module in dict.fromkeys(module_of.values()):
        lemmas = [lemma for lemma, its in module_of.items() if its == module]
        axioms = {name for lemma in lemmas for name in lemma.axioms}
        imports = {module_of[used] for lemma in lemmas for used in lemma.uses} - {module}
        imports |= {it for it, source in model.items() if any(f"\ntheorem {name} " in source for name in axioms)}
        texts = (lemma.written(hints.get(lemma)) for lemma in lemmas)
        yield module, _source([_PROOF_WORDS, *sorted(imports)], *texts)


def _words_of(claims: Sequence[Proved]) -> Words:
    """So far, it has defined the words of the claims, and those of the axioms, of which `model/` speaks."""
    axioms = [axiom.formula for axiom in AXIOMS.values()]
    words = Words([*axioms, *_statements(THEOREMS.values())], _statements(claim.proof for claim in claims))
    sections = [("the mechanisms", axioms), *((claim.name, [claim.proof.statement]) for claim in claims)]
    for title, formulas in sections:
        start = len(words.written)
        for formula in formulas:
            words.text(formula, words.naming(formula.free, {}))
        if words.written[start:]:
            words.written.insert(start, f"-- ## The words that {printable(title)} will need")
    return words


def project(claims: Sequence[Proved], workers: Workers, progress: Progress) -> Project:
    words = _words_of(claims)
    definitions = list(words.written)
    translation = Translation(words)
    stated: list[Lemma] = []
    needed: list[list[Lemma]] = []
    for claim in claims:
        name = unused(identifier(claim.name), (it.name for it in stated))
        statement, whole = translation.theorem(name, claim.comment, claim.proof, claim.markets)
        stated.append(statement)
        needed.append(list(whole.with_all_it_uses(set())))
    module_of = _modules_of(needed)
    finals = [module_of[lemmas[-1]] for lemmas in needed]

    sources = _by_hand() | dict(_proof_modules(module_of, _hints(module_of, workers, progress)))
    sources["Definitions"] += "".join(f"\n{definition}\n" for definition in definitions)
    sources[_PROOF_WORDS] = _source(["Model.Finite"], _WORDS, *words.written[len(definitions) :])
    sources["Statements"] = _source(["Definitions", *finals], _STATEMENTS, *(it.written() for it in stated))

    examples = ["Examples"] if {claim.name for claim in claims} >= THEOREMS.keys() else []
    targets = ["Statements", *examples]
    files = {path_of(module): f"-- {MARK}\n{sources[module]}" for module in sorted(_with_imports(targets, sources))}
    files |= {LAKEFILE: _lakefile(targets), TOOLCHAIN: _PINNED.read_text()}
    # If Lean rejects the examples, no claim passes.
    needs = (_with_imports([final], sources).union(examples) for final in finals)
    return Project(files, list(map(Theorem, (it.name for it in stated), finals, needs)))
