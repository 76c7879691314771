"""The Hypothesis engine. Hypothesis makes every choice of the generators; our own shrinker takes over."""

from collections.abc import Generator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from random import Random
from tempfile import TemporaryDirectory
from time import time
from typing import Any

from hypothesis import HealthCheck, Phase, Verbosity, configuration, given, seed, settings
from hypothesis import strategies as st

from ..spec.market import Market
from .generators import MOST_A_SIDE, random_market, random_size
from .result import Property
from .shard import Tally, try_one
from .space import NO_LIMIT, Space


def _draw(space: Space, rng: Random) -> Market:
    return random_market(rng, space, random_size(rng, MOST_A_SIDE if space.limit == NO_LIMIT else max(space.limit)))


def markets(space: Space) -> st.SearchStrategy[Market]:
    return st.randoms(use_true_random=False).map(partial(_draw, space))


class _Enough(BaseException):
    """Ends a run of Hypothesis at once, so that it neither replays nor reports the example."""


@contextmanager
def _leaving_no_files() -> Generator[None]:
    """Hypothesis keeps caches in the working folder, even with no database."""
    chosen = vars(configuration).get("__hypothesis_home_directory")
    with TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        configuration.set_hypothesis_home_dir(scratch)
        try:
            yield
        finally:
            configuration.set_hypothesis_home_dir(chosen)


@dataclass(frozen=True)
class Batch:
    space: Space
    seed: int
    number: int
    examples: int = 60

    def run(self, prop: Property, deadline: float) -> Tally:
        tally = Tally()
        space = replace(self.space, limit=self.space.fit((MOST_A_SIDE, MOST_A_SIDE)))

        @seed(f"{self.seed} {self.number}")
        @settings(
            max_examples=self.examples,
            phases=[Phase.generate],
            database=None,
            derandomize=False,
            deadline=None,
            suppress_health_check=list[Any](HealthCheck),
            verbosity=Verbosity.quiet,
        )
        @given(markets(space))
        def holds(market: Market) -> None:
            if time() <= deadline:
                try_one(prop, market, tally)
            if tally.found or time() > deadline:
                raise _Enough

        with suppress(_Enough), _leaving_no_files():
            holds()
            try_one(prop, random_market(Random(self.number), space, space.limit), tally)  # It favours small ones.
        return tally
