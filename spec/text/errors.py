"""The two ways to end without an answer: the input is refused (`BadInput`), or nothing is settled (`NoConclusion`).

A fault in the code being checked is neither of these. It is an answer, and comes back as a result.
"""

from collections.abc import Collection, Sequence

MOST_PROBLEMS = 20  # About a screenful. One mistake can cause a problem on every line of a large file.


class BadInput(ValueError):
    """Input or usage that cannot be accepted. The message names the place and the cause."""


class Doubt(BadInput):
    """The input can be understood in several ways, and the user must say which.

    Each remedy is a list of options that would settle it. The options in `without` are to be dropped from the command.
    """

    def __init__(self, message: str, *remedies: Sequence[str], without: Collection[str] = ()) -> None:
        super().__init__(message)
        self.remedies = remedies
        self.without = without


class NotApplicable(BadInput):
    """A property says nothing of this target or of these markets."""


class NoConclusion(RuntimeError):
    """A solver gave up, or time ran out. Never a pass."""


class OutOfTime(NoConclusion):
    """A clock ended the work, so another machine might have finished it. The message says which clock."""


class Inexpressible(NoConclusion):
    """A formula cannot be spelled out for a solver at any size. The message says what to write in its place."""


class Unsteady(NoConclusion):
    """A target answers differently on one market, so comparing two of its answers shows nothing."""


class Disagreement(NoConclusion):
    """Two solvers, or a solver and plain Python, gave different answers. Nothing else that they say counts."""


class Problems:
    """Collects what is wrong with one input, so that the user can mend it all at once."""

    def __init__(self, source: str = "") -> None:
        self.prefix = f"{source}: " if source else ""
        self.found: list[str] = []

    def add(self, place: str, cause: str) -> None:
        if len(self.found) == MOST_PROBLEMS:
            self.found.append(f"There are more problems than these first {MOST_PROBLEMS}.")
            self.stop_if_any()
        self.found.append(f"{self.prefix}{place}: {cause}")

    def stop_if_any(self) -> None:
        if self.found:
            raise BadInput("\n".join(self.found))
