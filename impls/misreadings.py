"""Runs a mechanism on a market whose rules are misread in one of the usual ways.

If a wrong matching is exactly what DA gives "with no pools at all", then that is probably the mistake behind it, and
the user is told so. Each `RuleFormat` lists its own misreadings.
"""

from collections.abc import Callable, Iterator

from ..spec.markets.edits import edited
from ..spec.markets.lists import Matching
from ..spec.markets.market import Market, as_json, parts_of, sides_of
from ..spec.rules import kinds_in
from ..spec.rules.rule import Data
from .mechanism import Mechanism


def misreadings(market: Market) -> dict[str, Callable[[Data], Data]]:
    """The ways to misread this market's rules, by the phrase that describes each."""
    return {how: way for kind in kinds_in(parts_of(market).written_rules) for how, way in kind.misreadings.items()}


def misread(market: Market, way: Callable[[Data], Data]) -> Market:
    data = as_json(market)
    return edited(data | way(data))


def misreadings_that_give(matching: Matching, market: Market, mechanism: Mechanism) -> Iterator[str]:
    """The phrase for each misreading that gives this matching. Misreadings that give the same rules count once."""
    tried = [parts_of(market).written_rules]
    for how, way in misreadings(market).items():
        other = misread(market, way)
        if parts_of(other).written_rules not in tried:
            tried.append(parts_of(other).written_rules)
            if mechanism.run(sides_of(other)) == matching:
                yield how
