"""`prove --lean DIR`: writes the proved claims to a folder as Lean source, and has Lean check them if it is installed.

`proofs/lean/` makes the source and runs Lean. This file keeps the folder in order, and changes the results to match.
"""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ..harness.result import Result
from ..harness.search.search import Progress
from ..harness.search.workers import Workers
from ..proofs.claim import Claim, ClaimRun, Settings
from ..proofs.lean import lake
from ..proofs.lean.project import LAKEFILE, MARK, Project, Proved, project, version
from ..spec.text.errors import BadInput, NoConclusion
from ..spec.text.quoting import counted, printable
from .output import write_text


def how_to_get_lean() -> str:
    conda = f"`micromamba create -n lean -c conda-forge lean4={version()}`"
    return (
        f"Get Lean {version()} with elan (https://lean-lang.org/install), or with {conda}, and put `lake` on the PATH."
    )


def require_lean() -> None:
    """For `make lean`, which must not pass without it."""
    if not lake.is_installed():
        raise SystemExit(f"Lean is not installed. {how_to_get_lean()}")


def _is_ours(file: Path) -> bool:
    return file.is_file() and MARK.encode() in file.read_bytes().partition(b"\n")[0]


def _lean_files(folder: Path) -> list[Path]:
    return [*folder.glob("*.lean"), *folder.glob("Model/*.lean"), *folder.glob("Proofs/*.lean")]


def reserve_folder(folder: Path) -> None:
    """Makes the folder before any long work, and refuses one that holds someone else's Lean project."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        others = [folder / name for name in (LAKEFILE, "lakefile.lean", "Definitions.lean", "Statements.lean")]
        others += [*folder.glob("Examples.lean"), *folder.glob("Model/*.lean"), *folder.glob("Proofs/*.lean")]
        others += [] if _is_ours(folder / LAKEFILE) else [folder / "lean-toolchain"]
        foreign = next((file for file in others if file.exists() and not _is_ours(file)), None)
        for inner in ("Model", "Proofs") if foreign is None else ():
            (folder / inner).mkdir(exist_ok=True)
    except OSError as error:
        raise BadInput(f"--lean {folder}: cannot be made: {error.strerror}") from None
    if foreign:
        raise BadInput(
            f"--lean {folder}: matchproof did not write {foreign}, and will not replace it; name a new folder"
        )


def _write(folder: Path, source: Project) -> None:
    """Removes what an earlier run wrote, and keeps Lake's cache, so that only what has changed is checked again."""
    for name, text in source.files.items():
        write_text(folder / name, text)
    for file in _lean_files(folder):
        if file.relative_to(folder).as_posix() not in source.files and _is_ours(file):
            file.unlink()


def _unaccepted(result: Result, why: str) -> Result:
    return replace(result, verdict="unknown", extent=f"{result.engine} proved it, but {why}", notes=(), trusts=None)


def in_lean(
    folder: Path,
    claims: Sequence[Claim],
    results: Sequence[Result],
    settings: Settings,
    workers: Workers,
    progress: Progress,
) -> list[Result]:
    """The results again. A proved claim gains `checked_by` if Lean accepts it, and is `unknown` if Lean does not."""
    checked = list(results)
    places = [at for at, result in enumerate(results) if result.verdict == "proved"]
    try:
        proved: dict[int, Proved] = {}
        for at in places:
            try:
                proved[at] = Proved(
                    claims[at].name, claims[at].says, *claims[at].proof_in(ClaimRun(claims[at].name, settings))
                )
            except NoConclusion as why:
                checked[at] = _unaccepted(results[at], f"it could not be written in Lean: {why}")
        source = project(list(proved.values()), workers, progress)
        _write(folder, source)
        if lake.is_installed():
            objections = lake.Lake(folder, workers.jobs, progress).objections(source.theorems)
            for at, why in zip(proved, objections, strict=True):
                checked[at] = (
                    _unaccepted(results[at], f"Lean did not accept {why}")
                    if why
                    else replace(results[at], checked_by="lean")
                )
    except (NoConclusion, KeyboardInterrupt) as why:
        for at in places:
            stopped = _unaccepted(results[at], f"Lean did not get to check it: {str(why) or 'interrupted'}")
            checked[at] = replace(stopped, interrupted=isinstance(why, KeyboardInterrupt))
    return checked


def summary(folder: Path, results: Sequence[Result]) -> str:
    """What is in the folder, and how to check it if that was not done."""
    proved, shown = sum(result.verdict == "proved" for result in results), printable(str(folder))
    if lake.is_installed():
        return f"Lean accepted {counted(proved, 'claim')} of {len(results)}. The statements are in {shown}/Statements.lean."
    return (
        f"Wrote {counted(proved, 'proved claim')} to {shown}. Lean has not checked anything, as `lake` is not on the PATH. "
        f"{how_to_get_lean()} Then run `lake build` in that folder, or this command again."
    )
