"""Has CrossHair run a property on a market whose scores and seats are symbolic integers.

CrossHair gets nowhere with symbolic lists of names, so a list is the order of one score for each name.
"""

from __future__ import annotations

import sys
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from importlib import import_module
from inspect import Signature
from math import inf
from operator import le, lt
from random import Random
from time import process_time, time
from typing import Any, NamedTuple

from ....spec.markets.contents import Frozen, Queried
from ....spec.markets.lists import NO_RULES, Sides
from ....spec.markets.market import Market, market_of, numbered, parts_of
from ....spec.text.errors import BadInput, NoConclusion
from ...markets.assumptions import ASSUMPTIONS
from ...markets.lazy import unwatched
from ...markets.random_markets import random_market
from ...markets.space import Space
from ...result import MarketTest, SetAside, Size, attempt
from .crosshair_paths import MOST_SYMBOLIC_SEATS, Explored, PathRequest

crosshair: Any = import_module("crosshair.core_and_libs")  # Also registers its models of Python's types.
_core: Any = import_module("crosshair.core")
_statespace: Any = import_module("crosshair.statespace")
_tracers: Any = import_module("crosshair.tracers")
_smt: Any = _statespace.smt
_options: Any = import_module("crosshair.options")
_BY_FILTER = ("mutual", "nonempty", "enough-seats", "owners")  # The other assumptions are built in.
Number = Callable[[str], int]


def _integer(name: str) -> int:
    with crosshair.NoTracing():
        return crosshair.proxy_for_type(int, name)


def _seats(number: int, fewest: int) -> int:
    """The bounds are told to the solver, since a test of them would add a path for each that fails."""
    with unwatched():
        if type(number) is int:  # CrossHair now and then picks a value at once.
            return min(max(number, fewest), MOST_SYMBOLIC_SEATS)
    for bound in (fewest <= number, number <= MOST_SYMBOLIC_SEATS):
        _statespace.context_statespace().add(bound)
    return number


def _decide(compare: Callable[[int, int], bool], x: int, y: int) -> bool:
    """From code that CrossHair is not following."""
    if type(x) is type(y) is int:
        return compare(x, y)
    with _tracers.ResumedTracing():
        return bool(compare(x, y))


class _Score:
    """Of two equal numbers, the earlier name's is better."""

    def __init__(self, number: int, position: int) -> None:
        self.number = number
        self.position = position
        self.beats: dict[int, bool] = {position: False}

    def __lt__(self, other: _Score) -> bool:
        with unwatched():
            if other.position not in self.beats:
                wins = _decide(le if self.position < other.position else lt, self.number, other.number)
                self.beats[other.position] = wins
                other.beats[self.position] = not wins
            return self.beats[other.position]


class _Lists:
    """`number` gives the integer of each name, whether that is symbolic or not.

    CrossHair is slow to follow code, so it is shown each question about a list once, and none of this class.
    """

    rules = NO_RULES

    def __init__(
        self, sides: tuple[Sequence[str], Sequence[str]], complete: bool, number: Number, seats: Mapping[str, int] = {}
    ) -> None:
        self.agents, self.others = sides
        self.complete = complete
        self.number = number
        self.capacities = seats
        self.scores: dict[tuple[str, str], _Score | None] = {}

    def seats(self, owner: str) -> int:
        return self.capacities.get(owner, 1)

    def score(self, owner: str, other: str) -> _Score | None:
        """A negative number is unlisted."""
        with unwatched():
            if (owner, other) not in self.scores:
                number = self.number(f"{owner}_{other}")
                listed = self.complete or not _decide(lt, number, 0)
                self.scores[owner, other] = _Score(number, self.others.index(other)) if listed else None
            return self.scores[owner, other]

    def read(self, owner: str) -> Iterator[str]:
        given: list[str] = []
        while (best := self._best(owner, given)) is not None:
            given.append(best)
            yield best

    def _best(self, owner: str, given: list[str]) -> str | None:
        with unwatched():
            scores = {name: score for name in self.others if name not in given and (score := self.score(owner, name))}
            return min(scores, key=scores.__getitem__, default=None)


def _market(space: Space, size: Size, number: Number) -> Market:
    applicants, institutions = numbered(*size)
    fewest = space.seats(1)[0]
    seats = Frozen([(h, 1 if "one-seat" in space.assumed else _seats(number(h), fewest)) for h in institutions])
    preferences = _Lists((applicants, institutions), "complete-preferences" in space.assumed, number)
    priorities = _Lists((institutions, applicants), "complete-priorities" in space.assumed, number, seats)
    return market_of(Queried(Sides(preferences, priorities), seats))


def _values_on_this_path(integers: Mapping[str, Any]) -> dict[str, int]:
    """Asks CrossHair's solver. Having CrossHair realise them would add a branch for every other value."""
    with crosshair.NoTracing():
        model = _statespace.context_statespace().witness()
        return {name: _value(model, integer) for name, integer in integers.items()}


def _value(model: Any, integer: Any) -> int:
    return integer if type(integer) is int else _smt.to_python(_smt.model_eval(model, integer.var))


class _Path(NamedTuple):
    values: dict[str, int] | None  # None where it leaves the space.
    passed: bool = True


def _follow(prop: MarketTest, question: PathRequest, timeouts: list[object], _arguments: object) -> _Path:
    """Runs under CrossHair."""
    integers: dict[str, int] = {}

    def number(name: str) -> int:
        integers[name] = _integer(name)
        return integers[name]

    try:
        market = _market(question.space, question.size, number)
        if not all(ASSUMPTIONS[name].holds(market) for name in _BY_FILTER if name in question.space.assumed):
            return _Path(None)
        passed = prop(market) is None
    except SetAside:
        passed = True
    except _statespace.PathTimeout as timeout:
        timeouts.append(timeout)
        raise
    return _Path(_values_on_this_path(integers), passed)


def _as_found(_space: object, _before: object, _after: object, path: object, error: object, _stack: object) -> object:
    return error or path


def _fails_plainly(prop: MarketTest, market: Market) -> bool:
    """Whoever asked runs the market again, and reports whatever is raised."""
    try:
        return attempt(prop, market) is not None
    except (BadInput, NoConclusion):
        return True


def explore(prop: MarketTest, question: PathRequest) -> Explored:
    """A market for each path, up to the first that fails. CrossHair misreads some Python, so that is confirmed."""
    space, size = question.space, question.size
    # One plain call first, so that imports and caches do not make the first path differ from the rest.
    _fails_plainly(prop, random_market(Random(0), space, size))
    options = _options.DEFAULT_OPTIONS.overlay(
        per_condition_timeout=inf,
        per_path_timeout=20 * question.seconds,  # The solver takes this by the wall clock, so it must be far longer.
        max_iterations=question.most_paths,
        max_uninteresting_iterations=sys.maxsize,
    )
    tree, timeouts = _statespace.RootNode(), list[object]()
    follow = partial(_follow, prop, question, timeouts)
    paths = _core.explore_paths(follow, Signature(), options, tree, _as_found, lambda: None)
    markets: list[Market] = []
    followed, backstop = 0, process_time() + question.seconds
    for path in paths:
        if isinstance(path, _Path) and path.values is None:
            followed += 1
        elif isinstance(path, _Path):
            markets.append(market_of(parts_of(_market(space, size, defaultdict(int, path.values or {}).__getitem__))))
            fails = _fails_plainly(prop, markets[-1])
            followed += path.passed or fails
            if fails or len(markets) >= question.most_markets:
                break
        if process_time() > backstop or time() >= question.deadline:
            timeouts.append(None)
            break
    lost = paths.iterations - followed
    return Explored(markets, lost, finished=paths.exhausted and not lost, timed_out=bool(timeouts))
