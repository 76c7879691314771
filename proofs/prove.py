"""`prove`: which claims to check, and checking them side by side."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, partial

from ..harness.result import Result
from ..harness.search.jobs import Job, run_all
from ..harness.search.search import Progress
from ..harness.search.workers import Workers
from ..harness.targets.shipping import Cargo, Fingerprints, fingerprints, pack, require_same, unpack
from ..spec.text.errors import BadInput
from ..spec.text.quoting import quoted, suggestion
from . import language
from .argument import argument
from .claim import Claim, Run, Settings
from .conjectures.loading import claims_in
from .kernel.by_cvc5 import require_cvc5
from .ledger import CLAIMS, THEOREMS

_claims_in = cache(claims_in)


@dataclass(frozen=True)
class Chosen:
    """Names a claim in a way that any worker can look up."""

    name: str
    file: str | None = None
    shipped: tuple[Cargo, int, Fingerprints] | None = None  # For other machines: all the files, and which is this.

    @property
    def claim(self) -> Claim:
        if self.shipped is None:
            return CLAIMS[self.name] if self.file is None else _claims_in(self.file)[self.name]
        cargo, at, expected = self.shipped
        claims = _claims_in(str(unpack(cargo)[at]))
        require_same(expected, fingerprints())
        return claims[self.name]

    def argument(self, *, expand: bool = False) -> list[str]:
        proof = self.claim.proof
        cited = {} if expand else {theorem: name for name, theorem in THEOREMS.items()}
        return [] if proof is None else argument(proof, cited, language.__all__)


def _shipped(chosen: Sequence[Chosen]) -> list[Chosen]:
    files = list(dict.fromkeys(it.file for it in chosen if it.file))
    cargo, expected = pack(*files), fingerprints()
    return [replace(it, shipped=(cargo, files.index(it.file), expected)) if it.file else it for it in chosen]


def choose(words: Sequence[str]) -> list[Chosen]:
    chosen: list[Chosen] = []
    for word in dict.fromkeys(words or CLAIMS):
        if word not in CLAIMS and not word.endswith(".py"):
            hint = suggestion(word, CLAIMS) or "; `matchproof list` names them"
            raise BadInput(f"CLAIM: {quoted(word)} is not a claim or a .py file{hint}")
        chosen += [Chosen(word)] if word in CLAIMS else [Chosen(name, word) for name in _claims_in(word)]
    return chosen


def _check(chosen: Chosen, settings: Settings, workers: Workers, progress: Progress) -> Result:
    return chosen.claim.check(Run(chosen.name, settings, workers, progress))


def run(chosen: Sequence[Chosen], settings: Settings, workers: Workers, progress: Progress) -> list[Result]:
    solving = settings.solving
    if settings.runs is not None and settings.runs < 1:
        raise BadInput("--runs: must be 1 or more")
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
