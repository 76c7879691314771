"""Turns a failure that a search met into one that can be shown: small, and confirmed in a fresh process.

A target may keep state between calls, or draw random numbers. So a failure is trusted only if it happens again in a
process that has seen nothing else. If it does not, the history of calls is cut down to the few that must come first.
For example, a target that caches ranks by name fails only after a market with the same names and other lists.
"""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

from ...spec.markets.market import Market
from ...spec.text.quoting import counted
from ..result import Counterexample, Failure, attempt
from ..search.limits import Clocks, StepBudget
from ..search.shrink import SHRINKING_STEPS, Alike, shrink
from .hangs import is_small
from .runner import HANG, Trial

_REPEATS = 12  # A fair coin repeats its first answer this many times only once in 4,000.


class Diagnosis(NamedTuple):
    found: Counterexample
    steady: bool  # The failure depends on the market alone, and not on earlier calls.
    by_chance: bool = False  # The target does not fail in the same way every time.


def same_fault_as(found: Failure) -> Alike:
    """The test of whether a smaller failure is the same fault. A wrong answer may turn into any other wrong answer.

    A crash must stay the same crash.
    """
    return lambda failure: failure.kind == found.kind or failure.error is found.error is None


def with_note(found: Counterexample, note: str | None) -> Counterexample:
    return replace(found, reason=f"{found.reason} {note}") if note else found


def diagnose(trial: Trial, found: Counterexample, clocks: Clocks, alike: Alike) -> Diagnosis | None:
    """Shrinks and confirms a failure. Returns None if it was a hang that does not happen again."""
    history = trial.runner.history()[:-1]  # Without the failing call itself.
    if found.kind == HANG:  # A worker may have met it, and not this runner.
        trial.runner.has_hung = True

    def fails_afresh(market: Market) -> Counterexample | None:
        failure = trial.in_fresh_process(market)
        return replace(failure, found_by=found.found_by) if failure and alike(failure) else None

    small = shrink(trial.with_short_timeout(), found, trial.space, StepBudget(SHRINKING_STEPS, clocks), alike)
    if confirmed := fails_afresh(small.market):
        return Diagnosis(confirmed, steady=True, by_chance=_varies(trial, confirmed))
    restarts = _restart_budget(trial, clocks)
    if confirmed := fails_afresh(found.market):  # The target's state misled the shrinker, so restart it for each try.
        return Diagnosis(shrink(fails_afresh, confirmed, trial.space, restarts, alike), steady=False)
    if earlier := _earlier_calls(trial, found.market, history, restarts):
        stateful = _with_earlier_calls(trial, found, earlier, clocks)
        return Diagnosis(replace(stateful, found_by=found.found_by), steady=False)
    if found.kind == HANG:
        return None
    note = "It did not fail again in a fresh process, so the failure depends on earlier calls or on chance."
    return Diagnosis(with_note(small, note), steady=False, by_chance=True)


def _varies(trial: Trial, found: Counterexample) -> bool:
    """Whether the answer on this market changes from call to call, so that another run may find another failure."""
    if found.fatal or not is_small(found.market):
        return False
    again = (attempt(trial, found.market) for _ in range(_REPEATS))
    return any(it is None or it.actual != found.actual for it in again)


def _restart_budget(trial: Trial, clocks: Clocks) -> StepBudget:
    """For work in which every call restarts the target. Forking this process is far cheaper than starting one."""
    return StepBudget(600 if trial.runner.restarts_quickly else 60, clocks)


def _earlier_calls(trial: Trial, market: Market, history: list[Market], budget: StepBudget) -> list[Market]:
    """A few earlier calls after which the market fails every time, or an empty list if none were found.

    It drops ever shorter stretches of the history, as delta debugging does.
    """
    # Cheapest first: the same market twice, the last call, the first call, the recent calls, and all of them.
    guesses = [[market], history[-1:], history[:1], history[-30:], history]
    earlier = next((guess for guess in guesses if guess and trial.in_fresh_process(*guess, market)), list[Market]())
    width = len(earlier) // 2
    while width and not budget.is_spent():
        for at in range(0, len(earlier), width)[:8]:  # Each try costs a restart, so only a few at each width.
            budget.steps -= 1 + len(earlier) // 100  # A hundred calls are charged as much as one restart.
            if not budget.is_spent() and trial.in_fresh_process(*earlier[:at], *earlier[at + width :], market):
                del earlier[at : at + width]
                width = min(width, len(earlier) // 2)
                break
        else:
            width //= 2
    steady = earlier and all(
        trial.in_fresh_process(*earlier, market) and not trial.in_fresh_process(market) for _ in range(2)
    )
    return earlier if steady else []


def _with_earlier_calls(trial: Trial, found: Counterexample, earlier: list[Market], clocks: Clocks) -> Counterexample:
    """Shrinks the failing market, and the earlier one too if there is only one, and notes the dependence."""
    after_earlier = partial(trial.in_fresh_process, *earlier)
    found = after_earlier(found.market) or found
    found = shrink(after_earlier, found, trial.space, _restart_budget(trial, clocks), same_fault_as(found))
    if trial.in_fresh_process(found.market):  # Shrinking has met a fault that needs no earlier call.
        return found
    if len(earlier) == 1:

        def before_it(market: Market) -> Counterexample | None:
            return trial.in_fresh_process(market, found.market)

        start = replace(found, market=earlier[0])
        first = shrink(before_it, start, trial.space, _restart_budget(trial, clocks), same_fault_as(found)).market
        found = before_it(first) or found
        earlier = [first]
    note = (
        "The failure depends on earlier calls: the target keeps state. It passes in a fresh process, "
        f"and fails after {counted(len(earlier), 'earlier call')}."
    )
    return with_note(replace(found, earlier=tuple(earlier)), note)
