"""`prove --lean DIR`: writes the proved claims to a folder as Lean source, and has Lean check them if it is installed.

`proofs/lean/` makes the source and runs Lean. This file keeps the folder in order, and changes the results to match.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from ..harness.result import Result
from ..harness.search.search import Progress
from ..harness.search.workers import Workers
from ..proofs.claim import Claim, ClaimRun
from ..proofs.lean import lake
from ..proofs.lean.project import LAKEFILE, MARK, TOOLCHAIN, Project, Proved, project, version
from ..spec.text.errors import BadInput, NoConclusion
from ..spec.text.quoting import counted, printable
from .interrupts import ending_by_exception
from .output import write_text

_ALWAYS = LAKEFILE, "lakefile.lean", "Definitions.lean", "Statements.lean"
# The files that one run may write and the next may not.
_OPTIONAL = "Examples.lean", "Model/*.lean", "Proofs/Words.lean", "Proofs/step_*.lean", "Proofs/proof_of_*.lean"


def how_to_get_lean() -> str:
    return (
        f"Get Lean {version()} with elan (https://lean-lang.org/install), or with "
        f"`micromamba create -n lean -c conda-forge lean4={version()}`, and put `lake` on the PATH."
    )


def require_lean() -> None:
    """For `make lean`, which must not pass without it."""
    if not lake.is_installed():
        raise SystemExit(f"Lean is not installed. {how_to_get_lean()}")


def _is_ours(file: Path) -> bool:
    return file.is_file() and MARK.encode() in file.read_bytes().partition(b"\n")[0]


def _files(folder: Path, patterns: Iterable[str]) -> list[Path]:
    return [file for pattern in patterns for file in folder.glob(pattern)]


def reserve_folder(folder: Path) -> None:
    """Makes the folder before any long work, and refuses one that holds someone else's Lean project."""
    try:
        unmarked = [] if _is_ours(folder / LAKEFILE) else [TOOLCHAIN]  # That file can have no comment.
        for file in _files(folder, [*_ALWAYS, *_OPTIONAL, *unmarked]):
            if not _is_ours(file):
                raise BadInput(f"--lean {folder}: matchproof did not write {file}, and will not replace it")
        for inner in ("Model", "Proofs"):
            (folder / inner).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise BadInput(f"--lean {folder}: cannot be made: {error.strerror}") from None


def _write(folder: Path, source: Project) -> None:
    """Removes what an earlier run wrote, and keeps Lake's cache, so that only what has changed is checked again."""
    for name, text in source.files.items():
        write_text(folder / name, text)
    for file in _files(folder, _OPTIONAL):
        if file.relative_to(folder).as_posix() not in source.files and _is_ours(file):
            file.unlink()


def _require_on_disk(folder: Path, source: Project) -> None:
    """Lean checks what is in the folder. After a failed write, or another run's, that is not this source."""
    for name, text in source.files.items():
        if not (folder / name).is_file() or (folder / name).read_bytes() != text.encode():
            raise NoConclusion(f"{name} was not written, or has since been changed")


def _unaccepted(result: Result, why: str) -> Result:
    return replace(result, verdict="unknown", extent=f"{result.engine} proved it, but {why}", notes=(), trusts=None)


def _checked(folder: Path, proofs: Mapping[int, Proved], workers: Workers, progress: Progress) -> dict[int, str | None]:
    """What Lean says of each proof: None, or else its objection. Without Lean, nothing is said."""
    source = project(list(proofs.values()), workers, progress)
    _write(folder, source)
    _require_on_disk(folder, source)
    if not lake.is_installed():
        return {}
    with ending_by_exception():  # Lean is then stopped too.
        objections = lake.Lake(folder, workers.jobs, progress).objections(source.theorems)
    _require_on_disk(folder, source)
    return dict(zip(proofs, objections, strict=True))


def in_lean(folder: Path, claims: Sequence[Claim], results: Sequence[Result], run: ClaimRun) -> list[Result]:
    """The results again. A proved claim gains `checked_by` if Lean accepts it, and is `unknown` if Lean does not."""
    changed = list(results)
    proved = [at for at, result in enumerate(results) if result.verdict == "proved"]
    try:
        if any(result.interrupted for result in results):
            raise KeyboardInterrupt
        proofs = {at: _proved(claims[at], run) for at in proved}
        for at, objection in _checked(folder, proofs, run.workers, run.progress).items():
            accepted = replace(results[at], checked_by="lean")
            changed[at] = _unaccepted(results[at], f"Lean did not accept {objection}") if objection else accepted
    except (NoConclusion, OSError, RecursionError, KeyboardInterrupt) as why:
        for at in proved:
            stopped = _unaccepted(results[at], f"Lean did not get to check it: {str(why) or 'interrupted'}")
            changed[at] = replace(stopped, interrupted=isinstance(why, KeyboardInterrupt))
    return changed


def _proved(claim: Claim, run: ClaimRun) -> Proved:
    comment = f"{claim.name}: {claim.says}" if claim.paper == "-" else f"{claim.name} ({claim.paper}): {claim.says}"
    return Proved(claim.name, comment, *claim.proof_in(replace(run, name=claim.name)))


def summary(folder: Path, results: Sequence[Result]) -> str:
    """What is in the folder, and how to check it if that was not done."""
    proved = sum(result.verdict == "proved" for result in results)
    statements = printable(str(folder / "Statements.lean"))
    if not proved:
        return "No claim came out as proved, so Lean vouches for none."
    if lake.is_installed():
        return f"Lean has checked {counted(proved, 'proved claim')}. The statements are in {statements}."
    return (
        f"Wrote {counted(proved, 'proved claim')} to {statements}. Lean has checked nothing, as `lake` is not on the "
        f"PATH. {how_to_get_lean()} Then run `lake build` in that folder, or this command again."
    )
