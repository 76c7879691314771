"""Hypothesis strategies, for tests of your own."""

from collections.abc import Collection, Iterable

from hypothesis.strategies import SearchStrategy

from .harness.markets.assumptions import assuming
from .harness.markets.space import Space, parse_size
from .harness.search.engines import by_hypothesis
from .spec.markets.market import Market

__all__ = ["markets"]


def markets(size: str | Collection[int] = "6x6", assume: Iterable[str] = ()) -> SearchStrategy[Market]:
    """Markets no larger than `size` that meet the assumptions, many with several stable matchings."""
    return by_hypothesis.markets(Space(parse_size(size), assuming(assume)))
