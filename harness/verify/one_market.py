"""`verify MARKET`: checks the built-in implementations on one given market, which may be large.

For each mechanism, the first implementation that supports the market is checked against the formal definition. The
others are cross-checked: their matchings and menus are compared with another implementation's. Work is limited by a
count of steps and not by time, so a slow machine verifies just as much. Each check is a generator that yields what it
has confirmed so far, which becomes the scope if the steps run out.
"""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from math import prod
from random import Random

from ...impls import IMPLEMENTATIONS, MECHANISMS
from ...impls.brute_force_menus import singleton_menu
from ...impls.mechanism import Implementation
from ...impls.shared_steps import favourite
from ...spec.markets.lists import Sides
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
_DEEP = 20  # `--deep` allows this many times the work.
_BACKSTOP = 300  # Seconds, for work that the steps do not count. It is over ten times what the steps take.
_MOST_PAIRS = 2_000_000  # The definition looks at every pair of an applicant and an institution.
# The one-to-one algorithms scan all agents for each chain. That makes no query, and this many cost about one step.
_PAIRS_A_STEP = 20
_METERED_SHARE = 10  # Counting slows a menu down, so a tenth of the steps are counted, and the rest are estimated.
_SKIPPED = "too slow at this size"


def _against_definition(impl: Implementation, market: Market, steps: int) -> Iterator[Failure | str]:
    if prod(size_of(market)) > _MOST_PAIRS:
        raise OutOfSteps
    actual = impl.run(sides_of(market))
    if not right_answers.meets_spec(impl.mechanism, sides_of(market), actual, Meter(steps)):
        yield Failure(f"The outcome does not meet the definition of {impl.mechanism}.", actual=actual)
    yield "the whole matching meets the formal definition"


def _audited(impl: Implementation, market: Market) -> Failure | str:
    """A weaker check that takes linear time, and so works at any size. Returns a failure, or what it confirmed."""
    sides, mechanism = sides_of(market), MECHANISMS[impl.mechanism].definition
    actual = impl.run(sides)
    if mechanism.stable:
        failure, found = reasons.unstable(sides, actual), "is stable"
    else:
        failure, found = reasons.wasteful(sides, actual, mutual=mechanism.mutual), "is valid and wastes no seat"
    if failure:
        return replace(failure, actual=actual)
    return f"the matching {found}, by the audit; the market is too large to check against the formal definition"


def _unseen_steps(impl: Implementation, market: Market) -> int:
    """Estimates the uncounted work in one run of an algorithm for which institutions are split into single seats.

    Such an algorithm reads the copies of a priority list without making a query.
    """
    if not impl.domain.one_seat:
        return 0
    n, m = size_of(market)
    filled = Counter(MECHANISMS[impl.mechanism].run(sides_of(market)).values())
    copied = sum(filled[h] * len(entries) for h, entries in market.priorities.items())
    return copied + (n + m) ** 2 // _PAIRS_A_STEP


def _affordable_applicants(steps: int, meter: Meter, unseen: int, sides: Sides) -> Iterator[tuple[str, Sides]]:
    """Yields applicants in a random order, each with the lists to use for her menu, while the steps last.

    The first menus are metered, to estimate the cost of the rest. Raises OutOfSteps if some applicants are left out.
    """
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


def _against_others(impl: Implementation, market: Market, steps: int) -> Iterator[Failure | str]:
    """Yields a failure, or from time to time what has been checked so far."""
    sides, peer = sides_of(market), MECHANISMS[impl.mechanism]
    meter = Meter(steps)
    if (unseen := _unseen_steps(impl, market)) > steps:
        raise OutOfSteps
    expected, done = peer.run(sides), list[str]()
    if not impl.menu_step:
        if (actual := impl.run(meter.watching(sides))) != expected:
            yield wrong_outcome(impl.mechanism, sides, expected, actual)
        done.append(f"the whole matching agrees with {peer.name}.traditional")
        yield done[0]
    if not impl.has_menu:
        return
    peers = [it for it in IMPLEMENTATIONS.values() if it.mechanism == impl.mechanism and it.name != impl.name]
    by_reports = partial(singleton_menu, lambda preferences, priorities: peer.run(Sides(preferences, priorities)))
    other = min(  # Prefer one that gives all menus at once, which is quickest.
        (it for it in peers if it.has_menu and not (it.wrong or it.refusal(sides))),
        key=lambda it: it.every_menu is None,
        default=Implementation("a run for each institution", "", menu_step=by_reports),
    )
    tables = {it.name: it.menus(meter.watching(sides)) for it in (impl, other) if it.every_menu}
    for number, (i, lists) in enumerate(_affordable_applicants(steps, meter, unseen, sides), 1):
        menu, true = (tables[it.name][i] if it.every_menu else it.menu(lists, i) for it in (impl, other))
        if menu != true:
            yield wrong_menu(impl.mechanism, sides, i, true, menu)
        if (choice := favourite(sides.preferences, i, menu)) != expected[i]:
            reason = f"Her favourite from this menu is not her match under {peer.name}.traditional."
            yield Failure(reason, i, expected[i], choice)
        yield "; ".join([*done, f"{number:,} of {len(expected):,} menus agree with {other.name}, and give her match"])


def _check(
    impl: Implementation, engine: str, market: Market, deep: bool, workers: Workers, progress: Progress
) -> Result:
    """The verdict is `bounded` if the steps suffice for the whole check, and `sampled` if only for part of it."""
    size, effort = size_of(market), _DEEP if deep else 1
    against = _against_definition if engine == "spec" else _against_others
    last = _audited(impl, market) if engine == "spec" else None
    finished, clocks = False, tuple[str, ...]()
    try:
        with suppress(OutOfSteps), time_limit(_BACKSTOP * effort):
            for so_far in () if isinstance(last, Failure) else against(impl, market, _STEPS[engine] * effort):
                last = so_far
                if isinstance(so_far, Failure):
                    break
            finished = True
    except Overtime:
        clocks = (f"a backstop of {_BACKSTOP * effort:g} s ended it",)
    if isinstance(last, Failure):
        return Result(impl.name, "refuted", engine, "this market", counterexample=witness(market, last))
    if finished:
        scope = f"this {show_size(size)} market: {last}" if last else "this empty market"
        return Result(impl.name, "bounded", engine, scope, size=size, runs=1)
    if last is None:
        return Result(impl.name, "unknown", engine, _SKIPPED, runs=0, clocks=clocks)
    return Result(impl.name, "sampled", engine, f"this {show_size(size)} market: {last}", runs=1, clocks=clocks)


def verify_market(
    market: Market, workers: Workers, deep: bool, progress: Progress
) -> tuple[list[Result], dict[str, str]]:
    """The results, and why each of the other implementations was skipped."""
    refused = {name: why for name, impl in IMPLEMENTATIONS.items() if (why := impl.refusal(sides_of(market)))}
    impls = [impl for impl in IMPLEMENTATIONS.values() if not impl.wrong and impl.name not in refused]
    judged = {impl.mechanism: impl for impl in reversed(impls)}  # The first of each mechanism.
    jobs: list[Job] = []
    for impl in impls:
        engine = "spec" if impl is judged[impl.mechanism] else "cross-check"
        jobs.append(Job(impl.name, engine, partial(_check, impl, engine, market, deep)))
    results = run_all(jobs, workers, progress)
    skipped = {result.name: _SKIPPED for result in results if result.runs == 0 and result.repeatable}
    skipped |= {name: f"it does not support {why}" for name, why in refused.items()}
    skipped |= {impl.name: "wrong on purpose" for impl in IMPLEMENTATIONS.values() if impl.wrong}
    return [result for result in results if result.name not in skipped], skipped
