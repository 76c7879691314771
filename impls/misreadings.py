"""Runs a mechanism on a market whose rules are read in one of the usual wrong ways."""

from collections.abc import Callable, Iterator

from ..spec.markets.edits import edited
from ..spec.markets.lists import Matching
from ..spec.markets.market import Market, as_json, parts_of, sides_of
from ..spec.rules import kinds_in
from ..spec.rules.rule import Data
from .mechanism import Mechanism


def misreadings(market: Market) -> dict[str, Callable[[Data], Data]]:
    return {how: way for kind in kinds_in(parts_of(market).written_rules) for how, way in kind.misreadings.items()}


def misread(market: Market, way: Callable[[Data], Data]) -> Market:
    data = as_json(market)
    return edited(data | way(data))


def misreadings_that_give(matching: Matching, market: Market, mechanism: Mechanism) -> Iterator[str]:
    tried = [parts_of(market).written_rules]
    for how, way in misreadings(market).items():
        other = misread(market, way)
        if parts_of(other).written_rules not in tried:
            tried.append(parts_of(other).written_rules)
            if mechanism.run(sides_of(other)) == matching:
                yield how
