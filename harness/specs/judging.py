"""Judging is pure: what is wrong on a market depends on the spec, the target's answers and nothing else."""

import re
from dataclasses import replace

from ...spec.markets.market import Market
from ..markets.space import Space
from ..result import Failure
from ..targets.function import Crash
from ..targets.target import Target
from .catalogue import Spec

_ADDRESS = re.compile(r" at 0x[0-9a-f]{6,}")  # In an object's default repr. It differs from run to run.


def judge(spec: Spec, target: Target, space: Space, market: Market) -> Failure | None:
    """Whatever times the target may raise Silent through this."""
    try:
        return _labelled(spec.test(target, space, market), spec)
    except Crash as crash:
        return _labelled(crash.failure, spec)


def judge_in_full(spec: Spec, target: Target, space: Space, market: Market) -> tuple[Failure | None, str | None]:
    """For one given market, which is worth more calls. With the failure comes a sentence on what was left out."""
    try:
        failure, left_out = spec.replay(target, space, market)
    except Crash as crash:
        failure, left_out = crash.failure, None
    return _labelled(failure, spec), left_out


def _labelled(failure: Failure | None, spec: Spec) -> Failure | None:
    if failure is None:
        return None
    error = failure.error and _ADDRESS.sub("", failure.error)
    return replace(failure, against=spec.name, reason=_ADDRESS.sub("", failure.reason), error=error)
