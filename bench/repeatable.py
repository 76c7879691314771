"""The same command gives the same JSON, apart from `seconds`: on a quiet core and a busy one, with one job and two.

python bench/repeatable.py [COMMAND...]   # Of check, verify, table, prove and exists. It needs Linux.

A busy core is shared with an endless loop. Each run also gets another PYTHONHASHSEED.
"""

import json
import os
import subprocess
import sys
import time
from collections.abc import Generator
from contextlib import contextmanager, nullcontext
from itertools import product
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parent.parent
SOME_CLAIMS = ["da-menu", "ttc-menu", "apda-without-i", "trusted-facts", "proof-invariants"]
COMMANDS = [
    ["check", "examples/my_da.py:da", "--against", "da"],
    ["check", "tests/programs/elusive.py:tires", "--against", "da", "--first"],
    ["check", "examples/my_da.py:textbook", "--against", "da", "--runs", "1000"],
    ["verify"],
    ["table", "boston", "examples/clinch.py:clinch", "--against", "stable", "--against", "non-bossy", "--runs", "400"],
    ["prove", *SOME_CLAIMS, "examples/conjectures.py"],
    ["exists", "stable", "strategyproof"],
    ["exists", "stable", "strategyproof", "institution-strategyproof"],
]


def on_one_core() -> None:
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})


@contextmanager
def busy_loop() -> Generator[None]:
    with subprocess.Popen([sys.executable, "-c", "while True: pass"], preexec_fn=on_one_core) as loop:
        try:
            yield
        finally:
            loop.kill()


def timeless(text: str) -> Any:
    return json.loads(text, object_hook=lambda data: {key: data[key] for key in data if key != "seconds"})


def run(words: list[str], jobs: int, busy: bool, hash_seed: int) -> tuple[Any, float]:
    command = [Path(sys.executable).with_name("matchproof"), *words, "--jobs", str(jobs), "--json"]
    environment = os.environ | {"PYTHONHASHSEED": str(hash_seed)}
    start = time.time()
    with busy_loop() if busy else nullcontext():
        crowd = on_one_core if busy else None
        ran = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True, preexec_fn=crowd)
    return timeless(ran.stdout), time.time() - start


def main(chosen: list[str]) -> int:
    print("| Command | Quiet, 1 job | Quiet, 2 jobs | Busy, 1 job | Busy, 2 jobs | JSON |\n|---|---|---|---|---|---|")
    differing = 0
    for words in (words for words in COMMANDS if not chosen or words[0] in chosen):
        ways = enumerate(product((False, True), (1, 2)), 1)
        answers, seconds = zip(*(run(words, jobs, busy, at) for at, (busy, jobs) in ways), strict=True)
        is_same = all(answer == answers[0] for answer in answers)
        differing += not is_same
        times = " | ".join(f"{each:.0f} s" for each in seconds)
        print(f"| `{' '.join(words)}` | {times} | {'the same' if is_same else 'differs'} |", flush=True)
        if not is_same:
            print(*map(json.dumps, answers), sep="\n", file=sys.stderr)
    return 1 if differing else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
