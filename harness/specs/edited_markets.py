"""Holds a target to a property of mechanisms, on one market and on some edits of it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from math import perm, prod
from random import Random
from typing import Any

from ...impls.world import implemented
from ...spec import deviations
from ...spec.deviations import Change, Edit
from ...spec.logic.terms import Term
from ...spec.logic.values import Pairs, rankings
from ...spec.markets.edits import changed
from ...spec.markets.lists import Matching, Sides
from ...spec.markets.market import Market, sides_of, size_of
from ...spec.mechanism_properties import MechanismProperty, Suspects
from ...spec.text.quoting import printable
from ...spec.violations import deviation
from ...spec.vocabulary import Applicant, Institution, Preference
from ..markets.space import Space
from ..result import Failure, SetAside
from ..targets.function import Crash
from ..targets.target import Target
from . import reasons, replay_limits
from .replay_limits import Replayed
from .right_answers import SMALL, WHOLE
from .steadiness import BEFORE_A_FAILURE, require_steady

_RANDOM_CHANGES = 24  # On each market past 3x3. More markets show more faults than more changes to one do.
_DRAWS_FOR_EACH = 3
_MOST_COUNTED = 12  # So many names make a billion lists, which is too many however many more there are.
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
    if _is_whole(sides):
        yield from deviations.joint_lies(sides, _wanting(sides, matching))
        return
    yield from (change._replace(values=()) for change in _lies(edit, sides, matching))
    yield from _random_joint_lies(sides, matching, _RANDOM_CHANGES)


def _random_joint_lies(sides: Sides, matching: Matching, number: int) -> Iterator[Change]:
    wanting, rng = _wanting(sides, matching), Random(0)
    for _ in range(number if len(wanting) > 1 else 0):
        lies: dict[str, tuple[str, ...]] = {}
        for a in rng.sample(wanting, rng.choice((2, 2, len(wanting)))):
            aim = rng.choice(_better(sides, matching, a))
            lies[a] = rng.choice(list(_reports(tuple(sides.preferences.read(a)), [aim])))
        yield Change((), lies)


def _every_rise(sides: Sides, matching: Matching) -> list[Change]:
    rises: list[Change] = []
    for h in sides.priorities.agents:
        truth = tuple(sides.priorities.read(h))
        for a in filter(matching.get, matching):
            rest = tuple(b for b in truth if b != a)
            lifted = ((*rest[:at], a, *rest[at:]) for at in range(truth.index(a) if a in truth else len(rest) + 1))
            rises += (Change((h, report), {}, {h: report}) for report in lifted)
    return rises


def _rises(edit: Edit, sides: Sides, matching: Matching) -> Iterator[Change]:
    rises = _every_rise(sides, matching)
    return iter(rises if _is_whole(sides) else Random(0).sample(rises, min(len(rises), _RANDOM_CHANGES)))


def _any_reports(edit: Edit, sides: Sides, matching: Matching) -> Iterator[Change]:
    return edit.every(sides) if _is_whole(sides) else _random_reports(edit, sides, matching, _RANDOM_CHANGES)


def _random_reports(edit: Edit, sides: Sides, matching: Matching, number: int) -> Iterator[Change]:
    """Up to so many different ones. A small market has few, so it takes more draws than that."""
    rng, seen = Random(str(matching)), set[tuple[Any, ...]]()
    for _ in range(_DRAWS_FOR_EACH * number):
        values = tuple(_random_values(edit.variables, sides, matching, rng))
        if values not in seen:
            seen.add(values)
            yield deviations.change_to(edit.result, edit.variables, sides, values)
        if len(seen) == number:
            return


def _nearby(truth: tuple[str, ...], rng: Random) -> list[tuple[str, ...]]:
    """The list cut short, without one entry, and with that entry one place lower."""
    at = rng.randrange(len(truth) or 1)
    above, entry, below = truth[:at], truth[at : at + 1], truth[at + 1 :]
    return [above, above + below, above + below[:1] + entry + below[1:]]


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
            yield rng.choice([*_reports(truth, aims), *_nearby(truth, rng)])


_TRIES: dict[Suspects, Tries] = {
    Suspects.ANY: _any_reports,
    Suspects.LIES: _lies,
    Suspects.JOINT_LIES: _joint_lies,
    Suspects.RISES: _rises,
}
# About how many of each are tried on a small random market. bench/judging.py counts them.
_USUAL_TRIES = {Suspects.ANY: 25, Suspects.LIES: 15, Suspects.JOINT_LIES: 50, Suspects.RISES: 12}
_USUAL_AGENTS = 4  # On one side of such a market.


def usual_calls(demand: MechanismProperty) -> int:
    """Of the target, on a small random market."""
    if demand.edit is None:
        return 1
    return 2 + (_USUAL_TRIES[demand.broken_by] if is_sampled(demand.edit) else _USUAL_AGENTS)


def is_sampled(edit: Edit) -> bool:
    """Past 3x3, there are too many such changes to try all."""
    return edit.touches.isdisjoint({"seats", "applicants"})


def tries(demand: MechanismProperty, sides: Sides, matching: Matching) -> Iterator[Change]:
    assert demand.edit
    if not is_sampled(demand.edit):
        return demand.edit.every(sides)
    return _TRIES[demand.broken_by](demand.edit, sides, matching)


def _how_many(variable: Term, sides: Sides) -> int:
    """The values that it can have."""
    n, m = (len(side.agents) for side in sides)
    if isinstance(variable, Applicant | Institution):
        return n if isinstance(variable, Applicant) else m
    names = min(m if isinstance(variable, Preference) else n, _MOST_COUNTED)
    return sum(perm(names, length) for length in range(names + 1))


def _every_try(demand: MechanismProperty, sides: Sides, matching: Matching, most: int) -> Iterable[Change] | None:
    """Every change that could break the property, or None if there are more than `most`."""
    assert demand.edit
    wanting, reports = _wanting(sides, matching), _how_many(deviations.r, sides)
    match demand.broken_by:
        case Suspects.LIES | Suspects.JOINT_LIES if not wanting:
            return ()
        case Suspects.LIES if len(wanting) * reports <= most:
            return (Change((a, lie), {a: lie}) for lie in rankings(sides.priorities.agents) for a in wanting)
        case Suspects.JOINT_LIES if reports ** len(wanting) <= most:
            return deviations.joint_lies(sides, wanting)
        case Suspects.RISES:
            return _every_rise(sides, matching)  # There are under 2,000 at 12x12.
        case Suspects.ANY if prod(_how_many(v, sides) for v in demand.edit.variables) <= most:
            return demand.edit.every(sides)
        case _:
            return None


def _more_tries(demand: MechanismProperty, sides: Sides, matching: Matching, number: int) -> Iterator[Change]:
    assert demand.edit
    if demand.broken_by is not Suspects.JOINT_LIES:
        return _random_reports(demand.edit, sides, matching, number)
    alone = (change._replace(values=()) for change in _random_reports(deviations.LIE, sides, matching, number // 2))
    return chain(alone, _random_joint_lies(sides, matching, number // 2))


def _moral(demand: MechanismProperty, sides: Sides, *values: object) -> Failure | None:
    world = implemented(sides)
    case = None if demand.holds(world, sides, *values) else demand.failing_case(world, sides, *values)
    if case is None:
        return None
    return Failure(printable(demand.failure_sentence.format_map(case)), case.get("i", case.get("a")))


def breach(demand: MechanismProperty, target: Target, space: Space, market: Market) -> Failure | None:
    """What a search finds on this market. Raises Unsteady."""
    return _breach(demand, target, space, market, partial(tries, demand, sides_of(market)))


def replayed(demand: MechanismProperty, target: Target, space: Space, market: Market) -> Replayed:
    """For a property whose edits a search only samples. It tries those, and then all the others if it can."""
    sides, is_whole = sides_of(market), True

    def thoroughly(matching: Matching) -> Iterator[Change]:
        nonlocal is_whole
        yield from tries(demand, sides, matching)
        if not _is_whole(sides):
            every = _every_try(demand, sides, matching, replay_limits.most_calls(market))
            is_whole = every is not None
            yield from _more_tries(demand, sides, matching, replay_limits.samples(market)) if every is None else every

    failure = _breach(demand, target, space, market, thoroughly)
    return Replayed(failure) if is_whole else replay_limits.in_part(failure, "edits", market)


def _breach(
    demand: MechanismProperty,
    target: Target,
    space: Space,
    market: Market,
    edits: Callable[[Matching], Iterator[Change]],
) -> Failure | None:
    sides = sides_of(market)
    if demand.domain.one_seat and any(seats != 1 for seats in market.capacities.values()):
        return None
    matching = target.matching(market)
    if failure := reasons.impossible(sides, matching, mutual=False):
        return replace(failure, actual=matching)
    if demand.edit is None:
        failure = _moral(demand, sides, Pairs(matching.items()))
        return failure and replace(failure, actual=matching)
    require_steady(target.matching, market, matching)
    outside = inside = False
    for change in edits(matching):
        other = changed(market, change)
        try:
            if not space.allows(other):
                raise SetAside
            if failure := _on_the_edit(demand, target, market, matching, change, other):
                return replace(failure, other=other)
        except SetAside:
            outside = True
        else:
            inside = inside or other != market
    if outside and not inside and max(size_of(market)) > WHOLE:  # Nothing was compared, so it is no evidence.
        raise SetAside
    return None


def _where(change: Change) -> str:
    return printable(f"That is on the other market, in which {change}.")


def _on_the_edit(
    demand: MechanismProperty, target: Target, market: Market, before: Matching, change: Change, other: Market
) -> Failure | None:
    sides = sides_of(market)
    try:
        after = target.matching(other)
    except Crash as crash:
        return replace(crash.failure, reason=f"{crash.failure.reason} {_where(change)}")
    if failure := reasons.impossible(sides_of(other), after, mutual=False):
        failure = replace(failure, reason=f"{failure.reason} {_where(change)}")
    elif failure := _moral(demand, sides, Pairs(before.items()), sides_of(other), Pairs(after.items()), *change.values):
        require_steady(target.matching, market, before, BEFORE_A_FAILURE)
        require_steady(target.matching, other, after, BEFORE_A_FAILURE)
        moved = tuple((a, h) for a, h in after.items() if h and h != before[a])
        failure = replace(failure, reason=f"{deviation(change, before, after)} {failure.reason}", marked=moved)
    return failure and replace(failure, expected=after, actual=before)
