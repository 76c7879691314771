"""Checks that the paper's descriptions use linear memory (def:preference-linear), by measuring them.

`harness/specs/watch_memory.py` does the measuring. `da.remember-all` keeps every list that it reads, so it must come
out as quadratic. That shows that the measurement can tell the two apart.
"""

from collections.abc import Mapping

from ...harness.result import Result
from ...harness.specs.watch_memory import exponent
from ...harness.specs.watchers import CLAIMED
from ...impls import IMPLEMENTATIONS
from ..claim import Run

SIZES = (16, 32, 64, 128, 256)  # Each is twice the last, so they are evenly spaced for a fit on a log scale.
# An exponent below the first counts as linear, and one above the second as quadratic. A fit on such small markets is
# not exactly 1 or 2, so both leave room.
LINEAR, QUADRATIC = 1.25, 1.5
_REMEMBER_ALL = "da.remember-all"


def out_of_bounds(exponents: Mapping[str, float]) -> list[str]:
    return [name for name, k in exponents.items() if not (k > QUADRATIC if name == _REMEMBER_ALL else k < LINEAR)]


def linear_memory(run: Run) -> Result:
    exponents = {name: round(exponent(IMPLEMENTATIONS[name], SIZES), 2) for name in CLAIMED}
    linear = [k for name, k in exponents.items() if name != _REMEMBER_ALL]
    scope = (
        f"complete lists, n = {SIZES[0]} to {SIZES[-1]}: state grows with exponents of {min(linear)} to {max(linear)}"
        f", and {exponents[_REMEMBER_ALL]} for {_REMEMBER_ALL}"
    )
    if off := out_of_bounds(exponents):
        return run.result("refuted", "observation", f"{scope}; out of bounds: {', '.join(off)}", figures=exponents)
    return run.result("sampled", "observation", scope, runs=2 * len(SIZES) * len(CLAIMED), figures=exponents)
