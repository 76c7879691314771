"""Makes each pool an institution of its own, for the algorithms that know only plain seats."""

from collections.abc import Iterable

from ..spec.lists import Lists, Matching
from ..spec.rules.rule import Rule


def can_split(rule: Rule) -> bool:
    return False


class Split:
    def __init__(self, preferences: Lists, priorities: Lists) -> None:
        self.preferences = preferences
        self.priorities = priorities

    def matching(self, match: Matching) -> Matching:
        return match

    def menu(self, parts: Iterable[str]) -> set[str]:
        return set(parts)
