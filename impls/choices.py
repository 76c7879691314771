"""The choices that the paper leaves open or repeats in every description."""

from collections.abc import Callable, Container, Sequence
from typing import NamedTuple

from ..spec.markets.lists import Lists, Matching

# Wherever the paper says "pick any", a Pick gives the index of the option to take.
Pick = Callable[[Sequence[str]], int]


def last(options: Sequence[str]) -> int:
    return -1


def favourite(preferences: Lists, applicant: str, menu: Container[str]) -> str | None:
    """Step 2 of every menu description."""
    return next((h for h in preferences.read(applicant) if h in menu), None)


class MenuInOutcome(NamedTuple):
    """A description that has computed i's menu without her list, and can go on to the whole matching."""

    menu: set[str]
    finish: Callable[[], Matching]
