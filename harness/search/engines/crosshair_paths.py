"""The shard of the CrossHair engine, which tries one market for each path through the target's code.

CrossHair runs Python on symbolic values, and solves for inputs that take each branch. So it can find the one capacity
that `if seats == 77` is waiting for. It only proposes markets, and plain Python judges them.

`by_crosshair.py` finds the paths. It runs in a process that has explored nothing before, because CrossHair's choices
depend on what its solver has already seen, and because a target may hang or die under it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from ....spec.markets.market import Market
from ....spec.text.errors import OutOfTime
from ...markets.space import Space
from ...result import MarketTest, NoAnswerInTime, Size
from ..shard import ShardRun

MOST_SYMBOLIC_SEATS = 100_000  # Right code may keep a slot for each seat, and CrossHair would ask for billions.
_NO_MARKET = (0, 0, 0)  # Every market is at least this large, so giving this up skips all later paths.


class PathRequest(NamedTuple):
    space: Space
    size: Size
    most_paths: int
    most_markets: float = inf
    deadline: float = inf

    @property
    def seconds(self) -> float:
        """A time limit in CPU seconds. It is generous: a path of a quick target takes about 0.04 s."""
        return 10 + 0.5 * min(self.most_paths, self.most_markets)


class Explored(NamedTuple):
    markets: list[Market]
    lost: int  # Paths that CrossHair could not follow, or on which it saw a failure that plain Python does not.
    finished: bool  # Every path was followed.
    timed_out: bool


Explorer = Callable[[MarketTest, PathRequest], Explored | None]  # None if its process died or hung.


@dataclass(frozen=True)
class Paths:
    """The paths that a test takes on markets of one size. The tally's `covered` is 1 if CrossHair took them all."""

    explorer: Explorer
    space: Space
    size: Size
    most: int
    optional: bool = False  # If CrossHair cannot run the target, the search goes on without it.
    engine = family = "crosshair"

    def run(self, shard_run: ShardRun) -> None:
        tally, allowance = shard_run.tally, shard_run.allowance
        if shard_run.is_too_large(_NO_MARKET):
            return
        request = PathRequest(self.space, self.size, self.most, allowance.runs, allowance.deadline)
        explored = self.explorer(shard_run.test, request)
        if explored:
            tally.lost_paths = explored.lost
            for market in explored.markets:
                shard_run.try_market(market)
                if tally.found:
                    return
            tally.covered = int(explored.finished and not tally.too_slow)
        if (explored is None or explored.timed_out) and shard_run.may_go_on():
            if not self.optional:
                raise OutOfTime("CrossHair cannot run this target: its process died or ran out of time")
            shard_run.give_up(_NO_MARKET, NoAnswerInTime())
