"""Tests a property of mechanisms, such as strategyproofness, on one market and on edits of it.

The target is run on the market and on each edited market, and the property's formula compares the two matchings. For
`strategyproof`, an edit replaces one applicant's list by a lie, and the formula says that she does not gain. Up to 3x3,
every edit that could break the property is tried. On larger markets there are too many, so a search tries the likeliest
and some random ones.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from math import perm, prod
from random import Random
from typing import Any

from ...impls.world import world_of_algorithms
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
_DRAWS_PER_CHANGE = 3  # Random changes often repeat, so more are drawn than are wanted.
_MOST_COUNTED = 12  # 12 names already make over a billion lists, so there is no need to count further.
# Gives the changes to try on a market. Up to 3x3, those are all that could break the property.
Tries = Callable[[MechanismProperty, Sides, Matching], Iterator[Change]]


def _is_whole(sides: Sides) -> bool:
    """Whether the market is small enough to try every edit."""
    return max(len(side.agents) for side in sides) <= WHOLE


def _few(agents: Sequence[str]) -> Sequence[str]:
    return agents if len(agents) <= SMALL else (agents[0], agents[-1])


def _better(sides: Sides, matching: Matching, a: str) -> tuple[str, ...]:
    """The institutions that the applicant prefers to her match."""
    truth = tuple(sides.preferences.read(a))
    return truth[: truth.index(own)] if (own := matching[a]) else truth


def _unsatisfied(sides: Sides, matching: Matching) -> list[str]:
    """The applicants who do not get their first choice. Only they can gain by lying."""
    return [a for a in matching if _better(sides, matching, a)]


def _reports(truth: tuple[str, ...], aims: Sequence[str]) -> Iterator[tuple[str, ...]]:
    """Reports that put one of the `aims` first, alone or followed by the true list, and one shuffled list."""
    for y in aims:
        yield from ((y,), (y, *(z for z in truth if z != y)))
    yield tuple(Random(len(truth)).sample(truth, len(truth)))


def _lies(sides: Sides, matching: Matching) -> Iterator[Change]:
    institutions = sides.priorities.agents
    for a in _few(_unsatisfied(sides, matching)):
        truth, better = tuple(sides.preferences.read(a)), _better(sides, matching, a)
        if len(institutions) <= WHOLE:
            lies = world_of_algorithms(sides)["Preference"]
        else:
            # Aim for the institutions that she only just missed.
            aims = better[-3:] if len(institutions) <= SMALL else better[-1:]
            lies = [*_reports(truth, aims), better, (*better, *reversed(truth[len(better) :]))]
        yield from (Change((a, lie), {a: lie}) for lie in dict.fromkeys(lies) if lie != truth)


def _joint_lies(sides: Sides, matching: Matching) -> Iterator[Change]:
    if _is_whole(sides):
        yield from deviations.joint_lies(sides, _unsatisfied(sides, matching))
        return
    yield from (change._replace(values=()) for change in _lies(sides, matching))
    yield from _random_joint_lies(sides, matching, _RANDOM_CHANGES)


def _random_joint_lies(sides: Sides, matching: Matching, number: int) -> Iterator[Change]:
    unsatisfied, rng = _unsatisfied(sides, matching), Random(0)
    for _ in range(number if len(unsatisfied) > 1 else 0):
        lies: dict[str, tuple[str, ...]] = {}
        for a in rng.sample(unsatisfied, rng.choice((2, 2, len(unsatisfied)))):
            aim = rng.choice(_better(sides, matching, a))
            lies[a] = rng.choice(list(_reports(tuple(sides.preferences.read(a)), [aim])))
        yield Change((), lies)


def _every_rise(sides: Sides, matching: Matching) -> list[Change]:
    """Every way to move one matched applicant higher in one institution's list, or to add her to it."""
    rises: list[Change] = []
    for h in sides.priorities.agents:
        truth = tuple(sides.priorities.read(h))
        for a in filter(matching.get, matching):
            rest = tuple(b for b in truth if b != a)
            lifted = ((*rest[:at], a, *rest[at:]) for at in range(truth.index(a) if a in truth else len(rest) + 1))
            rises += (Change((h, report), {}, {h: report}) for report in lifted)
    return rises


def _rises(sides: Sides, matching: Matching) -> Iterator[Change]:
    rises = _every_rise(sides, matching)
    return iter(rises if _is_whole(sides) else Random(0).sample(rises, min(len(rises), _RANDOM_CHANGES)))


def _random_reports(edit: Edit, sides: Sides, matching: Matching, number: int) -> Iterator[Change]:
    """Up to `number` distinct random changes."""
    rng, seen = Random(str(matching)), set[tuple[Any, ...]]()
    for _ in range(_DRAWS_PER_CHANGE * number):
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
    """Random values for an edit's variables. A list is mostly a small change to someone's true list."""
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


_TRIES = {Suspects.LIES: _lies, Suspects.JOINT_LIES: _joint_lies, Suspects.RISES: _rises}
# About how many changes of each kind are tried on a small random market. bench/judging.py counts them.
_USUAL_TRIES = {Suspects.ANY: 25, Suspects.LIES: 15, Suspects.JOINT_LIES: 50, Suspects.RISES: 12}
_USUAL_AGENTS = 4  # On one side of such a market.


def usual_calls(prop: MechanismProperty) -> int:
    """Roughly how often the property calls the target on a small random market."""
    if prop.edit is None:
        return 1
    # The market itself is asked about twice, to make sure that the target is not random.
    return 2 + (_USUAL_TRIES[prop.broken_by] if is_sampled(prop.edit) else _USUAL_AGENTS)


def is_sampled(edit: Edit) -> bool:
    """Whether there are too many such edits to try them all past 3x3. That is so for edits of lists."""
    return edit.touches.isdisjoint({"seats", "applicants"})


def tries(prop: MechanismProperty, sides: Sides, matching: Matching) -> Iterator[Change]:
    """The changes that a search tries on this market, where the target's answer was `matching`."""
    assert prop.edit
    if not is_sampled(prop.edit):
        return prop.edit.every(sides)
    if prop.broken_by is not Suspects.ANY:
        return _TRIES[prop.broken_by](sides, matching)
    return prop.edit.every(sides) if _is_whole(sides) else _random_reports(prop.edit, sides, matching, _RANDOM_CHANGES)


def _count_values(variable: Term, sides: Sides) -> int:
    """How many values the variable can take in this market."""
    n, m = (len(side.agents) for side in sides)
    if isinstance(variable, Applicant | Institution):
        return n if isinstance(variable, Applicant) else m
    names = min(m if isinstance(variable, Preference) else n, _MOST_COUNTED)
    return sum(perm(names, length) for length in range(names + 1))


def _every_try(prop: MechanismProperty, sides: Sides, matching: Matching, most: int) -> Iterable[Change] | None:
    """Every change that could break the property, or None if there are more than `most`."""
    assert prop.edit
    unsatisfied, reports = _unsatisfied(sides, matching), _count_values(deviations.r, sides)
    match prop.broken_by:
        case Suspects.LIES | Suspects.JOINT_LIES if not unsatisfied:
            return ()
        case Suspects.LIES if len(unsatisfied) * reports <= most:
            return (Change((a, lie), {a: lie}) for lie in rankings(sides.priorities.agents) for a in unsatisfied)
        case Suspects.JOINT_LIES if reports ** len(unsatisfied) <= most:
            return deviations.joint_lies(sides, unsatisfied)
        case Suspects.RISES:
            return _every_rise(sides, matching)  # There are under 2,000 at 12x12.
        case Suspects.ANY if prod(_count_values(v, sides) for v in prop.edit.variables) <= most:
            return prop.edit.every(sides)
        case _:
            return None


def _more_tries(prop: MechanismProperty, sides: Sides, matching: Matching, number: int) -> Iterator[Change]:
    """Further random changes, for a replay that cannot afford them all."""
    assert prop.edit
    if prop.broken_by is not Suspects.JOINT_LIES:
        return _random_reports(prop.edit, sides, matching, number)
    alone = (change._replace(values=()) for change in _random_reports(deviations.LIE, sides, matching, number // 2))
    return chain(alone, _random_joint_lies(sides, matching, number // 2))


def _formula_failure(prop: MechanismProperty, sides: Sides, *values: object) -> Failure | None:
    """Evaluates the property's formula on these values, and words a case in which it is false."""
    world = world_of_algorithms(sides)
    case = None if prop.holds(world, sides, *values) else prop.failing_case(world, sides, *values)
    if case is None:
        return None
    return Failure(printable(prop.failure_sentence.format_map(case)), case.get("i", case.get("a")))


def replayed(prop: MechanismProperty, target: Target, space: Space, market: Market) -> Replayed:
    """Tries the edits that a search would, and then all the others if it can afford them."""
    is_whole = True

    def thoroughly(prop: MechanismProperty, sides: Sides, matching: Matching) -> Iterator[Change]:
        nonlocal is_whole
        yield from tries(prop, sides, matching)
        if not _is_whole(sides):
            every = _every_try(prop, sides, matching, replay_limits.most_calls(market))
            is_whole = every is not None
            yield from _more_tries(prop, sides, matching, replay_limits.samples(market)) if every is None else every

    failure = find_failure(prop, target, space, market, thoroughly)
    return Replayed(failure) if is_whole else replay_limits.in_part(failure, "edits", market)


def find_failure(
    prop: MechanismProperty, target: Target, space: Space, market: Market, edits: Tries = tries
) -> Failure | None:
    """Tests one market, by default with the edits of a search. Raises Unsteady if the target is random."""
    sides = sides_of(market)
    if prop.domain.one_seat and any(seats != 1 for seats in market.capacities.values()):
        return None
    matching = target.matching(market)
    if failure := reasons.impossible(sides, matching, mutual=False):
        return replace(failure, actual=matching)
    if prop.edit is None:
        failure = _formula_failure(prop, sides, Pairs(matching.items()))
        return failure and replace(failure, actual=matching)
    require_steady(target.matching, market, matching)
    outside = inside = False
    for change in edits(prop, sides, matching):
        other = changed(market, change)
        try:
            if not space.allows(other):
                raise SetAside
            if failure := _on_the_edit(prop, target, market, matching, change, other):
                return replace(failure, other=other)
        except SetAside:
            outside = True
        else:
            inside = inside or other != market
    if outside and not inside and max(size_of(market)) > WHOLE:  # No edit was compared, so this is no evidence.
        raise SetAside
    return None


def _on_other_market(failure: Failure, change: Change) -> Failure:
    where = printable(f"That is on the other market, in which {change}.")
    return replace(failure, reason=f"{failure.reason} {where}")


def _on_the_edit(
    prop: MechanismProperty, target: Target, market: Market, before: Matching, change: Change, other: Market
) -> Failure | None:
    try:
        after = target.matching(other)
    except Crash as crash:
        return _on_other_market(crash.failure, change)
    values = Pairs(before.items()), sides_of(other), Pairs(after.items()), *change.values
    if failure := reasons.impossible(sides_of(other), after, mutual=False):
        failure = _on_other_market(failure, change)
    elif failure := _formula_failure(prop, sides_of(market), *values):
        require_steady(target.matching, market, before, BEFORE_A_FAILURE)
        require_steady(target.matching, other, after, BEFORE_A_FAILURE)
        moved = tuple((a, h) for a, h in after.items() if h and h != before[a])
        failure = replace(failure, reason=f"{deviation(change, before, after)} {failure.reason}", marked=moved)
    return failure and replace(failure, expected=after, actual=before)
