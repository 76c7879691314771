"""How many cases `check --replay` tries on its one market.

A search spreads its calls over thousands of markets. A replay has only one, so it tries every edit, menu or matching if
that fits in `most_calls`. Otherwise it tries a sample, and says so.
"""

from typing import NamedTuple

from ...spec.markets.market import Market
from ..result import Failure

_MOST_CALLS = 50_000  # Enough for every lie in a market with 6 institutions and 12 applicants.
_MOST_ENTRIES = 10_000_000  # List entries over all those calls, so that a large market gets fewer calls.
_LEAST_CALLS = 10  # However large the market is.
_MOST_SAMPLES = 2_000  # Where not all cases can be tried, more than these would add little.


class Replayed(NamedTuple):
    failure: Failure | None
    left_out: str | None = None  # A sentence, where nothing failed but not every case was tried.


def most_calls(market: Market) -> int:
    lists = [*market.preferences.values(), *market.priorities.values()]
    entries = len(lists) + sum(map(len, lists))
    return max(_LEAST_CALLS, min(_MOST_CALLS, _MOST_ENTRIES // max(1, entries)))


def samples(market: Market) -> int:
    return min(_MOST_SAMPLES, most_calls(market))


def in_part(failure: Failure | None, cases: str, market: Market) -> Replayed:
    """The outcome when only some of the `cases` were tried. `cases` is a plural noun, such as "edits"."""
    limit = f"a replay makes at most {most_calls(market):,} calls on a market of this size"
    return Replayed(failure, None if failure else f"Only some of this market's {cases} were tried, since {limit}.")
