"""Says on which markets a user's formula is searched for a counterexample: which sizes, and with how many seats.

A claim and a failed step of its proof are searched in the same way.
"""

from dataclasses import replace

from ...harness.result import Size
from ...spec.logic.terms import Formula
from ...spec.vocabulary import Market, seats
from ..bounded.sweep import Statement, Sweep, smallest_first, sweep
from ..claim import ClaimRun
from ..kernel.smtlib import Markets
from .misreadings import as_written

_LARGEST = (5, 5)
_SIZES = list(dict.fromkeys([*smallest_first(4), *smallest_first(max(_LARGEST))]))
SMALL = _SIZES[: _SIZES.index((3, 3)) + 1]  # A `bounded` verdict needs all of these.


def statement_of(formula: Formula, markets: Markets, size: Size | None = None) -> Statement:
    """To the definitions, seats beyond the number of applicants make no difference. To `seats(m, h) <= 7` they do."""
    if markets is Markets.ONE_SEAT:
        return Statement(formula)
    written = as_written(formula)
    symbols = [part.symbol for part in written]
    compares_markets = any(part.symbol == "=" and isinstance(part.args[0], Market) for part in written)
    if seats.name not in symbols and not compares_markets:
        return Statement(formula, None)
    numerals = sum(int(symbol) for symbol in symbols if symbol.isdecimal())
    return Statement(formula, (0, max(size or _LARGEST) + numerals + 1))


def further(run: ClaimRun, statement: Statement, small: Sweep, steps: int) -> Sweep:
    """Continues a sweep of the small sizes, as far as these steps allow.

    To rule out every market of a size takes far more work than to find a counterexample where there is one. So if the
    steps run out on the way, the largest size still gets half as many again.
    """
    solving = run.settings.solving
    swept = sweep(run, [statement], _SIZES[len(SMALL) :], solving.effort(steps), small)
    if small.ended_at or swept.why is None or swept.ended_at == _LARGEST:
        return swept
    last = sweep(run, [statement], [_LARGEST], solving.effort(steps // 2))
    return replace(swept, refuted=last.refuted, why=last.why if last.clocks else swept.why)
