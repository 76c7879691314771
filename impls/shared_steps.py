"""The few pieces that the descriptions share: "pick any", "her favourite from the menu", and a pause at the menu.

Where the paper says "pick any", an algorithm takes a `pick` argument. The claims can then try other orders, to check
that the order does not matter.
"""

from collections.abc import Callable, Container, Sequence
from typing import NamedTuple

from ..spec.markets.lists import Lists, Matching

# Gives the index of the option to take.
Pick = Callable[[Sequence[str]], int]
ProposalWatch = Callable[[str, str, Matching], None]  # Is given who proposes, to whom, and the matching after that.
CycleWatch = Callable[[Matching], None]  # Is given the applicants who leave together, with their matches.
PointWatch = Callable[[str, str, str], None]  # Is given an applicant, where she points, and where that points.


def last(options: Sequence[str]) -> int:
    """The default `Pick`. Taking from the end of a list costs nothing."""
    return -1


def favourite(preferences: Lists, applicant: str, menu: Container[str]) -> str | None:
    """Step 2 of every menu description: the applicant's highest-ranked institution on the menu, if she lists any."""
    return next((h for h in preferences.read(applicant) if h in menu), None)


class MenuInOutcome(NamedTuple):
    """A description that has computed i's menu without her list, and can go on to the whole matching."""

    menu: set[str]
    finish: Callable[[], Matching]
