"""When to stop. Work is counted rather than timed, so that a busy machine gives the same verdict as a quiet one.

A `Limit` ends a search. A `StepBudget` ends the work that follows a failure, such as shrinking. A clock matters only
if the user gave `--budget`, or if the target itself has run for minutes.
"""

from dataclasses import dataclass, field
from functools import partial
from math import inf
from time import time
from typing import NamedTuple

from ...spec.markets.market import Market, size_of
from ...spec.text.errors import BadInput
from ...spec.text.quoting import quoted
from ..result import Counterexample, MarketTest, TooSlow, attempt, witness

OWN_SECONDS = 120  # With neither --runs nor --budget, a search ends when the target has used this much.
_ENTRIES_A_STEP = 200  # Editing and sending this many names on lists costs about as much as one small call.
_ENTRIES_AN_AGENT = 8  # An agent costs about as much as this many names.
_STEPS_A_RESTART = 300  # A call that hangs, or kills its process, costs about as much as this many small ones.


@dataclass
class Usage:
    """How much a test has used its target so far."""

    calls: int = 0
    seconds: float = 0  # By the target's own clock.
    lengths: int = 0  # Markets on which it asked for the length of a list that it must read in order.

    def add(self, calls: int, seconds: float) -> None:
        self.calls += calls
        self.seconds += seconds


def usage_of(test: MarketTest) -> Usage:
    """A test that runs a user's code keeps count in its attribute `usage`. Any other test counts as free."""
    return getattr(test, "usage", None) or Usage()


class Limit(NamedTuple):
    """A search ends at the first of these that it reaches."""

    runs: float = inf  # Markets, whether they are judged or set aside.
    calls: float = inf  # Calls of the target. Checked between shards, and only once there is enough evidence.
    budget: float = inf  # Seconds by the wall clock.
    own_seconds: float = inf  # Seconds by the target's own clock, which does not count waiting for a busy machine.
    option: str = "--budget"  # The option that set the budget, for messages.

    @staticmethod
    def given(runs: int | None, budget: float | None, default: "Limit") -> "Limit":
        """The limit that the user asked for, or the default if they gave neither runs nor a budget."""
        if runs is None and budget is None:
            return default
        return Limit(inf if runs is None else runs, budget=inf if budget is None else budget, option=default.option)


NO_END = Limit()


def require_runs(runs: object) -> None:
    if runs is not None and (type(runs) is not int or runs < 1):
        raise BadInput(f"--runs: must be a whole number from 1, not {quoted(runs)}")


def steps_for(market: Market) -> int:
    """The cost in steps of one call, or one edit, on this market."""
    entries = sum(map(len, market.preferences.values())) + sum(map(len, market.priorities.values()))
    return 1 + (entries + _ENTRIES_AN_AGENT * sum(size_of(market))) // _ENTRIES_A_STEP


@dataclass
class Clocks:
    """Time limits that several step budgets share, in case the target is too slow to use up the steps."""

    deadline: float = inf  # In seconds since the epoch.
    own_seconds: float = inf  # What is left of the target's own time.
    ran_out: bool = False  # If true, some work was cut short that another machine might have finished.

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

    def run(self, test: MarketTest, market: Market) -> Counterexample | None:
        """Runs the test and charges for its calls. TooSlow and SetAside pass through."""
        usage = usage_of(test)
        calls, seconds = usage.calls, usage.seconds
        try:
            failure = test(market)
        except TooSlow:
            self.steps -= _STEPS_A_RESTART
            raise
        finally:
            self.spend_on(market, max(1, usage.calls - calls))
            self.clocks.own_seconds -= usage.seconds - seconds
        if failure and failure.fatal:
            self.steps -= _STEPS_A_RESTART
        return witness(market, failure)

    def attempt(self, test: MarketTest, market: Market) -> Counterexample | None:
        """Like `run`, but gives None if the market is set aside or is too slow."""
        return attempt(partial(self.run, test), market)
