"""From a failure that a search met to one that teaches: confirmed, small, and with what it depends on."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from random import Random
from time import time

from ..hunt.generators import random_market
from ..hunt.result import Counterexample, Failure, TooSlow, witness
from ..hunt.shrink import shrink
from ..hunt.space import ASSUMPTIONS, conform
from ..impls import IMPLEMENTATIONS, MECHANISMS
from ..spec.market import Market, sides_of, size_of
from ..spec.mechanisms import RULES
from ..targets.kinds import Theirs
from . import reasons
from .specs import SPECS
from .trial import Trial


def diagnose(trial: Trial, found: Counterexample, deadline: float) -> Counterexample | None:
    """None if it was a hang that does not happen again, since the machine may only have been busy."""
    history = trial.history()[:-1]

    def afresh(*markets: Market) -> Failure | None:
        failure = trial.afresh(markets)
        return failure if failure and failure.kind == found.kind else None

    _hurry(trial, found.kind == "hang")
    smallest = shrink(trial.test, found, trial.space, deadline - 0.25 * (deadline - time()))
    _hurry(trial, False)
    if confirmed := witness(smallest.market, afresh(smallest.market)):
        _hurry(trial, found.kind == "hang")
        notes = [*_lookalike(trial, confirmed, deadline), *_needs(trial, confirmed, deadline)]
        return _noting(confirmed, *notes)
    if confirmed := witness(found.market, afresh(found.market)):
        return shrink(afresh, confirmed, trial.space, deadline)
    if earlier := _earlier_calls(trial, found, history, deadline):
        return _stateful(trial, found, earlier, deadline)
    if found.kind == "hang":
        return None
    note = "It did not fail again in a fresh process, so the failure depends on earlier calls or on chance."
    return _noting(smallest, note)


def _hurry(trial: Trial, hurry: bool) -> None:
    if isinstance(trial.target, Theirs):
        trial.target.pace.hurry = hurry


def _noting(found: Counterexample, *notes: str) -> Counterexample:
    return replace(found, reason=" ".join([found.reason, *notes]))


def _earlier_calls(trial: Trial, found: Counterexample, history: list[Market], deadline: float) -> list[Market]:
    """A few earlier calls that bring the failure about, every time."""

    def brings(earlier: Sequence[Market]) -> bool:
        return trial.afresh([*earlier, found.market]) is not None

    guesses = [[found.market], history[-1:], history[:1], history[-30:], history]
    earlier = next((guess for guess in guesses if guess and brings(guess)), list[Market]())
    width = len(earlier) // 2
    while width and time() < deadline:
        for at in range(0, len(earlier), width)[:8]:
            if time() < deadline and brings([*earlier[:at], *earlier[at + width :]]):
                del earlier[at : at + width]
                width = min(width, len(earlier) // 2)
                break
        else:
            width //= 2
    steady = earlier and all(brings(earlier) and not brings([]) for _ in range(2))
    return earlier if steady else []


def _stateful(trial: Trial, found: Counterexample, earlier: list[Market], deadline: float) -> Counterexample:
    def after_earlier(market: Market) -> Failure | None:
        return trial.afresh([*earlier, market])

    found = witness(found.market, after_earlier(found.market)) or found
    found = shrink(after_earlier, found, trial.space, deadline)
    calls = "one earlier call" if len(earlier) == 1 else f"{len(earlier):,} earlier calls"
    if trial.afresh([found.market]):  # Shrinking has met a fault that needs no earlier call.
        return found
    note = (
        "The failure depends on earlier calls: the target keeps state. It passes in a fresh process, "
        f"and fails after {calls}."
    )
    return _noting(replace(found, earlier=tuple(earlier)), note)


def _samples(trial: Trial, deadline: float) -> Iterator[Market]:
    rng = Random(0)
    return (random_market(rng, trial.space, (4, 4)) for _ in range(60) if time() < deadline)


def _lookalike(trial: Trial, found: Counterexample, deadline: float) -> Iterator[str]:
    sides = sides_of(found.market)
    if trial.spec.name == "da-menu" and found.applicant and found.error is None:
        if sorted(IMPLEMENTATIONS["da.without-i"].menu(sides, found.applicant)) == found.actual:
            yield "Here the answer is what applicant-proposing DA without her gives; the institutions must propose."
    elif trial.spec.name in (*MECHANISMS, "stable", "pareto", "strategyproof") and found.error is None:
        alike = reasons.lookalikes(sides, found.actual)
        for name in alike:
            with suppress(TooSlow):
                agreed = [trial.test(market, SPECS[name]) is None for market in _samples(trial, deadline)]
                if len(agreed) >= 20 and all(agreed):
                    yield (
                        f"This is {RULES[name].title}: it gave that matching here and on {len(agreed)} other markets."
                    )
                    return
        if alike and trial.spec.name in MECHANISMS:
            yield f"On this market, the answer is that of {' and of '.join(RULES[name].title for name in alike)}."


def _gist(failure: Failure | None, market: Market) -> list[str] | None:
    """The first words of a failure that are not the market's own names."""
    names = {*market.preferences, *market.priorities}
    return failure and [w for w in re.findall(r"\w+", failure.error or failure.reason) if w not in names][:8]


def _needs(trial: Trial, found: Counterexample, deadline: float) -> Iterator[str]:
    """Names each assumption that the market breaks, where the failure ends with it, here and on other markets."""
    rng, (n, m) = Random(0), size_of(found.market)

    def passes(name: str) -> bool:
        with suppress(TooSlow):
            assume = trial.space.assume | {name}
            mended = {conform(found.market, assume, rng) for _ in range(6)}
            if time() > deadline or any(map(trial.test, mended)):
                return False
            soon, space = min(deadline, time() + 0.5), replace(trial.space, assume=assume)
            others = (random_market(rng, space, (4, rng.randint(2, 4))) for _ in range(80) if time() < soon)
            return not any(_gist(trial.test(market), market) == _gist(found, found.market) for market in others)
        return False

    small = n * m <= 2500
    needed = [name for name, holds in ASSUMPTIONS.items() if not holds(found.market) and (small or name == "mutual")]
    if needed := [name for name in needed if passes(name)]:
        options = " or ".join(
            f"--assume {name}" for name in sorted(needed, key=lambda name: name in ("complete", "one-seat"))
        )
        yield f"If the target does not promise to handle such a market, rule it out with {options}."
