"""Checks `linear-memory`, which is measured on a few large markets, where every other spec searches many small ones."""

from dataclasses import replace

from ...oracles.solving.limits import clocks_of
from ...spec.markets.market import size_of
from ...spec.text.errors import NoConclusion
from ..markets.space import Space
from ..result import Result, SetAside, witness
from ..search.search import Progress, no_progress
from ..specs import linear_memory
from ..specs.catalogue import without_addresses
from ..targets.target import Target

_ENGINE = "observation"


def measure(name: str, target: Target, space: Space, seed: int = 0, progress: Progress = no_progress) -> Result:
    """The best verdict is `sampled`. A market with no conclusion does not end the work, since the next may refute."""
    kinds = "complete lists, 1 seat each"
    markets = list(linear_memory.markets(space, seed))
    passed: list[linear_memory.Growth] = []
    unknown: list[Result] = []
    for done, market in enumerate(markets):
        progress("measuring memory", done / len(markets))
        try:
            growth = linear_memory.growth(target, space, market)
        except (NoConclusion, SetAside) as why:
            words = str(why) or "matchproof.assume set aside a market on which memory is measured"
            clocks = clocks_of(why) if isinstance(why, NoConclusion) else ()
            unknown.append(Result(name, "unknown", _ENGINE, words, clocks=clocks))
            if clocks:
                break
            continue
        if growth.failure:
            found = witness(growth.market, replace(without_addresses(growth.failure), against=linear_memory.NAME))
            assert found
            runs = growth.runs + sum(earlier.runs for earlier in passed)
            found = replace(found, found_by=_ENGINE)
            return Result(
                name, "refuted", _ENGINE, f"{kinds}, measured on n x n markets", runs=runs, counterexample=found
            )
        passed.append(growth)
    if unknown:
        return unknown[-1] if unknown[-1].clocks else unknown[0]
    exponent = round(max(growth.exponent for growth in passed), 2)
    largest = min(size_of(growth.market)[0] for growth in passed)
    extent = f"{kinds}, measured on {len(passed)} kinds of n x n market, each up to at least n = {largest}"
    scope = f"{extent}: what it keeps in Python objects grows at most as n^{exponent:.2f}"
    runs = sum(growth.runs for growth in passed)
    return Result(name, "sampled", _ENGINE, scope, runs=runs, figures={"exponent": exponent}, one_seat=True)
