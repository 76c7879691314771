"""The `prove` command: picks the claims to check, checks them in parallel, and writes out their proofs.

`choose` turns the words of the command line into claims, and `run` gives each claim to a worker. A worker is sent only
a claim's name and file, and looks the claim up for itself.
"""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial

from ..harness.result import Result
from ..harness.search.limits import require_runs
from ..harness.search.search import Job, Progress, run_all
from ..harness.search.workers import Workers
from ..harness.targets.shipping import Cargo, Fingerprints, fingerprints, pack, require_same, unpack
from ..spec.logic.notation import meanings, readable
from ..spec.logic.terms import Term
from ..spec.text.errors import BadInput
from ..spec.text.quoting import quoted, suggestion
from . import language
from .claim import Claim, ClaimRun, Settings
from .conjectures.loading import claims_in
from .kernel.inference import Proof
from .kernel.solvers import require_cvc5
from .ledger import CLAIMS, THEOREMS

_claims_in = cache(claims_in)  # A user's file is run once in each process, however many claims it has.
_ONLY_FORMULAS = "  Only the formulas were checked. The sentence above each is its author's comment."
_NOT_ACCEPTED = "  This run did not confirm the proof. The sentence above each formula is its author's comment."


@dataclass(frozen=True)
class Chosen:
    """Names a claim in a way that any worker can look up. Without a `file`, it is one of the ledger's."""

    name: str
    file: str | None = None
    shipped: tuple[Cargo, int, Fingerprints] | None = None  # For a cluster. The number is this file's index.

    @property
    def claim(self) -> Claim:
        if self.shipped is None:
            return CLAIMS[self.name] if self.file is None else _claims_in(self.file)[self.name]
        cargo, at, expected = self.shipped
        claims = _claims_in(str(unpack(cargo)[at]))
        require_same(expected, fingerprints())
        return claims[self.name]

    def argument(self, result: Result, *, expand: bool = False) -> list[str]:
        """The lines that `--steps` prints. With `expand`, the ledger's theorems are proved too, not just cited."""
        proof = self.claim.proof
        cited = {} if expand else {theorem: name for name, theorem in THEOREMS.items()}
        if proof is None:
            return []
        failed = {(step.name, step.statement) for step in result.failed_steps}
        caution = _ONLY_FORMULAS if result.verdict == "proved" else _NOT_ACCEPTED
        return [caution, *_written_out(proof, cited, failed)]


def _shipped(chosen: Sequence[Chosen]) -> list[Chosen]:
    """The same claims, with the users' files packed for machines that do not have them."""
    files = list(dict.fromkeys(it.file for it in chosen if it.file))
    cargo, expected = pack(*files), fingerprints()
    return [replace(it, shipped=(cargo, files.index(it.file), expected)) if it.file else it for it in chosen]


def choose(words: Sequence[str]) -> list[Chosen]:
    """Each word is the name of a built-in claim, or a .py file of claims. No words means the whole ledger."""
    chosen: list[Chosen] = []
    for word in dict.fromkeys(words or CLAIMS):
        if word not in CLAIMS and not word.endswith(".py"):
            hint = suggestion(word, CLAIMS) or "; `matchproof list` names them"
            raise BadInput(f"CLAIM: {quoted(word)} is not a claim or a .py file{hint}")
        chosen += [Chosen(word)] if word in CLAIMS else [Chosen(name, word) for name in _claims_in(word)]
    return chosen


def _check(chosen: Chosen, settings: Settings, workers: Workers, progress: Progress) -> Result:
    return chosen.claim.check(ClaimRun(chosen.name, settings, workers, progress))


def run(chosen: Sequence[Chosen], settings: Settings, workers: Workers, progress: Progress) -> list[Result]:
    solving = settings.solving
    require_runs(settings.runs)
    if solving.seconds is not None and not solving.seconds > 0:
        raise BadInput("--timeout: must be more than 0 seconds")
    if solving.solver == "cvc5":
        require_cvc5()
    if solving.export and workers.cluster:
        raise BadInput("--export writes on this machine, so it cannot go with --cluster")
    try:
        if solving.export:
            solving.export.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise BadInput(f"--export {solving.export}: cannot be made: {error.strerror}") from None
    long = settings.deep or len(chosen) == 1  # Then a claim spreads its own search over the workers.
    sent = _shipped(chosen) if workers.cluster and not long else chosen
    jobs = [
        Job(it.name, solving.solver, partial(_check, there, settings), long, weight=it.claim.weight)
        for it, there in zip(chosen, sent, strict=True)
    ]
    results = run_all(jobs, workers, progress)
    return [replace(result, expected=it.claim.expected) for result, it in zip(results, chosen, strict=True)]


def _written_out(proof: Proof, cited: Mapping[Proof, str], failed: Container[tuple[str, str]]) -> list[str]:
    """A proof for a reader: each step's sentence, and under it the formula that was checked.

    The theorems in `cited` are named, and not proved again. Words that the public language lacks are defined at the
    end.
    """
    lines: list[str] = []
    written: dict[tuple[str, str], str] = {}  # From a step's name and formula to the label that it is cited by.
    visited: dict[Proof, list[str]] = {}
    statements: list[Term] = []

    def uses(part: Proof) -> list[str]:
        if part not in visited:
            visited[part] = [f"theorem {cited[part]}"] if part in cited and part is not proof else write(part)
        return visited[part]

    def write(part: Proof) -> list[str]:
        """Writes the part's lines, and gives the names by which a later step refers to it."""
        sources = list(dict.fromkeys(name for premise in part.premises for name in uses(premise)))
        is_axiom = bool(part.principle and part.name and not part.premises)
        if part.principle and not is_axiom:
            sources.append(f"the {part.principle} principle")
        if not (part.name or part.by_solver):
            return sources
        key = part.name, readable(part.statement)
        if key not in written:
            namesakes = sum(name == part.name for name, _ in written)
            written[key] = f"{part.name} ({namesakes + 1})" if namesakes else part.name
            source = "trusted" if is_axiom else f"from {', '.join(sources) or 'logic alone'}"
            source = f"NOT PROVED {source}" if key in failed else source
            lines.extend([f"  {written[key]}: {part.says} [{source}]", f"      {key[1]}"])
            statements.append(part.statement)
        return [written[key]]

    uses(proof)
    return lines + [f"  where {meaning}" for meaning in meanings(statements, language.__all__).values()]
