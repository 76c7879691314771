"""Limits a solver's work by counting it, so that a busy machine gives the same answers as a quiet one.

Work is counted in steps, which are Z3's resource units. The Python around Z3 charges for its own loops at about the
same rate. A clock ends the work in two cases only: the user gave one, or the count has failed to stop it.
"""

from math import inf
from time import process_time, time

from ...spec.text.errors import NoConclusion, OutOfTime

A_SECOND = 5_000_000  # About the steps that one core of a laptop takes in a second.
A_MINUTE = 60 * A_SECOND
STEPS_A_CASE = 20  # The work of spelling a formula out for one choice of its variables.
# Z3 has been known to run past its limit on steps, so a clock is the backstop. It measures processor time, which other
# work on a busy machine does not use up.
_SLOWEST_MACHINE = 30  # The backstop allows for a machine this many times slower than that laptop.
_LEAST_BACKSTOP = 60  # Seconds. A small limit is mostly the cost of starting, which is not counted.
_BETWEEN_LOOKS = A_SECOND // 100  # To read the clocks at every step would cost more than the step.


class OutOfWork(NoConclusion):
    """The steps ran out, as they would on any machine."""


class SolverBudget:
    """An allowance of steps, in one process. `deadline` is the `time()` at which the user's `option` runs out."""

    def __init__(self, steps: float = A_MINUTE, deadline: float = inf, option: str = "--timeout") -> None:
        self.steps = steps
        self.spent = 0
        self._deadline = deadline
        self._option = option
        self._backstop = process_time() + max(_LEAST_BACKSTOP, _SLOWEST_MACHINE * steps / A_SECOND)
        self._next_look = 0.0

    @property
    def steps_left(self) -> float:
        return self.steps - self.spent

    @property
    def seconds_left(self) -> float:
        return min(self._deadline - time(), self._backstop - process_time())

    def spend(self, steps: int) -> None:
        self.spent += steps
        if self.spent >= self._next_look:
            self.require_some_left()
            self._next_look = min(self.spent + _BETWEEN_LOOKS, self.steps)

    def require_some_left(self) -> None:
        if self.steps_left <= 0:
            raise OutOfWork("the limit on work was reached")
        self.require_time()

    def require_time(self) -> None:
        if self.seconds_left <= 0:
            raise self.out_of_time()

    def out_of_time(self) -> OutOfTime:
        if self._deadline - time() <= self._backstop - process_time():
            return OutOfTime(f"the time of {self._option} ran out")
        return OutOfTime("the processor time that backs up the limit on work ran out")


def clocks_of(why: NoConclusion | None) -> tuple[str, ...]:
    """The entries for a result's `clocks`, if this exception ended some of its work."""
    return (str(why),) if isinstance(why, OutOfTime) else ()
