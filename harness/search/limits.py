"""Work is counted, not timed, so that the same input gives the same verdict on a busy machine and a quiet one.

A `Limit` ends a search, and an `StepBudget` ends what follows a failure, such as shrinking. Each is first of all a
count. A clock comes in only where the user gave a budget, or where the target itself has used minutes.
"""

from dataclasses import dataclass, field
from math import inf
from time import time
from typing import NamedTuple

from ...spec.markets.market import Market, size_of
from ...spec.text.errors import BadInput
from ...spec.text.quoting import quoted
from ..result import Counterexample, MarketTest, SetAside, TooSlow, witness

OWN_SECONDS = 120  # With neither --runs nor --budget, a search ends when the target has used this much.
_ENTRIES_A_STEP = 200  # Editing and sending this many names on lists costs about as much as one small call.
_ENTRIES_AN_AGENT = 8  # An agent costs about as much as this many names.
_STEPS_A_RESTART = 300  # A call that hangs, or kills its process, costs about as much as this many small ones.


@dataclass
class Usage:
    """What a property has asked of its target so far."""

    calls: int = 0
    seconds: float = 0  # By the target's own clock.

    def add(self, calls: int, seconds: float) -> None:
        self.calls += calls
        self.seconds += seconds


def usage_of(prop: MarketTest) -> Usage:
    """A property that runs a user's code keeps count in its attribute `usage`."""
    return getattr(prop, "usage", None) or Usage()


class Limit(NamedTuple):
    """A search ends at the first of these that it reaches."""

    runs: float = inf  # Markets of its list, whether they are judged or set aside.
    calls: float = inf  # Of the target. It is looked at between shards, and only once there is enough evidence.
    budget: float = inf  # Seconds by the wall clock.
    own_seconds: float = inf
    option: str = "--budget"  # How the user gave the budget.

    @staticmethod
    def given(runs: int | None, budget: float | None, default: "Limit") -> "Limit":
        """What the user asked for. The default applies only if that is nothing."""
        if runs is None and budget is None:
            return default
        return Limit(inf if runs is None else runs, budget=inf if budget is None else budget, option=default.option)


NO_END = Limit()


def require_runs(runs: object) -> None:
    if runs is not None and (type(runs) is not int or runs < 1):
        raise BadInput(f"--runs: must be a whole number from 1, not {quoted(runs)}")


def steps_for(market: Market) -> int:
    """What one call, or one edit, costs on this market."""
    entries = sum(map(len, market.preferences.values())) + sum(map(len, market.priorities.values()))
    return 1 + (entries + _ENTRIES_AN_AGENT * sum(size_of(market))) // _ENTRIES_A_STEP


@dataclass
class Clocks:
    """The backstop that several efforts share: the user's budget, and the target's own time."""

    deadline: float = inf  # In seconds since the epoch.
    own_seconds: float = inf
    ran_out: bool = False  # So some work was cut short that another machine might have finished.

    def have_run_out(self) -> bool:
        self.ran_out = self.own_seconds <= 0 or time() > self.deadline
        return self.ran_out


@dataclass
class StepBudget:
    """Work that may still be spent, in steps. A step is one call of the target on a small market."""

    steps: int
    clocks: Clocks = field(default_factory=Clocks)

    def is_spent(self) -> bool:
        return self.steps <= 0 or self.clocks.have_run_out()

    def spend_on(self, market: Market, times: int = 1) -> None:
        self.steps -= times * steps_for(market)

    def test(self, prop: MarketTest, market: Market) -> Counterexample | None:
        """Raises TooSlow and SetAside, as the property does."""
        usage = usage_of(prop)
        calls, seconds = usage.calls, usage.seconds
        try:
            failure = prop(market)
        except TooSlow:
            self.steps -= _STEPS_A_RESTART
            raise
        finally:
            self.spend_on(market, max(1, usage.calls - calls))
            self.clocks.own_seconds -= usage.seconds - seconds
        if failure and failure.fatal:
            self.steps -= _STEPS_A_RESTART
        return witness(market, failure)

    def attempt(self, prop: MarketTest, market: Market) -> Counterexample | None:
        """None also where the property is too slow on the market, or is not about it."""
        try:
            return self.test(prop, market)
        except (TooSlow, SetAside):
            return None
