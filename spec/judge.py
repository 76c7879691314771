"""The definitions, compiled, as plain tests of one matching on one market. None of them searches."""

from collections.abc import Mapping
from typing import Any

from . import definitions, vocabulary
from .certificates import CERTIFIED, trade_free
from .evaluate import compiled
from .lists import Matching, Sides
from .mechanisms import trading_cycles
from .memo import memo
from .terms import Formula, Term, variable
from .values import Pairs, world_of

_m, _i, _t = (variable(vocabulary.Market, "m"), variable(vocabulary.Applicant, "i"), variable(vocabulary.Schedule, "t"))
_mu, _nu = variable(vocabulary.Matching, "mu"), variable(vocabulary.Matching, "nu")
_STABLE, _EFFICIENT = definitions.stable(_m, _mu), trade_free(_m, _mu)
_NO_REGRET = definitions.no_regret(_m, _i, _mu, _nu)


def _holds(formula: Formula, sides: Sides, matching: Matching, more: Mapping[Term, Any] = {}) -> bool:
    return compiled(formula, _m, _mu, *more)(world_of(sides), sides, Pairs(matching.items()), *more.values())


def is_stable(sides: Sides, matching: Matching) -> bool:
    return _holds(_STABLE, sides, matching)


def is_efficient(sides: Sides, matching: Matching) -> bool:
    return _holds(_EFFICIENT, sides, matching)


def no_regret(sides: Sides, applicant: str, truthful: Matching, lying: Matching) -> bool:
    return _holds(_NO_REGRET, sides, truthful, {_i: applicant, _nu: Pairs(lying.items())})


@memo
def _outcome(mechanism: str) -> Formula:
    return trading_cycles(_m, _mu, _t) if mechanism == "ttc" else CERTIFIED[mechanism](_m, _mu)


def is_outcome(mechanism: str, sides: Sides, matching: Matching, rounds: Mapping[str, int] = {}) -> bool:
    """For `ttc`, `rounds` must say when each applicant leaves. It is checked, not trusted."""
    return _holds(_outcome(mechanism), sides, matching, {_t: rounds})
