"""What `check` catches.

python bench/hunting.py engines [ENGINE...]  # Each engine's own catch, without the opening.
python bench/hunting.py seeds [N]            # A default search of every faulty program, on ten seeds or N.
python bench/hunting.py alarms [N]           # The same for the correct programs.
python bench/hunting.py slow                 # With 100 ms added to each call.
python bench/hunting.py narrow               # Whether the assumptions that each narrow program needs are named.
python bench/hunting.py cost                 # The CPU time of a default check of a quick, right DA.
"""

import resource
import subprocess
import sys
import time
import warnings
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from dataclasses import replace
from functools import partial, wraps
from itertools import product
from pathlib import Path
from statistics import median

import matchproof
from matchproof.harness.check.options import CheckOptions
from matchproof.harness.check.runner import Runner
from matchproof.harness.check.searching import Searcher
from matchproof.harness.markets.space import Space
from matchproof.harness.search.conclusion import Search
from matchproof.harness.search.engines.catalogue import ENGINES
from matchproof.harness.search.limits import Limit
from matchproof.harness.search.search import no_progress, search
from matchproof.harness.search.workers import Workers

sys.path.insert(0, str(Path(__file__).parent.parent / "tests" / "programs"))
import narrow
import wrong_rules
from wrong import ELUSIVE, RIGHT, WRONG, Program

FAULTY = [*WRONG, *wrong_rules.WRONG, *ELUSIVE]
CORRECT = [*RIGHT, *wrong_rules.RIGHT]


def searched(program: Program, seed: int = 0, engine: str = "auto") -> Search:
    """A default search, up to its first failure. Any engine but `auto` goes without the opening."""
    options = CheckOptions(program.load(), (program.spec,), space=Space(assume=frozenset(program.assume)), seed=seed)
    with closing(Runner(replace(options, engine=engine if engine in ENGINES else "auto"))) as runner:
        searcher, (trial,) = Searcher(runner, Workers(), no_progress), runner.trials(options.space)
        plan, limit = searcher.plan(trial), searcher.default_limit(trial)
        if engine == "opening":
            plan, limit = replace(plan, engine="stress"), Limit(160)  # Every search opens with about so many.
        elif engine != "auto":
            plan = replace(plan, engine=engine, opens=False)
        return search(program.name, plan, trial, Workers(), limit, no_progress)


def first_failure(program: Program, seed: int = 0, engine: str = "auto") -> int | None:
    """Its place in the list."""
    ended = searched(program, seed, engine)
    print(f"{engine:11}{program.name:52} seed {seed}: {ended.listed if ended.found else '-'}", file=sys.stderr)
    return ended.listed if ended.found else None


def engines(chosen: list[str]) -> None:
    programs = [*WRONG, *ELUSIVE[:4]]  # Those on plain markets, which every engine takes.
    print("| Engine | Caught | Median runs to the first failure |\n|---|---|---|")
    for engine in chosen or ["opening", "random", "exhaustive", "hypothesis", "crosshair", "stress", "auto"]:
        with ProcessPoolExecutor() as pool:
            places = list(filter(None, pool.map(partial(first_failure, engine=engine), programs)))
        print(f"| {engine} | {len(places)} of {len(programs)} | {median(places):g} |", flush=True)


def seeds(number: int) -> None:
    cases = list(product(FAULTY, range(number)))
    with ProcessPoolExecutor() as pool:
        places = list(pool.map(first_failure, *zip(*cases, strict=True)))
    missed = [(program.name, seed) for (program, seed), place in zip(cases, places, strict=True) if place is None]
    found = list(filter(None, places))
    print(f"{len(found)} of {len(cases)} searches find their fault: {len(FAULTY)} programs on {number} seeds.")
    print(f"The first failure takes a median of {median(found):g} runs, and at most {max(found):,}. Missed: {missed}")


def verdict(program: Program, seed: int = 0, pause: float = 0) -> str:
    function: Callable[..., object] = program.load()

    @wraps(function)
    def slowed(*args: object, **keywords: object) -> object:
        time.sleep(pause)
        return function(*args, **keywords)

    with warnings.catch_warnings(action="ignore"):
        result = matchproof.check(
            slowed if pause else function, program.spec, assume=program.assume, seed=seed, first=True
        )
    print(f"{program.name:52} seed {seed}: {result.verdict}, {result.runs} runs, {result.clocks}", file=sys.stderr)
    return result.verdict


def alarms(number: int) -> None:
    with ProcessPoolExecutor() as pool:
        verdicts = Counter(pool.map(verdict, *zip(*product(CORRECT, range(number)), strict=True)))
    print(f"{len(CORRECT)} correct programs on {number} seeds: {dict(verdicts)}.")


def slow() -> None:
    """They mostly sleep, so many can run at once."""
    with ProcessPoolExecutor(24) as pool:
        correct, faulty = (pool.map(partial(verdict, pause=0.1), programs) for programs in (CORRECT, FAULTY))
        verdicts = dict(zip(FAULTY, faulty, strict=True))
        print(f"With 100 ms a call, the correct programs get {dict(Counter(correct))}.")
    print(f"The faulty ones get {dict(Counter(verdicts.values()))}.")
    print(f"Not refuted: {[(program.name, it) for program, it in verdicts.items() if it != 'refuted']}")


def assumptions() -> None:
    exact, slowest = 0, 0.0
    for program in narrow.PROGRAMS:
        start = time.time()
        result = matchproof.check(f"{narrow.__file__}:{program.function.__name__}", against=program.spec)
        seconds = time.time() - start
        slowest = max(slowest, seconds)
        findings = ["wrong" if found.error is None else "crash" for found in result.findings]
        exact += (result["passes_with"], findings) == (program.passes_with, program.findings)
        print(f"{program.function.__name__:22}{seconds:5.1f} s {findings} {result['passes_with']}", file=sys.stderr)
    print(
        f"{exact} of {len(narrow.PROGRAMS)} get their exact assumptions and findings. The slowest took {slowest:.0f} s."
    )


def cost() -> None:
    """Of the whole command, with the target's process and CrossHair's."""
    command = [Path(sys.executable).with_name("matchproof"), "check", f"{sys.path[0]}/right.py:da"]
    for _ in range(3):
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        subprocess.run([*command, "--against", "da"], check=True, capture_output=True)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        print(f"{after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime:.1f} CPU seconds")


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["engines", *chosen]:
            engines(chosen)
        case ["seeds" | "alarms" as which, *number]:
            (seeds if which == "seeds" else alarms)(int(number[0]) if number else 10)
        case ["slow"]:
            slow()
        case ["narrow"]:
            assumptions()
        case ["cost"]:
            cost()
        case _:
            sys.exit(__doc__)
