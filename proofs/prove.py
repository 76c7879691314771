"""`prove`: which claims to check, and checking them side by side."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from ..hunt.result import Result
from ..hunt.search import Job, Progress, run_all
from ..hunt.workers import Workers
from ..targets.bundle import Bundle, pack, unpack
from ..text.errors import BadInput
from ..text.quoting import quoted, suggestion
from .claim import Claim, Run, Settings
from .conjectures import claims_in
from .ledger import CLAIMS, THEOREMS
from .solvers import require_cvc5
from .ways import argument


@dataclass(frozen=True)
class Chosen:
    """Names a claim in a way that any worker can look up."""

    name: str
    file: str | Bundle | None = None

    @property
    def claim(self) -> Claim:
        if self.file is None:
            return CLAIMS[self.name]
        return claims_in(unpack(self.file) if isinstance(self.file, Bundle) else self.file)[self.name]

    def argument(self) -> list[str]:
        proof = self.claim.proof
        return argument(proof, {theorem: name for name, theorem in THEOREMS.items()}) if proof else []


def choose(words: Sequence[str]) -> list[Chosen]:
    chosen: list[Chosen] = []
    for word in dict.fromkeys(words or CLAIMS):
        if word not in CLAIMS and not word.endswith(".py"):
            hint = suggestion(word, CLAIMS) or "; `matchproof list` names them"
            raise BadInput(f"CLAIM: {quoted(word)} is not a claim or a .py file{hint}")
        chosen += [Chosen(word)] if word in CLAIMS else [Chosen(name, word) for name in claims_in(word)]
    return chosen


def _check(chosen: Chosen, settings: Settings, workers: Workers, progress: Progress) -> Result:
    return chosen.claim.check(Run(chosen.name, settings, workers, progress))


def run(chosen: Sequence[Chosen], settings: Settings, workers: Workers, progress: Progress) -> list[Result]:
    solving = settings.solving
    if not solving.seconds > 0:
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
    sent = [replace(it, file=pack(it.file)) if isinstance(it.file, str) and workers.cluster else it for it in chosen]
    # One claim alone, or one that is deep, spreads its own search over the workers.
    long = settings.deep or len(chosen) == 1
    results = run_all(
        [Job(it.name, solving.solver, partial(_check, it, settings), long) for it in sent], workers, progress
    )
    return [replace(result, expected=it.claim.expected) for result, it in zip(results, chosen, strict=True)]
