"""Holds a target to a property of mechanisms, on one market and on some edits of it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from random import Random
from typing import Any

from ..hunt.result import Failure, SetAside
from ..hunt.space import Space
from ..impls.world import implemented
from ..spec import changes
from ..spec.changes import Change, Edit
from ..spec.demands import Demand, Suspects
from ..spec.edits import changed
from ..spec.lists import Matching, Sides
from ..spec.market import Market, sides_of, size_of
from ..spec.terms import Term
from ..spec.values import Pairs
from ..spec.vocabulary import Applicant, Institution, Preference
from ..spec.wording import deviation
from ..targets.function import Crash
from ..targets.target import Target
from ..text.quoting import printable
from . import reasons
from .reference import SMALL, WHOLE

_RANDOM_CHANGES = 24
Tries = Callable[[Edit, Sides, Matching], Iterator[Change]]  # Up to 3x3, every change that could break the property.


def _is_whole(sides: Sides) -> bool:
    return max(len(side.agents) for side in sides) <= WHOLE


def _few(agents: Sequence[str]) -> Sequence[str]:
    return agents if len(agents) <= SMALL else (agents[0], agents[-1])


def _better(sides: Sides, matching: Matching, a: str) -> tuple[str, ...]:
    truth = tuple(sides.preferences.read(a))
    return truth[: truth.index(own)] if (own := matching[a]) else truth


def _wanting(sides: Sides, matching: Matching) -> list[str]:
    return [a for a in matching if _better(sides, matching, a)]


def _reports(truth: tuple[str, ...], aims: Sequence[str]) -> Iterator[tuple[str, ...]]:
    """Some that put one of the aims first, and one in a random order."""
    for y in aims:
        yield from ((y,), (y, *(z for z in truth if z != y)))
    yield tuple(Random(len(truth)).sample(truth, len(truth)))


def _lies(edit: Edit, sides: Sides, matching: Matching) -> Iterator[Change]:
    institutions = sides.priorities.agents
    for a in _few(_wanting(sides, matching)):
        truth, better = tuple(sides.preferences.read(a)), _better(sides, matching, a)
        if len(institutions) <= WHOLE:
            lies = implemented(sides)["Preference"]
        else:
            aims = better[-3:] if len(institutions) <= SMALL else better[-1:]
            lies = [*_reports(truth, aims), better, (*better, *reversed(truth[len(better) :]))]
        yield from (Change((a, lie), {a: lie}) for lie in dict.fromkeys(lies) if lie != truth)


def _joint_lies(edit: Edit, sides: Sides, matching: Matching) -> Iterator[Change]:
    wanting, rng = _wanting(sides, matching), Random(0)
    if _is_whole(sides):
        yield from changes.joint_lies(sides, wanting)
        return
    yield from (change._replace(values=()) for change in _lies(edit, sides, matching))
    for _ in range(_RANDOM_CHANGES if len(wanting) > 1 else 0):
        lies: dict[str, tuple[str, ...]] = {}
        for a in rng.sample(wanting, rng.choice((2, 2, len(wanting)))):
            aim = rng.choice(_better(sides, matching, a))
            lies[a] = rng.choice(list(_reports(tuple(sides.preferences.read(a)), [aim])))
        yield Change((), lies)


def _rises(edit: Edit, sides: Sides, matching: Matching) -> Iterator[Change]:
    rises: list[Change] = []
    for h in sides.priorities.agents:
        truth = tuple(sides.priorities.read(h))
        for a in filter(matching.get, matching):
            rest = tuple(b for b in truth if b != a)
            lifted = ((*rest[:at], a, *rest[at:]) for at in range(truth.index(a) if a in truth else len(rest) + 1))
            rises += (Change((h, report), {}, {h: report}) for report in lifted)
    return iter(rises if _is_whole(sides) else Random(0).sample(rises, min(len(rises), _RANDOM_CHANGES)))


def _any_reports(edit: Edit, sides: Sides, matching: Matching) -> Iterator[Change]:
    if _is_whole(sides):
        yield from edit.every(sides)
        return
    rng = Random(str(matching))
    for _ in range(_RANDOM_CHANGES):
        values = tuple(_random_values(edit.variables, sides, matching, rng))
        yield changes.change_to(edit.result, edit.variables, sides, values)


def _random_values(variables: Sequence[Term], sides: Sides, matching: Matching, rng: Random) -> Iterator[Any]:
    """A list is mostly a small change of someone's true one."""
    a = rng.choice(sides.preferences.agents)
    h = rng.choice(sides.priorities.agents)
    for v in variables:
        if isinstance(v, Applicant):
            yield (a := rng.choice(sides.preferences.agents))
        elif isinstance(v, Institution):
            yield (h := rng.choice(sides.priorities.agents))
        else:
            own, others = sides if isinstance(v, Preference) else sides[::-1]
            truth = tuple(own.read(a if isinstance(v, Preference) else h))
            partners = [matching[a]] if isinstance(v, Preference) else [b for b in matching if matching[b] == h]
            aims = [*filter(None, partners), rng.choice(others.agents)]
            yield rng.choice([*_reports(truth, aims), truth[: rng.randint(0, len(truth))]])


_TRIES: dict[Suspects, Tries] = {
    Suspects.ANY: _any_reports,
    Suspects.LIES: _lies,
    Suspects.JOINT_LIES: _joint_lies,
    Suspects.RISES: _rises,
}
# About how many of each are tried on a small random market. bench/judging.py counts them.
_USUAL_TRIES = {Suspects.ANY: 30, Suspects.LIES: 15, Suspects.JOINT_LIES: 80, Suspects.RISES: 12}
_USUAL_AGENTS = 4  # On one side of such a market.


def usual_calls(demand: Demand) -> int:
    """Of the target, on a small random market."""
    if demand.edit is None:
        return 1
    return 2 + (_USUAL_TRIES[demand.broken_by] if is_sampled(demand.edit) else _USUAL_AGENTS)


def is_sampled(edit: Edit) -> bool:
    """Past 3x3, there are too many such changes to try all."""
    return edit.touches.isdisjoint({"seats", "applicants"})


def tries(demand: Demand, sides: Sides, matching: Matching) -> Iterator[Change]:
    assert demand.edit
    if not is_sampled(demand.edit):
        return demand.edit.every(sides)
    return _TRIES[demand.broken_by](demand.edit, sides, matching)


def _moral(demand: Demand, sides: Sides, *values: object) -> Failure | None:
    world = implemented(sides)
    case = None if demand.holds(world, sides, *values) else demand.failing_case(world, sides, *values)
    if case is None:
        return None
    return Failure(printable(demand.moral.format_map(case)), case.get("i", case.get("a")))


def breach(demand: Demand, target: Target, space: Space, market: Market) -> Failure | None:
    sides = sides_of(market)
    if demand.domain.one_seat and any(seats != 1 for seats in market.capacities.values()):
        return None
    matching = target.matching(market)
    if failure := reasons.impossible(sides, matching, mutual=False):
        return replace(failure, actual=matching)
    if demand.edit is None:
        failure = _moral(demand, sides, Pairs(matching.items()))
        return failure and replace(failure, actual=matching)
    outside = inside = 0
    for change in tries(demand, sides, matching):
        other = changed(market, change)
        try:
            if not space.allows(other):
                raise SetAside
            if failure := _on_the_edit(demand, target, sides, matching, change, other):
                return replace(failure, other=other)
        except SetAside:
            outside += 1
        else:
            inside += other != market
    if outside and not inside and max(size_of(market)) > WHOLE:  # Nothing was compared, so it is no evidence.
        raise SetAside
    return None


def _on_the_edit(
    demand: Demand, target: Target, sides: Sides, before: Matching, change: Change, other: Market
) -> Failure | None:
    where = printable(f"That is on the other market, in which {change}.")
    try:
        after = target.matching(other)
    except Crash as crash:
        return replace(crash.failure, reason=f"{crash.failure.reason} {where}")
    if failure := reasons.impossible(sides_of(other), after, mutual=False):
        failure = replace(failure, reason=f"{failure.reason} {where}")
    elif failure := _moral(demand, sides, Pairs(before.items()), sides_of(other), Pairs(after.items()), *change.values):
        moved = tuple((a, h) for a, h in after.items() if h and h != before[a])
        failure = replace(failure, reason=f"{deviation(change, before, after)} {failure.reason}", marked=moved)
    return failure and replace(failure, expected=after, actual=before)
