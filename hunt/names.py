"""Names that code tends to confuse."""

from random import Random

from ..spec.edits import renamed
from ..spec.market import Market, size_of
from .space import Space

_AWKWARD = [
    *("a", "b", "A", "B", "ab", "a b", "a,b", "a_b", "a-b", "a:b", "a|b", "a.b", "a#1", "a_0", "a_1", "a1", "a10"),
    *("None", "null", "true", "d1", "h1", "h1_0", "h1_1", "O'Neil", 'say "hi"', "back\\slash", "%s {x}", "a "),
    *("Zoë", "zoë", "東京", "🏫", "St. Mary's (north)", "x" * 70),
]
_NUMERIC = ["7", "007", "10", "0", "1", "2", "9", "11", "1.0", "1e3", "-1", "100", "01", "3", "20", "8"]
_PLAIN = [f"{letters}{digits}" for digits in ("1", "10", "2", "0", "11") for letters in ("a", "A", "d", "h", "ab")]


def oddly_named(market: Market, space: Space, rng: Random) -> Market:
    """The market under other names that the space allows. Half the time, the two sides share some."""
    n, m = size_of(market)
    pool = _PLAIN if "plain-names" in space.assumed else _AWKWARD
    if space.numeric_names and pool is _AWKWARD and rng.random() < 0.25:
        pool = _NUMERIC
    if n + m > len(pool):
        return market
    start = rng.randrange(len(pool) - n - m + 1)  # Neighbours in the list are easy to confuse.
    names = rng.sample(rng.choice((pool, pool[start : start + n + m])), n + m)
    shared = "distinct-names" not in space.assumed and rng.random() < 0.5
    institutions = rng.sample(names[: max(n, m)], m) if shared else names[n:]
    applicants = dict(zip(market.preferences, names[:n], strict=True))
    return renamed(market, applicants, dict(zip(market.priorities, institutions, strict=True)))
