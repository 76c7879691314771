"""Names that code tends to confuse."""

from itertools import product
from random import Random

from ...spec.markets.edits import renamed
from ...spec.markets.market import Market, size_of
from .space import Space

_CASES = ["".join(letters) for letters in product("zZ", "oO", "ëË", "yY")]
_SEPARATORS = ["ab", *(f"a{mark}b" for mark in " ,_-:|.#/;\t=\\"), "a", "b", "a ", " a"]
_PREFIXES = ["a", "a_0", "a_1", "a#1", "a1", "a10", "a11", "d1", "d10", "h1", "h10", "h1_0", "h1_1", "h1.1", "h2", "d2"]
_WORDS = [
    *("None", "null", "true", "false", "NA", "nan", "O'Neil", 'say "hi"', "back\\slash", "%s {x}", "Zoë", "東京", "🏫"),
    *("St. Mary's (north)", "x" * 70, "x" * 71),
]
_NUMBERS = ["7", "007", "10", "0", "1", "2", "9", "11", "1.0", "1e3", "-1", "100", "01", "3", "20", "8"]
_PLAIN = [f"{letters}{digits}" for letters in ("a", "A", "d", "h") for digits in ("1", "10", "2", "0")]


def oddly_named(market: Market, space: Space, rng: Random, turn: int) -> Market:
    """The market under names that the space allows, of another kind at each turn. The sides may share some."""
    n, m = size_of(market)
    kinds = [_CASES, _SEPARATORS, _WORDS, _PREFIXES]
    if space.numeric_names:
        kinds.append(_NUMBERS)
    pool = _PLAIN if "plain-names" in space.assumed else kinds[turn % len(kinds)]
    if n + m > len(pool):
        return market
    names = rng.sample(pool, n + m)
    shared = "distinct-names" not in space.assumed and rng.random() < 0.5
    institutions = rng.sample(names[: max(n, m)], m) if shared else names[n:]
    applicants = dict(zip(market.preferences, names[:n], strict=True))
    return renamed(market, applicants, dict(zip(market.priorities, institutions, strict=True)))
