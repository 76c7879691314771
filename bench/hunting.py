"""How many faulty programs each engine catches, how fast and how small.

python bench/hunting.py [ENGINE...]
"""

import sys
import time
from contextlib import closing, suppress
from statistics import median

from hypothesis import HealthCheck, Verbosity, given, seed, settings
from hypothesis import strategies as st
from wrong import RIGHT, WRONG, Program

import matchproof
from matchproof.conformance.trial import Setup, Trial
from matchproof.hunt.result import TooSlow
from matchproof.hunt.space import Space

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
    with closing(Trial(Setup(program.load(), None, program.spec, Space(), 2, 0))) as trial:

        @seed(0)
        @settings(
            max_examples=10**9,
            database=None,
            deadline=None,
            suppress_health_check=list(HealthCheck),
            verbosity=Verbosity.quiet,
            report_multiple_bugs=False,
        )
        @given(naive_markets(3 if trial.target.takes_seats else 1))
        def holds(market: matchproof.Market) -> None:
            if time.time() > start + budget("baseline", program) * (2 if failures else 1):
                raise TimeIsUp
            with suppress(TooSlow):
                if trial.test(market):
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
        program.load(), against=program.spec, engine=engine, budget=budget(engine, program)
    ).counterexample
    return found and found.market, time.time() - start


def main() -> None:
    rows = []
    for engine in sys.argv[1:] or ENGINES:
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
    main()
