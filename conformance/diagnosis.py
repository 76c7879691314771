"""From a failure that a search met to one that can be shown: small, and confirmed in a fresh process."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from time import time
from typing import NamedTuple

from ..hunt.result import Counterexample, Failure
from ..hunt.shrink import shrink
from ..hunt.space import Space
from ..spec.market import Market
from ..text.quoting import counted
from .trial import HANG, Trial


class Diagnosis(NamedTuple):
    found: Counterexample
    steady: bool  # It depends on the market alone.


def like(found: Failure) -> Callable[[Failure], bool]:
    """A wrong answer may turn into any other as it shrinks, but a crash stays the same crash."""
    return lambda failure: failure.kind == found.kind or failure.error is found.error is None


def noting(found: Counterexample, note: str) -> Counterexample:
    return replace(found, reason=f"{found.reason} {note}")


def diagnose(
    trial: Trial, found: Counterexample, space: Space, deadline: float, alike: Callable[[Failure], bool]
) -> Diagnosis | None:
    """None if it was a hang that does not happen again."""
    history = trial.history()[:-1]

    def afresh(market: Market) -> Counterexample | None:
        failure = trial.afresh([market], space)
        return failure if failure and alike(failure) else None

    small = shrink(trial.quickly(space), found, space, deadline - 0.25 * (deadline - time()), alike)
    if confirmed := afresh(small.market):
        return Diagnosis(confirmed, steady=True)
    if confirmed := afresh(found.market):
        return Diagnosis(shrink(afresh, confirmed, space, deadline, alike), steady=False)
    if earlier := _earlier_calls(lambda calls: trial.afresh([*calls, found.market], space), found, history, deadline):
        return Diagnosis(_stateful(trial, found, earlier, space, deadline), steady=False)
    if found.kind == HANG:
        return None
    note = "It did not fail again in a fresh process, so the failure depends on earlier calls or on chance."
    return Diagnosis(noting(small, note), steady=False)


def _earlier_calls(
    fails_after: Callable[[Sequence[Market]], object], found: Counterexample, history: list[Market], deadline: float
) -> list[Market]:
    """A few earlier calls that bring the failure about, every time."""
    guesses = [[found.market], history[-1:], history[:1], history[-30:], history]
    earlier = next((guess for guess in guesses if guess and fails_after(guess)), list[Market]())
    width = len(earlier) // 2
    while width and time() < deadline:
        for at in range(0, len(earlier), width)[:8]:
            if time() < deadline and fails_after([*earlier[:at], *earlier[at + width :]]):
                del earlier[at : at + width]
                width = min(width, len(earlier) // 2)
                break
        else:
            width //= 2
    steady = earlier and all(fails_after(earlier) and not fails_after([]) for _ in range(2))
    return earlier if steady else []


def _stateful(
    trial: Trial, found: Counterexample, earlier: list[Market], space: Space, deadline: float
) -> Counterexample:
    def after_earlier(market: Market) -> Counterexample | None:
        return trial.afresh([*earlier, market], space)

    found = after_earlier(found.market) or found
    found = shrink(after_earlier, found, space, deadline, like(found))
    if trial.afresh([found.market], space):  # Shrinking has met a fault that needs no earlier call.
        return found
    if len(earlier) == 1:

        def before_it(market: Market) -> Counterexample | None:
            return trial.afresh([market, found.market], space)

        first = shrink(before_it, replace(found, market=earlier[0]), space, deadline, like(found)).market
        found = before_it(first) or found
        earlier = [first]
    note = (
        "The failure depends on earlier calls: the target keeps state. It passes in a fresh process, "
        f"and fails after {counted(len(earlier), 'earlier call')}."
    )
    return noting(replace(found, earlier=tuple(earlier)), note)
