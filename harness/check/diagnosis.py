"""From a failure that a search met to one that can be shown: small, and confirmed in a fresh process."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from ...spec.markets.market import Market
from ...spec.text.quoting import counted
from ..result import Counterexample, Failure, attempt
from ..search.limits import Clocks, StepBudget
from ..search.shrink import shrink
from .hangs import is_small
from .runner import HANG, Trial

_REPEATS = 12  # A coin shows the same side so often once in 4,000 times.


class Diagnosis(NamedTuple):
    found: Counterexample
    steady: bool  # It depends on the market alone.
    by_chance: bool = False  # It does not come about in the same way every time.


def like(found: Failure) -> Callable[[Failure], bool]:
    """A wrong answer may turn into any other as it shrinks, but a crash stays the same crash."""
    return lambda failure: failure.kind == found.kind or failure.error is found.error is None


def noting(found: Counterexample, note: str) -> Counterexample:
    return replace(found, reason=f"{found.reason} {note}")


def diagnose(
    trial: Trial, found: Counterexample, effort: StepBudget, alike: Callable[[Failure], bool]
) -> Diagnosis | None:
    """None if it was a hang that does not happen again."""
    history = trial.runner.history()[:-1]
    if found.kind == HANG:  # A worker may have met it, and not this runner.
        trial.runner.has_hung = True

    def afresh(market: Market) -> Counterexample | None:
        failure = trial.afresh(market)
        return replace(failure, found_by=found.found_by) if failure and alike(failure) else None

    small = shrink(trial.in_a_hurry(), found, trial.space, effort, alike)
    if confirmed := afresh(small.market):
        return Diagnosis(confirmed, steady=True, by_chance=_varies(trial, confirmed))
    if confirmed := afresh(found.market):
        return Diagnosis(shrink(afresh, confirmed, trial.space, _restarts(trial, effort.clocks), alike), steady=False)
    if earlier := _earlier_calls(trial, found.market, history, _restarts(trial, effort.clocks)):
        stateful = _stateful(trial, found, earlier, effort.clocks)
        return Diagnosis(replace(stateful, found_by=found.found_by), steady=False)
    if found.kind == HANG:
        return None
    note = "It did not fail again in a fresh process, so the failure depends on earlier calls or on chance."
    return Diagnosis(noting(small, note), steady=False, by_chance=True)


def _varies(trial: Trial, found: Counterexample) -> bool:
    """A target that draws lots may fail twice by luck. The failure is real, but another run may meet another."""
    if found.fatal or not is_small(found.market):
        return False
    again = (attempt(trial, found.market) for _ in range(_REPEATS))
    return any(it is None or it.actual != found.actual for it in again)


def _restarts(trial: Trial, clocks: Clocks) -> StepBudget:
    """For work in which every call starts the target again. A copy of this process is far cheaper than a new one."""
    return StepBudget(600 if trial.runner.restarts_quickly else 60, clocks)


def _earlier_calls(trial: Trial, market: Market, history: list[Market], effort: StepBudget) -> list[Market]:
    """A few earlier calls that bring the failure about, every time."""
    guesses = [[market], history[-1:], history[:1], history[-30:], history]
    earlier = next((guess for guess in guesses if guess and trial.afresh(*guess, market)), list[Market]())
    width = len(earlier) // 2
    while width and not effort.is_spent():
        for at in range(0, len(earlier), width)[:8]:
            effort.steps -= 1 + len(earlier) // 100
            if not effort.is_spent() and trial.afresh(*earlier[:at], *earlier[at + width :], market):
                del earlier[at : at + width]
                width = min(width, len(earlier) // 2)
                break
        else:
            width //= 2
    steady = earlier and all(trial.afresh(*earlier, market) and not trial.afresh(market) for _ in range(2))
    return earlier if steady else []


def _stateful(trial: Trial, found: Counterexample, earlier: list[Market], clocks: Clocks) -> Counterexample:
    def after_earlier(market: Market) -> Counterexample | None:
        return trial.afresh(*earlier, market)

    found = after_earlier(found.market) or found
    found = shrink(after_earlier, found, trial.space, _restarts(trial, clocks), like(found))
    if trial.afresh(found.market):  # Shrinking has met a fault that needs no earlier call.
        return found
    if len(earlier) == 1:

        def before_it(market: Market) -> Counterexample | None:
            return trial.afresh(market, found.market)

        start = replace(found, market=earlier[0])
        first = shrink(before_it, start, trial.space, _restarts(trial, clocks), like(found)).market
        found = before_it(first) or found
        earlier = [first]
    note = (
        "The failure depends on earlier calls: the target keeps state. It passes in a fresh process, "
        f"and fails after {counted(len(earlier), 'earlier call')}."
    )
    return noting(replace(found, earlier=tuple(earlier)), note)
