"""Names the mechanism that a wrong target really is, where many telling markets show it."""

from random import Random
from time import time

from ..hunt.generators import random_market
from ..hunt.result import Counterexample, SetAside
from ..hunt.space import Space
from ..impls import IMPLEMENTATIONS, MECHANISMS, traditional
from ..spec.market import Market, sides_of
from ..spec.mechanisms import RULES
from ..targets.function import Crash
from ..targets.process import Silent
from ..targets.target import BuiltIn, Target
from .specs import SPECS
from .trial import Trial

_MARKETS = 60
_TELLING = 10  # Of those, the fewest on which the spec must reject the answer.
_MOST_DRAWS = 1500


def likeness(trial: Trial, found: Counterexample, space: Space, deadline: float) -> str | None:
    if found.error is not None or found.against not in SPECS:
        return None
    sides = sides_of(found.market)
    if found.against == "da-menu" and found.applicant:
        pitfall = BuiltIn(IMPLEMENTATIONS["da.without-i"])
        i = found.applicant
        if sorted(pitfall.menu(found.market, i)) == found.actual and _is_like(trial, pitfall, found, space, deadline):
            return "This is what applicant-proposing DA without her gives; the institutions must propose."
    elif SPECS[found.against].extra is None:
        for name in MECHANISMS:
            other = BuiltIn(traditional(name))
            if other.row.run(sides) == found.actual and (agreed := _is_like(trial, other, found, space, deadline)):
                return f"This is {RULES[name].title}: it gave that matching here and on {agreed} other markets."
    return None


def _is_like(trial: Trial, other: BuiltIn, found: Counterexample, space: Space, deadline: float) -> int:
    """On how many markets the two were seen to agree, if that is enough to say so. Otherwise 0."""
    spec, rng = SPECS[found.against or ""], Random(0)

    def answers(target: Target, market: Market) -> object:
        return [target.menu(market, i) for i in market.preferences] if spec.extra else target.matching(market)

    telling, others = list[Market](), list[Market]()
    for _ in range(_MOST_DRAWS):
        market = random_market(rng, space, (4, rng.randint(3, 4)))
        (telling if len(telling) < _TELLING and spec.test(other, space, market) else others).append(market)
        if len(telling) == _TELLING and len(telling) + len(others) >= _MARKETS:
            break
    agreed = 0
    for market in (telling + others)[:_MARKETS] if len(telling) == _TELLING else ():
        if time() > deadline:
            break
        try:
            if answers(trial.target(trial.options.timeout), market) != answers(other, market):
                return 0
        except (Crash, Silent, SetAside):
            return 0
        agreed += 1
    return agreed if agreed >= 2 * _TELLING else 0
