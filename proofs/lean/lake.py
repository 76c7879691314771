"""Has Lean check a project that is on disk, and says which claims it accepted.

A result's `checked_by` trusts this file and `app/lean_folder.py`. A claim is accepted only if Lake built every module
that it needs, and Lean then says that its theorem in `Statements.lean` assumes only Lean's three standard axioms.
"""

import os
import re
import shutil
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from subprocess import PIPE, STDOUT, Popen
from typing import NamedTuple

import psutil

from ...harness.search.search import Progress, no_progress
from ...spec.text.quoting import printable
from .project import OPTIONS, Theorem, path_of

_STANDARD = {"propext", "Classical.choice", "Quot.sound"}
_LONGEST_MESSAGE = 400  # Characters. Lean goes on to print the whole goal, which `lake build` shows.
_BUILT = re.compile(r". \[(\d+)/\d+\] ")
# A message of Lake's or of Lean's: its kind and its place, in either order, and its text up to the next message.
_MESSAGE = re.compile(
    r"^(?:(?P<kind>error|warning): )?(?P<file>\S+\.lean|<stdin>):(?P<line>\d+):\d+: "
    r"(?P<text>.*(?:\n(?![✔✖⚠ℹ'<]|\w+: ).*)*)",
    re.MULTILINE,
)


class Complaint(NamedTuple):
    module: str
    line: int
    text: str


def is_installed() -> bool:
    return shutil.which("lake") is not None


class Lake:
    def __init__(self, folder: Path, jobs: int, progress: Progress = no_progress) -> None:
        self._folder, self._jobs, self._progress = folder, jobs, progress

    def objections(self, theorems: Sequence[Theorem]) -> list[str | None]:
        """For each theorem, None if Lean accepts it, and otherwise the step that Lean rejects and its message."""
        complaints = list(_complaints(self._run("build")[1]))
        found = {it: next((one for one in complaints if one.module in it.needs), None) for it in theorems}
        reasons = {it: self._described(complaint) for it, complaint in found.items() if complaint}
        if rest := [it for it in theorems if it not in reasons]:
            reasons |= self._of_statements(rest)
        return [reasons.get(it) for it in theorems]

    def _of_statements(self, theorems: Sequence[Theorem]) -> dict[Theorem, str]:
        """Checks `Statements.lean` with only the proofs of these theorems, since Lake drops it all for one fault."""
        modules = {"Definitions", *(it.proof for it in theorems)}
        code, output = self._run("build", *modules)
        if code:
            return dict.fromkeys(theorems, f"it, as Lake failed: {_shortened(output[-_LONGEST_MESSAGE:])}")
        lines = self._source("Statements").split("\n")
        kept = ["" if it.startswith("import Proofs.") and it.split()[1] not in modules else it for it in lines]
        asked = [f"#print axioms {it.name}" for it in theorems]
        options = (f"-D{option}" for option in OPTIONS)
        output = self._run("env", "lean", "--stdin", *options, given="\n".join([*kept, *asked]))[1]
        reasons: dict[Theorem, str] = {}
        for it in theorems:
            own = (one for one in _complaints(output) if _declared_at(lines, one.line) == it.name)
            if complaint := next(own, None):
                reasons[it] = f"its statement (Statements.lean, line {complaint.line}): {complaint.text}"
            elif (assumed := _axioms_of(it.name, output)) is None:
                reasons[it] = f"its statement: {_shortened(output) or 'Lean printed nothing'}"
            elif more := sorted(assumed - _STANDARD):
                reasons[it] = f"its proof, which assumes {_shortened(', '.join(more))}"
        return reasons

    def _source(self, module: str) -> str:
        return (self._folder / path_of(module)).read_text("utf-8")

    def _described(self, complaint: Complaint) -> str:
        """Each generated step opens with a comment that gives its name."""
        module, line, text = complaint
        before = self._source(module).split("\n")[1:line]
        step = next((it[3:].partition(": ")[0] for it in reversed(before) if it.startswith("-- ")), None)
        what = f"the step {step}" if step and module.startswith("Proofs.") else "the model"
        return f"{what} ({path_of(module)}, line {line}): {text}"

    def _run(self, *arguments: str, given: str = "") -> tuple[int, str]:
        modules = sum(1 for pattern in ("*.lean", "[A-Z]*/*.lean") for _ in self._folder.glob(pattern))
        lines: list[str] = []
        with Popen(
            ["lake", *arguments],
            cwd=self._folder,
            env=os.environ | {"LEAN_NUM_THREADS": str(self._jobs)},
            stdin=PIPE,
            stdout=PIPE,
            stderr=STDOUT,
            encoding="utf-8",
            errors="replace",
        ) as lake:
            assert lake.stdin and lake.stdout
            try:
                with suppress(BrokenPipeError), lake.stdin:
                    lake.stdin.write(given)
                for line in lake.stdout:
                    lines.append(line)
                    if built := _BUILT.match(line):
                        self._progress(
                            "Lean is checking the proofs", int(built[1]) / (modules + 2)
                        )  # Lake adds 2 jobs.
            except BaseException:
                _end(lake.pid)
                raise
        return lake.returncode, "".join(lines)


def _end(pid: int) -> None:
    """Lake leaves its copies of Lean running when it is killed."""
    with suppress(psutil.Error):
        for process in [lake := psutil.Process(pid), *lake.children(recursive=True)]:
            with suppress(psutil.Error):
                process.kill()


def _complaints(output: str) -> Iterator[Complaint]:
    """Lean's errors, and its warnings of a gap in a proof."""
    for message in _MESSAGE.finditer(output):
        if message["kind"] == "error" or message["text"].startswith("error") or "declaration uses" in message["text"]:
            module = re.sub(r"[/\\]", ".", message["file"].removesuffix(".lean"))
            text = re.sub(r"^(error|warning)\S*: ", "", message["text"])
            yield Complaint(module, int(message["line"]), _shortened(text))


def _declared_at(lines: Sequence[str], line: int) -> str | None:
    """The name of the theorem that this line is in."""
    inside = lines[: line if line <= len(lines) else 0]
    return next((it.split()[1] for it in reversed(inside) if it.startswith("theorem ")), None)


def _axioms_of(theorem: str, output: str) -> set[str] | None:
    """What `#print axioms` said of the theorem, or None if it said nothing, or spoke twice."""
    name = f"«?{re.escape(theorem.strip('«»'))}»?"
    said = re.findall(
        rf"^'{name}' (?:depends on axioms: \[([^]]*)\]|does not depend on any axioms)", output, re.MULTILINE
    )
    return set(said[0].replace(",", " ").split()) if len(said) == 1 else None


def _shortened(text: str) -> str:
    line = printable(" ".join(text.split()))
    return line if len(line) <= _LONGEST_MESSAGE else f"{line[: _LONGEST_MESSAGE - 3]}..."
