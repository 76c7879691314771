"""Names the mechanism that a wrong target really is, where many telling markets show it."""

from collections.abc import Callable, Iterator
from functools import partial
from random import Random

from ...impls import IMPLEMENTATIONS, MECHANISMS
from ...impls.mechanism import Mechanism
from ...impls.misreadings import misread, misreadings
from ...spec.markets.market import Market
from ...spec.rules.rule import Data
from ..markets.random_markets import random_market
from ..markets.space import Space
from ..result import Counterexample, SetAside
from ..search.limits import Clocks
from ..specs.catalogue import SPECS
from ..targets.function import Crash
from ..targets.process import Silent
from ..targets.target import BuiltIn, Target
from .runner import Trial

_MARKETS = 60
_TELLING = 10  # Of those, the fewest on which the answer must differ from the right one.
_MOST_DRAWS = 2500
Answer = Callable[[Market], object]


def _answer(target: Target, menus: bool, market: Market) -> object:
    return [target.menu(market, i) for i in market.preferences] if menus else target.matching(market)


def _misread_answer(right: Answer, way: Callable[[Data], Data], market: Market) -> object:
    return right(misread(market, way))


def _suspects(found: Counterexample, right: Mechanism, menus: bool, space: Space) -> Iterator[tuple[str, Answer]]:
    title = right.definition.title
    if menus and right.by_rejections:
        pitfall = "what applicant-proposing DA without her gives, where the institutions must propose"
        yield pitfall, partial(_answer, BuiltIn(IMPLEMENTATIONS["da.without-i"]), True)
    for row in () if menus else MECHANISMS.values():
        if all(row.knows(kind) for kind, _ in space.rules):
            yield row.definition.title, partial(_answer, BuiltIn(row), False)
    for how, way in misreadings(found.market).items():
        yield f"{title} {how}", partial(_misread_answer, partial(_answer, BuiltIn(right), menus), way)


def likeness(trial: Trial, found: Counterexample, clocks: Clocks) -> str | None:
    spec, space = trial.spec, trial.space
    if found.error is not None or spec.name not in SPECS or spec.extra == "matching" or space.ties:
        return None
    menus = spec.extra == "applicant"
    right = spec.mechanism or MECHANISMS["da"]
    theirs = partial(_answer, trial.runner.target(space, trial.runner.options.timeout), menus)
    try:
        here = theirs(found.market)
        for words, suspect in _suspects(found, right, menus, space):
            if suspect(found.market) != here:
                continue
            contrast = MECHANISMS["ipda"] if words == right.definition.title and not space.rules else right
            markets = _telling(suspect, partial(_answer, BuiltIn(contrast), menus), space)
            if markets and all(not clocks.have_run_out() and theirs(it) == suspect(it) for it in markets):
                return f"This is {words}: it gave that answer here and on {len(markets)} other markets."
    except (Crash, Silent, SetAside):
        pass
    return None


def _telling(suspect: Answer, right: Answer, space: Space) -> list[Market]:
    """Markets to compare on, the first of them ones where the suspect is not right. None if those are too rare."""
    rng = Random(0)
    telling, others = list[Market](), list[Market]()
    for _ in range(_MOST_DRAWS):
        market = random_market(rng, space, (rng.randint(4, 6), rng.randint(2, 4)))
        (telling if len(telling) < _TELLING and suspect(market) != right(market) else others).append(market)
        if len(telling) == _TELLING and len(telling) + len(others) >= _MARKETS:
            return [*telling, *others][:_MARKETS]
    return []
