"""Times `matchproof prove` at this commit and at an earlier one, on the claims that both have.

    python bench/proving.py 53bd5b4

The two run at the same time, with one job each, so that they meet the same load. It exits 1 if this commit is slower.
"""

import json
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from time import monotonic
from typing import Any, NamedTuple

ROOT = Path(__file__).parent.parent
MAIN = "from matchproof.app.cli import main; main()"


class Ran(NamedTuple):
    answer: dict[str, Any]
    wall_seconds: float
    cpu_seconds: float


def checked_out(commit: str, folder: Path) -> Path:
    """A folder from which `import matchproof` gives this commit."""
    package = folder / "matchproof"
    subprocess.run(["git", "clone", "--quiet", ROOT, package], check=True)
    subprocess.run(["git", "-C", package, "checkout", "--quiet", commit], check=True)
    return folder


def matchproof(folder: Path, *words: str) -> Ran:
    start = monotonic()
    command = [sys.executable, "-c", MAIN, *words, "--json"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"matchproof {words[0]} failed in {folder.name}")
    return Ran(json.loads(output), monotonic() - start, usage.ru_utime + usage.ru_stime)


def main(earlier: str) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folders = [checked_out(commit, Path(scratch, commit)) for commit in (earlier, "HEAD")]
        theirs, ours = ([it["name"] for it in matchproof(folder, "list").answer["claims"]] for folder in folders)
        shared = [name for name in theirs if name in ours]
        with ThreadPoolExecutor() as both:
            old, new = both.map(lambda folder: matchproof(folder, "prove", *shared, "--jobs", "1"), folders)
    print(f"| {len(shared)} claims | {earlier} | This commit |\n|---|---|---|")
    print(f"| Wall time | {old.wall_seconds:.0f} s | {new.wall_seconds:.0f} s |")
    print(f"| CPU time | {old.cpu_seconds:.0f} s | {new.cpu_seconds:.0f} s |")
    for before, after in zip(old.answer["results"], new.answer["results"], strict=True):
        if max(before["seconds"], after["seconds"]) > 5:
            print(f"| `{after['name']}` | {before['seconds']:.0f} s | {after['seconds']:.0f} s |")
    sys.exit(new.cpu_seconds > old.cpu_seconds)


if __name__ == "__main__":
    main(*sys.argv[1:])
