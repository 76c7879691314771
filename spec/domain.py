"""Where a thing applies. Mechanisms, implementations, properties and specs each have one such record."""

from collections.abc import Callable
from dataclasses import dataclass

from .rules import RULE_FORMATS
from .rules.rule import RuleFormat

NO_LIMIT = (10**9, 10**9)


def _no_kind(kind: RuleFormat) -> bool:
    return False


def _every_kind(kind: RuleFormat) -> bool:
    return True


@dataclass(frozen=True)
class Domain:
    """By default: strict lists and plain seats, at any size."""

    rules: Callable[[RuleFormat], bool] = _no_kind  # Whether it takes every market with rules of a kind.
    ties: bool = False  # Lists may have ties that nothing breaks.
    one_seat: bool = False  # Each institution must have exactly one seat.
    largest: tuple[int, int] = NO_LIMIT  # The most applicants, and the most institutions.

    def knows(self, kind: str) -> bool:
        return self.rules(RULE_FORMATS[kind])


PLAIN = Domain()
ONE_SEAT = Domain(one_seat=True)
ANY_RULE = Domain(rules=_every_kind)
TIES = Domain(ties=True)
# Past this size, a market is slow to judge by a formula alone, or to search for a matching that meets one.
SMALL_ENOUGH_FOR_A_FORMULA = (12, 12)
