"""Hypothesis strategies that generate markets, for your own tests.

@given(markets("4x3", assume=["complete"]))
def test_every_applicant_is_in_the_answer(market):
    assert my_da(market).keys() == market.preferences.keys()
"""

from collections.abc import Collection, Iterable

from hypothesis.strategies import SearchStrategy

from .harness.markets.assumptions import assuming
from .harness.markets.space import Space, parse_size
from .harness.search.engines import by_hypothesis
from .spec.markets.market import Market

__all__ = ["markets"]


def markets(size: str | Collection[int] = "6x6", assume: Iterable[str] = ()) -> SearchStrategy[Market]:
    """Generates markets of at most `size`, as applicants by institutions, that meet the assumptions.

    `assume` takes the same names as `--assume`. Many of the markets have several stable matchings.
    """
    return by_hypothesis.markets(Space(parse_size(size), assuming(assume)))
