"""The CrossHair engine's shard. CrossHair only proposes markets, one for each path, and plain Python judges them.

`by_crosshair.py` finds the paths. It runs in a process that has explored nothing before, because CrossHair's
choices depend on what its solver has already seen, and because a target may hang or die under it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from ....spec.markets.market import Market
from ....spec.text.errors import OutOfTime
from ...markets.space import Space
from ...result import MarketTest, NoAnswerInTime, Size
from ..shard import Trying

MOST_SYMBOLIC_SEATS = 100_000  # Right code may keep a slot for each seat, and CrossHair would ask for billions.
_NO_MARKET = (0, 0, 0)  # If even this is too slow, the whole family is given up.


class PathRequest(NamedTuple):
    space: Space
    size: Size
    most_paths: int
    most_markets: float = inf
    deadline: float = inf

    @property
    def seconds(self) -> float:
        """A backstop, by the process's own clock. A path of a quick target takes about 0.04 s."""
        return 10 + 0.5 * min(self.most_paths, self.most_markets)


class Explored(NamedTuple):
    markets: list[Market]
    lost: int  # Paths that CrossHair could not follow, or on which it saw a failure that plain Python does not.
    finished: bool  # These are all the paths, and none was lost.
    timed_out: bool


Explorer = Callable[[MarketTest, PathRequest], Explored | None]  # None if its process died or hung.


@dataclass(frozen=True)
class Paths:
    """The paths that a property takes on markets of one size. `covered` is 1 if CrossHair took all."""

    explorer: Explorer
    space: Space
    size: Size
    most: int
    optional: bool = False  # The search can do without it.
    engine = family = "crosshair"

    def run(self, trying: Trying) -> None:
        tally, allowance = trying.tally, trying.allowance
        if trying.is_too_large(_NO_MARKET):
            return
        question = PathRequest(self.space, self.size, self.most, allowance.runs, allowance.deadline)
        explored = self.explorer(trying.prop, question)
        if explored:
            tally.lost_paths = explored.lost
            for market in explored.markets:
                trying.one(market)
                if tally.found:
                    return
            tally.covered = int(explored.finished and not tally.too_slow)
        if (explored is None or explored.timed_out) and trying.may_go_on():
            if not self.optional:
                raise OutOfTime("CrossHair cannot run this target: its process died or ran out of time")
            trying.give_up(_NO_MARKET, NoAnswerInTime())
