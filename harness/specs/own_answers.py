"""Judges a target's menu or matching by a user's own mechanism, as in `--against path.py:function-menu`.

Nothing is known of that mechanism, so a menu is found by running it on every report.
"""

from collections.abc import Set
from functools import partial

from ...impls.shared_steps import favourite
from ...spec.logic.values import rankings
from ...spec.markets.edits import reporting
from ...spec.markets.lists import Matching
from ...spec.markets.market import Market, sides_of
from ...spec.text.quoting import printable
from ..markets.space import Space
from ..result import Failure
from ..targets.own_mechanism import outcome
from ..targets.programs import Function
from .steadiness import BEFORE_A_FAILURE, require_steady


def wrong_outcome(name: str, mechanism: Function, market: Market, actual: Matching) -> Failure | None:
    run = partial(outcome, name, mechanism)
    expected = run(market)
    require_steady(run, market, expected, 1 if actual == expected else BEFORE_A_FAILURE, name)
    for a in expected:
        if actual[a] != expected[a]:
            reason = f"{name} gives {a} {expected[a] or 'nothing'}, but she gets {actual[a] or 'nothing'}."
            return Failure(printable(reason), expected=expected, actual=actual)
    return None


def wrong_menu(
    name: str, mechanism: Function, space: Space, market: Market, i: str, actual: Set[str]
) -> Failure | None:
    run = partial(outcome, name, mechanism)
    truthful = run(market)
    require_steady(run, market, truthful, who=name)
    lies = (reporting(market, i, report) for report in rankings(list(market.priorities)))
    outcomes = [(lie, run(lie)) for lie in lies if space.allows(lie)]
    expected = {h for _, matching in outcomes if (h := matching[i])}
    failure = _difference(name, market, i, truthful[i], expected, actual)
    for asked, answer in [(market, truthful), *outcomes] if failure else ():
        require_steady(run, asked, answer, BEFORE_A_FAILURE, name)
    return failure


def _difference(
    name: str, market: Market, i: str, own: str | None, expected: Set[str], actual: Set[str]
) -> Failure | None:
    if own != favourite(sides_of(market).preferences, i, expected):
        reason = f"{name} does not give {i} her favourite from her menu, so it has no menu description."
        return Failure(printable(reason), i, sorted(expected), own)
    for h in sorted(actual ^ expected):
        words = "is missing from {i}'s menu: some" if h in expected else "is not on {i}'s menu: no"
        reason = f"{h} {words.format(i=i)} report wins it for her."
        return Failure(printable(reason), i, sorted(expected), sorted(actual), marked=((i, h),))
    return None
