"""`verify MARKET`: checks the outcomes on one market against the spec, and the implementations against each other."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from math import prod
from random import Random

from ...impls import IMPLEMENTATIONS, MECHANISMS
from ...impls.brute_force import singleton_menu
from ...impls.choices import favourite
from ...impls.implementation import Implementation
from ...impls.mechanism import Mechanism
from ...spec.markets.lists import Lists, Matching, Sides
from ...spec.markets.market import Market, sides_of, size_of
from ...spec.markets.metering import Meter, OutOfSteps
from ..markets.space import show_size
from ..result import Failure, Result, witness
from ..search.search import Job, Progress, run_all
from ..search.workers import Workers
from ..specs import reasons, right_answers
from ..specs.reasons import wrong_menu, wrong_outcome
from ..targets.stopwatch import Overtime, time_limit

# Work is counted in the steps of spec/markets/metering.py, of which a core does about three million a second.
_STEPS = {"spec": 70_000_000, "cross-check": 12_000_000}
_DEEP = 20  # Times as much work.
_BACKSTOP = 300  # Seconds: over ten times what the steps take. It is for work that they do not see.
_MOST_PAIRS = 2_000_000  # The spec looks at every pair.
_PAIRS_A_STEP = 20  # The one-to-one algorithms look through all agents for each chain, which is quick, but no query.
_METERED_SHARE = 10  # Counting slows a menu down, so a tenth of the steps are counted, and the rest are estimated.
_SKIPPED = "too slow at this size"


def _against_spec(row: Implementation, market: Market, steps: int) -> Iterator[Failure | str]:
    if prod(size_of(market)) > _MOST_PAIRS:
        raise OutOfSteps
    actual = row.run(sides_of(market))
    if not right_answers.meets_spec(row.mechanism, sides_of(market), actual, Meter(steps)):
        yield Failure(f"The outcome does not meet the definition of {row.mechanism}.", actual=actual)
    yield "the whole matching meets the spec"


def _audited(row: Implementation, market: Market) -> Failure | str:
    """In linear time, and so at any size."""
    sides, mechanism = sides_of(market), MECHANISMS[row.mechanism].definition
    actual = row.run(sides)
    if mechanism.stable:
        failure, found = reasons.unstable(sides, actual), "is stable"
    else:
        failure, found = reasons.wasteful(sides, actual, mutual=mechanism.mutual), "is valid and wastes no seat"
    return (
        replace(failure, actual=actual) if failure else f"the matching {found}, by the audit; the spec is too slow here"
    )


def _runner(mechanism: Mechanism) -> Callable[[Lists, Lists], Matching]:
    return lambda preferences, priorities: mechanism.run(Sides(preferences, priorities))


def _unseen_steps(row: Implementation, market: Market) -> int:
    """In each run of an algorithm for which seats are split. It reads the copies of a list without a query."""
    if not row.domain.one_seat:
        return 0
    n, m = size_of(market)
    filled = Counter(MECHANISMS[row.mechanism].run(sides_of(market)).values())
    copied = sum(filled[h] * len(entries) for h, entries in market.priorities.items())
    return copied + (n + m) ** 2 // _PAIRS_A_STEP


def _within(steps: int, meter: Meter, unseen: int, sides: Sides) -> Iterator[tuple[str, Sides]]:
    """Applicants in a random order, each with the lists to read for her menu. Raises OutOfSteps unless all fit."""
    applicants = Random(0).sample(sides.preferences.agents, len(sides.preferences.agents))
    before, done, spent = meter.used, 0, 0
    while done < len(applicants) and spent < steps // _METERED_SHARE:
        yield applicants[done], meter.watching(sides)
        done += 1
        spent = meter.used - before + done * (unseen + len(sides.priorities.agents))
    affordable = done * steps // max(1, spent)
    if len(applicants) <= 2 * affordable:  # Checking every menu is worth twice the work.
        affordable = len(applicants)
    yield from ((i, sides) for i in applicants[done:affordable])
    if max(done, affordable) < len(applicants):
        raise OutOfSteps


def _against_others(row: Implementation, market: Market, steps: int) -> Iterator[Failure | str]:
    """Yields a failure, or from time to time what has been checked so far."""
    sides, peer = sides_of(market), MECHANISMS[row.mechanism]
    meter = Meter(steps)
    if (unseen := _unseen_steps(row, market)) > steps:
        raise OutOfSteps
    expected, done = peer.run(sides), list[str]()
    if not row.menu_step:
        if (actual := row.run(meter.watching(sides))) != expected:
            yield wrong_outcome(row.mechanism, sides, expected, actual)
        done.append(f"the whole matching agrees with {peer.name}.traditional")
        yield done[0]
    if not row.has_menu:
        return
    peers = [it for it in IMPLEMENTATIONS.values() if it.mechanism == row.mechanism and it.name != row.name]
    other = min(
        (it for it in peers if it.has_menu and not (it.wrong or it.refusal(sides))),
        key=lambda it: it.every_menu is None,
        default=Implementation("a run for each institution", "", menu_step=partial(singleton_menu, _runner(peer))),
    )
    tables = {it.name: it.menus(meter.watching(sides)) for it in (row, other) if it.every_menu}
    for number, (i, lists) in enumerate(_within(steps, meter, unseen, sides), 1):
        menu, true = (tables[it.name][i] if it.every_menu else it.menu(lists, i) for it in (row, other))
        if menu != true:
            yield wrong_menu(row.mechanism, sides, i, true, menu)
        if (choice := favourite(sides.preferences, i, menu)) != expected[i]:
            yield Failure(
                f"Her favourite from this menu is not her match under {peer.name}.traditional.", i, expected[i], choice
            )
        yield "; ".join([*done, f"{number:,} of {len(expected):,} menus agree with {other.name}, and give her match"])


def _check(
    row: Implementation, engine: str, market: Market, deep: bool, workers: Workers, progress: Progress
) -> Result:
    """Its verdict is `bounded` if the steps are enough for all of it, and `sampled` if only for some."""
    size, effort = size_of(market), _DEEP if deep else 1
    against = _against_spec if engine == "spec" else _against_others
    last = _audited(row, market) if engine == "spec" else None
    finished, clocks = False, tuple[str, ...]()
    try:
        with suppress(OutOfSteps), time_limit(_BACKSTOP * effort):
            for so_far in () if isinstance(last, Failure) else against(row, market, _STEPS[engine] * effort):
                last = so_far
                if isinstance(so_far, Failure):
                    break
            finished = True
    except Overtime:
        clocks = (f"a backstop of {_BACKSTOP * effort:g} s ended it",)
    if isinstance(last, Failure):
        return Result(row.name, "refuted", engine, "this market", counterexample=witness(market, last))
    if finished:
        scope = f"this {show_size(size)} market: {last}" if last else "this empty market"
        return Result(row.name, "bounded", engine, scope, size=size, runs=1)
    if last is None:
        return Result(row.name, "unknown", engine, _SKIPPED, runs=0, clocks=clocks)
    return Result(row.name, "sampled", engine, f"this {show_size(size)} market: {last}", runs=1, clocks=clocks)


def verify_market(
    market: Market, workers: Workers, deep: bool, progress: Progress
) -> tuple[list[Result], dict[str, str]]:
    """The results, and why each of the other implementations was skipped."""
    refused = {name: why for name, row in IMPLEMENTATIONS.items() if (why := row.refusal(sides_of(market)))}
    rows = [row for row in IMPLEMENTATIONS.values() if not row.wrong and row.name not in refused]
    judged = {row.mechanism: row for row in reversed(rows)}  # The first of each mechanism.
    engines = ["spec" if row is judged[row.mechanism] else "cross-check" for row in rows]
    jobs = [
        Job(row.name, engine, partial(_check, row, engine, market, deep))
        for row, engine in zip(rows, engines, strict=True)
    ]
    results = run_all(jobs, workers, progress)
    skipped = {result.name: _SKIPPED for result in results if result.runs == 0 and result.repeatable}
    skipped |= {name: f"it does not support {why}" for name, why in refused.items()}
    skipped |= {row.name: "wrong on purpose" for row in IMPLEMENTATIONS.values() if row.wrong}
    return [result for result in results if result.name not in skipped], skipped
