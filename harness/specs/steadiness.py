"""Makes sure that a target always gives the same answer on a market, before two of its answers are compared.

A mechanism that draws its own lottery can give a liar a better match by luck alone. So any test that compares answers
asks its first question twice, and repeats its questions many times before it reports a failure.
"""

from collections.abc import Callable

from ...spec.markets.lists import Matching
from ...spec.markets.market import Market
from ...spec.text.errors import Unsteady
from ...spec.text.quoting import printable

BEFORE_A_FAILURE = 20  # A fair coin repeats itself this often once in a million times.


def require_steady(
    ask: Callable[[Market], Matching], market: Market, answer: Matching, times: int = 1, who: str = "the target"
) -> None:
    """Asks about the market `times` more times, and raises Unsteady unless it gets `answer` each time."""
    for _ in range(times):
        again = ask(market)
        if again != answer:
            a = next(a for a in answer if answer[a] != again[a])
            answers = f"{a} got {answer[a] or 'nothing'} and then {again[a] or 'nothing'}"
            why = f"{who} answers differently on one market ({answers}), so two of its answers cannot be compared"
            raise Unsteady(printable(f"{why}; if it draws a lottery, give it the same seed on each call"))
