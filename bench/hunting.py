"""How many faulty programs each engine catches, how fast and how small.

python bench/hunting.py [ENGINE...]
python bench/hunting.py calls   # How many calls it takes to meet each fault.
python bench/hunting.py slow    # The same programs, with 100 ms added to each call.
"""

import sys
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing, suppress
from functools import wraps
from math import inf
from statistics import median

from hypothesis import HealthCheck, Verbosity, given, seed, settings
from hypothesis import strategies as st
from wrong import RIGHT, WRONG, Program

import matchproof
from matchproof.conformance.options import Options
from matchproof.conformance.searching import Searcher
from matchproof.conformance.trial import open_trial
from matchproof.hunt.result import attempt
from matchproof.hunt.search import Budget, quietly
from matchproof.hunt.workers import Workers

BUDGET = 10
ENGINES = ["auto", "exhaustive", "hypothesis", "crosshair", "stress", "baseline"]


class TimeIsUp(BaseException):
    pass


@st.composite
def naive_markets(draw: st.DrawFn, most_seats: int) -> matchproof.Market:
    applicants, institutions = ([f"{side}{k}" for k in range(draw(st.integers(1, 8)))] for side in "dh")
    return matchproof.Market(
        {a: draw(st.lists(st.sampled_from(institutions), unique=True)) for a in applicants},
        {h: draw(st.lists(st.sampled_from(applicants), unique=True)) for h in institutions},
        {h: draw(st.integers(int(most_seats == 1), most_seats)) for h in institutions},
    )


def baseline(program: Program) -> matchproof.Market | None:
    """Plain Hypothesis with its own shrinker, given the same judge and the same time."""
    start, failures = time.time(), []
    with closing(open_trial(Options(program.load(), (program.spec,)))) as trial:

        @seed(0)
        @settings(
            max_examples=10**9,
            database=None,
            deadline=None,
            suppress_health_check=list(HealthCheck),
            verbosity=Verbosity.quiet,
            report_multiple_bugs=False,
        )
        @given(naive_markets(3 if "capacities" in trial.subject.keys else 1))
        def holds(market: matchproof.Market) -> None:
            if time.time() > start + budget("baseline", program) * (2 if failures else 1):
                raise TimeIsUp
            if attempt(trial.patiently(trial.space), market):
                failures.append(market)
                raise AssertionError

        with suppress(TimeIsUp, Exception):
            holds()
    return min(failures, key=agents, default=None)


def budget(engine: str, program: Program) -> float:
    """A correct program always uses its whole budget, so the single engines give it less."""
    return 2 if program in RIGHT and engine != "auto" else BUDGET


def agents(market: matchproof.Market) -> int:
    return len(market.preferences) + len(market.priorities)


def hunt(engine: str, program: Program) -> tuple[matchproof.Market | None, float]:
    start = time.time()
    if engine == "baseline":
        return baseline(program), time.time() - start
    found = matchproof.check(
        program.load(), against=program.spec, engine=engine, budget=budget(engine, program), first=True
    ).counterexample
    return found and found.market, time.time() - start


def wrapped(program: Program, before_each_call: Callable[[], object]) -> Callable[..., object]:
    function = program.load()

    @wraps(function)
    def target(*args: object, **keywords: object) -> object:
        before_each_call()
        return function(*args, **keywords)

    return target


def calls_until_it_fails(program: Program) -> tuple[float, bool]:
    """The calls of a default search, and whether the fault shows on a market of at most 8x8."""
    calls = []
    options = Options(wrapped(program, lambda: calls.append(None)), (program.spec,))
    with closing(open_trial(options)) as trial:
        found = Searcher(trial, Workers(), quietly)(trial.space, Budget(BUDGET)).found
    small = matchproof.check(program.load(), against=program.spec, first=True, budget=BUDGET).counterexample
    return len(calls) if found else inf, max(len(small.market.preferences), len(small.market.priorities)) <= 8


def calls() -> list[Program]:
    """Returns the faults that show on a small market."""
    counts = {program: calls_until_it_fails(program) for program in WRONG}
    for program, (number, small) in counts.items():
        print(f"{program.name:45}{number:8}{'' if small else '  needs a large market'}", file=sys.stderr)
    on_small = {program: number for program, (number, small) in counts.items() if small}
    print(f"Median calls until the first failure: {median(number for number, _ in counts.values()):g}.")
    print(f"{sum(n <= 100 for n in on_small.values())} of {len(on_small)} small faults are met within 100 calls.")
    return list(on_small)


def slowly(program: Program) -> str:
    verdict = matchproof.check(wrapped(program, lambda: time.sleep(0.1)), against=program.spec, first=True).verdict
    print(f"{program.name:45}{verdict}", file=sys.stderr)
    return verdict


def slow() -> None:
    """They mostly sleep, so many can run at once."""
    faulty = calls()
    with ProcessPoolExecutor(12) as pool:
        verdicts = list(pool.map(slowly, RIGHT + faulty))
    print(f"With 100 ms a call: the faulty get {dict(Counter(verdicts[len(RIGHT) :]))},", end=" ")
    print(f"and the correct {dict(Counter(verdicts[: len(RIGHT)]))}.")


def engines(chosen: list[str]) -> None:
    rows = []
    for engine in chosen:
        caught, alarms = [], 0
        for program in WRONG + RIGHT:
            market, seconds = hunt(engine, program)
            outcome = f"{len(market.preferences)}x{len(market.priorities)}" if market else "-"
            print(f"{engine:11}{program.kind:10}{program.name:45}{outcome:>10}{seconds:6.1f} s", file=sys.stderr)
            alarms += bool(market) and program in RIGHT
            caught += [(seconds, agents(market))] if market and program in WRONG else []
        seconds, sizes = zip(*caught, strict=True)
        rows.append(
            f"| {engine} | {len(caught)} of {len(WRONG)} | {median(seconds):.2f} s | {median(sizes):g} | "
            f"{alarms} of {len(RIGHT)} |"
        )
    print(
        "| Engine | Caught | Median time, with shrinking | Median agents | False alarms |\n|---|---|---|---|---|",
        *rows,
        sep="\n",
    )


if __name__ == "__main__":
    if sys.argv[1:] == ["slow"]:
        slow()
    elif sys.argv[1:] == ["calls"]:
        calls()
    else:
        engines(sys.argv[1:] or ENGINES)
        calls()
