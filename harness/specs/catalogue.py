"""The table of specs. Each turns a target into a property of a market.

Judging is pure: what is wrong on a market depends on the spec, the target's answers and nothing else.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, product
from math import prod
from random import Random
from typing import Any

from ...impls import MECHANISMS
from ...impls.choices import favourite
from ...impls.da.by_rule import ipda_by_rule
from ...impls.mechanism import Mechanism
from ...oracles import compiled_spec
from ...spec.domain import ANY_RULE, SMALL_ENOUGH_FOR_A_FORMULA, Domain
from ...spec.logic.terms import subterms
from ...spec.logic.values import rankings
from ...spec.markets.edits import reporting
from ...spec.markets.lists import Matching, Sides
from ...spec.markets.market import Market, sides_of, size_of
from ...spec.matching_properties import MATCHING_PROPERTIES, MatchingProperty
from ...spec.mechanism_properties import MECHANISM_PROPERTIES, MechanismProperty
from ...spec.rules import RULE_FORMATS
from ...spec.text.errors import BadInput, NotApplicable
from ...spec.text.quoting import listing, printable, quoted, suggestion
from ...spec.vocabulary import Agent
from ..markets.lazy import each
from ..markets.space import Space, require_room_for
from ..result import Failure
from ..targets.function import Crash
from ..targets.own_formula import own_formula
from ..targets.own_mechanism import outcome
from ..targets.programs import Function
from ..targets.target import Target
from ..targets.user_code import load_function, name_of
from . import edited_markets, own_property, reasons, replay_limits, right_answers
from .edited_markets import breach, is_sampled, usual_calls
from .replay_limits import Replayed
from .right_answers import WHOLE
from .steadiness import BEFORE_A_FAILURE, require_steady

_BY_ENUMERATION = 15  # The weight of a judge that goes through every report or every matching.
_FOR_EVERY_REPORT = (6, 4)  # Four institutions give each applicant 65 reports.
_FOR_EVERY_MATCHING = (4, 4)  # Such a market has 625 matchings.
# About how often a spec calls the target on a small random market. bench/judging.py counts them.
_MENUS_ASKED = 4
_MATCHINGS_SHOWN = 10
_CALLS_OF_A_PROPERTY = 30  # A user's own is taken to cost what a built-in one about an edit does.


@dataclass(frozen=True)
class Spec:
    name: str
    returns: str
    test: Callable[[Target, Space, Market], Failure | None]
    judged: str  # For the scope: by what, and how fully.
    domain: Domain = ANY_RULE
    extra: str | None = None  # What the target is given besides the market.
    mechanism: Mechanism | None = None  # The one whose matching or menus it asks for.
    calls: int = 1  # Of the target, roughly, on a small market.
    weight: int = 1  # What it costs to judge one answer, roughly, in such calls.
    samples: bool = False  # Past 3x3, `test` tries only some cases on each market.
    costly: bool = False  # Nothing bounds the calls that `test` makes on one market.
    needs_order: bool = False  # The answer depends on the order of the keys.
    touches: frozenset[str] = frozenset()  # What it edits.
    thorough: Callable[[Target, Space, Market], Replayed] | None = None  # All that `test` tries, and more.

    def knows(self, kind: str) -> bool:
        """It takes markets with rules of this kind."""
        return self.domain.knows(kind)

    def replay(self, target: Target, space: Space, market: Market) -> tuple[Failure | None, str | None]:
        """Tries every case where it can. Gives the failure, and otherwise a sentence on what was left out, if any."""
        return self.thorough(target, space, market) if self.thorough else (self.test(target, space, market), None)


def space_for(asked: Space, spec: Spec, keys: Sequence[str] | None) -> Space:
    """What was asked for, as far as the spec and the target's parameters allow. A command has no `keys`."""
    taken = [(name, None) for name, kind in RULE_FORMATS.items() if keys and kind.key in keys]
    for name, _ in asked.rules:
        if keys is not None and (name, None) not in taken:
            raise BadInput(
                f"--rules: has {RULE_FORMATS[name].title}, but the target has no parameter "
                + " or ".join(RULE_FORMATS[name].parameters)
            )
    wanted = asked.rules or taken
    rules = tuple(rule for rule in wanted if spec.knows(rule[0]))
    if len(rules) < len(asked.rules) or (wanted and not rules):
        kind = next(name for name, _ in wanted if not spec.knows(name))
        raise NotApplicable(f"--against: {spec.name} does not support {RULE_FORMATS[kind].title}")
    if rules and "owners" in asked.assumed:
        raise BadInput("--assume owners: a housing market has plain seats")
    n, m = map(min, asked.limit, spec.domain.largest)
    space = replace(asked, limit=(n, m), rules=rules, ties=spec.domain.ties, numeric_names=not spec.needs_order)
    has_seats = keys is None or "capacities" in keys or any(RULE_FORMATS[name].encode_capacities for name, _ in rules)
    if not has_seats or spec.domain.one_seat:
        space = space.assuming("one-seat")
    require_room_for(spec.touches, spec.name, space)
    return space


def _some_applicants(market: Market) -> Sequence[str]:
    applicants = sides_of(market).preferences.agents
    if len(applicants) <= right_answers.SMALL:
        return each(market, applicants)
    return applicants[0], applicants[len(applicants) // 2], applicants[-1]


def _outcome(mechanism: str, target: Target, space: Space, market: Market) -> Failure | None:
    actual, expected = target.matching(market), right_answers.outcome(mechanism, sides_of(market))
    if actual == expected:
        return None
    right_answers.require_ruled_out(mechanism, sides_of(market), expected, actual)
    return reasons.wrong_outcome(mechanism, sides_of(market), expected, actual)


def _some_menus(mechanism: str, target: Target, space: Space, market: Market) -> Failure | None:
    return _menus(mechanism, target, market, _some_applicants(market))


def _every_menu(mechanism: str, target: Target, space: Space, market: Market) -> Replayed:
    applicants, most = (
        list(dict.fromkeys([*_some_applicants(market), *market.preferences])),
        replay_limits.most_calls(market),
    )
    failure = _menus(mechanism, target, market, applicants[:most])
    return Replayed(failure) if len(applicants) <= most else replay_limits.in_part(failure, "applicants", market)


def _menus(mechanism: str, target: Target, market: Market, applicants: Sequence[str]) -> Failure | None:
    sides = sides_of(market)
    for i in applicants:
        try:
            actual = target.menu(market, i)
        except Crash as crash:
            return replace(crash.failure, applicant=i)
        if actual != (expected := right_answers.menu(mechanism, sides, i)):
            return reasons.wrong_menu(mechanism, sides, i, expected, actual)
    return None


def _flaw(row: MatchingProperty, sides: Sides, matching: Matching) -> Failure | None:
    """The spec decides on a small market, and the direct check on a large one."""
    small = right_answers.is_small(sides) or row.violations is None
    if small and compiled_spec.has(row.name, sides, matching):
        return None
    failure = reasons.first_of(row.violations(sides, matching), sides, row.words) if row.violations else None
    return failure or (Failure(f"The matching is not {row.adjective}.") if small else None)


def _quality(row: MatchingProperty, target: Target, space: Space, market: Market) -> Failure | None:
    sides = sides_of(market)
    actual = target.matching(market) if row.always_exists else target.matching_if_any(market)
    if actual is None:
        example = right_answers.some_matching(row.name, sides)
        reason = f"It answers that no matching is {row.adjective}, but the expected one is."
        return None if example is None else Failure(reason, expected=example)
    failure = _flaw(row, sides, actual)
    if failure is None:
        return None
    exists = row.always_exists or right_answers.some_matching(row.name, sides) is not None
    expected = f"any {row.adjective} matching" if exists else f"None, since no matching is {row.adjective}"
    return replace(failure, expected=expected, actual=actual)


def _own_menus(name: str, mechanism: Function, target: Target, space: Space, market: Market) -> Failure | None:
    """The menus of a user's mechanism, from every report."""
    run, reports = partial(outcome, name, mechanism), rankings(list(market.priorities))
    truthful = run(market)
    require_steady(run, market, truthful, who=name)
    for i in _some_applicants(market):
        lies = (reporting(market, i, report) for report in reports)
        outcomes = [(lie, run(lie)) for lie in lies if space.allows(lie)]
        expected = {h for _, matching in outcomes if (h := matching[i])}
        try:
            failure = _own_menu(name, target, market, i, truthful[i], expected)
        except Crash as crash:
            return replace(crash.failure, applicant=i)
        if failure:
            for asked, answer in [(market, truthful), *outcomes]:
                require_steady(run, asked, answer, BEFORE_A_FAILURE, name)
            return failure
    return None


def _own_menu(name: str, target: Target, market: Market, i: str, own: str | None, expected: set[str]) -> Failure | None:
    if own != favourite(sides_of(market).preferences, i, expected):
        reason = f"{name} does not give {i} her favourite from her menu, so it has no menu description."
        return Failure(printable(reason), i, sorted(expected), own)
    actual = target.menu(market, i)
    for h in sorted(actual ^ expected):
        words = "is missing from {i}'s menu: some" if h in expected else "is not on {i}'s menu: no"
        reason = f"{h} {words.format(i=i)} report wins it for her."
        return Failure(printable(reason), i, sorted(expected), sorted(actual), marked=((i, h),))
    return None


def _choices(market: Market) -> list[list[str | None]]:
    """For each applicant: nothing, and each that she lists and that lists her."""
    priorities = sides_of(market).priorities
    lists = market.preferences.items()
    return [[None, *(h for h in entries if priorities.score(h, a) is not None)] for a, entries in lists]


def _every_matching(market: Market) -> Iterator[Matching]:
    return (dict(zip(market.preferences, choice, strict=True)) for choice in product(*_choices(market)))


def _nearly_stable(market: Market, changes: int) -> Iterator[Matching]:
    """Some mechanisms' matchings, and so many that are one move or one swap away from a stable one."""
    sides, rng = sides_of(market), Random(0)
    stable = [MECHANISMS["da"].run(sides), ipda_by_rule(*sides)]
    yield from stable
    if not sides.priorities.rules:
        yield from (MECHANISMS[name].run(sides) for name in ("ttc", "boston"))
    for _ in range(changes):
        near, a, b = dict(rng.choice(stable)), *rng.choices(list(market.preferences), k=2)
        near[a], near[b] = rng.choice([(near[b], near[a]), (None, near[a]), (None, near[b])])
        yield near


def _some_matchings(market: Market) -> Iterator[Matching]:
    if max(size_of(market)) <= WHOLE:
        return _every_matching(market)
    return _nearly_stable(market, 8 if right_answers.is_small(sides_of(market)) else 2)


def _some_verdicts(target: Target, space: Space, market: Market) -> Failure | None:
    return _verdicts(target, market, _some_matchings(market))


def _every_verdict(target: Target, space: Space, market: Market) -> Replayed:
    if prod(map(len, _choices(market))) <= replay_limits.most_calls(market):
        return Replayed(_verdicts(target, market, chain(_some_matchings(market), _every_matching(market))))
    # More changes begin with the same ones that a search makes.
    failure = _verdicts(target, market, _nearly_stable(market, replay_limits.samples(market)))
    return replay_limits.in_part(failure, "matchings", market)


def _verdicts(target: Target, market: Market, candidates: Iterable[Matching]) -> Failure | None:
    """A checker is asked only about matchings that keep to the seats and the lists."""
    for matching in candidates:
        if reasons.impossible(sides_of(market), matching):
            continue
        try:
            said = target.is_stable(market, matching)
        except Crash as crash:
            return replace(crash.failure, matching=matching)
        flaw = _flaw(MATCHING_PROPERTIES["stable"], sides_of(market), matching)
        if said and flaw:
            reason = f"It calls the matching stable, but {flaw.reason}"
            return replace(flaw, reason=reason, expected=False, actual=True, matching=matching)
        if not said and not flaw:
            reason = "It calls the matching unstable, but whoever an applicant prefers does not list her, or gives"
            return Failure(
                f"{reason} the seats that she may have to applicants with a better claim.",
                None,
                True,
                False,
                matching=matching,
            )
    return None


def _by(large: str) -> str:
    return f"judged by the compiled spec up to {right_answers.SMALL}x{right_answers.SMALL}, and by {large} beyond"


_DIRECT, _FULLY = _by("a direct check"), f"up to {WHOLE}x{WHOLE}, and some beyond"


def _of_mechanism(row: Mechanism) -> Spec:
    return Spec(
        row.name,
        f"the matching of {row.definition.title}",
        partial(_outcome, row.name),
        _by(f"{row.name}.traditional"),
        row.domain,
        mechanism=row,
        needs_order=row.definition.by_order_of_keys,
    )


def _of_menus(row: Mechanism) -> Spec:
    return Spec(
        f"{row.name}-menu",
        f"an applicant's menu under {row.definition.title}",
        partial(_some_menus, row.name),
        _by(row.menus_by[0].name) if row.menus_by else "judged by the compiled spec",
        row.domain if row.menus_by else replace(row.domain, largest=(right_answers.SMALL, right_answers.SMALL)),
        extra="applicant",
        mechanism=row,
        calls=_MENUS_ASKED,
        needs_order=row.definition.by_order_of_keys,
        thorough=partial(_every_menu, row.name),
    )


def _of_property(row: MatchingProperty) -> Spec:
    returns = f"any {row.adjective} matching{'' if row.always_exists else ', or None if there is none'}"
    spec = Spec(row.name, returns, partial(_quality, row), _DIRECT, row.domain)
    if row.always_exists and row.violations:
        return spec
    domain = replace(row.domain, largest=SMALL_ENOUGH_FOR_A_FORMULA)
    return replace(spec, judged="judged by the spec, with an oracle for whether any exists", domain=domain)


def _of_demand(demand: MechanismProperty) -> Spec:
    edit, domain = demand.edit, demand.domain
    samples = bool(edit and is_sampled(edit))
    judged = f"every edit {_FULLY}" if samples else "judged by the compiled spec"
    if domain.one_seat:
        judged += ", on the markets with one seat each"
    ranged_over = [*demand.formula.free, *(v for part in subterms(demand.formula) for v in part.binds)]
    enumerates = any(not isinstance(v, Agent) and v not in set(demand.given) for v in ranged_over)
    if enumerates:
        domain = replace(domain, largest=_FOR_EVERY_MATCHING)
    return Spec(
        demand.name,
        "the matching of a mechanism with this property",
        partial(breach, demand),
        judged,
        domain,
        calls=usual_calls(demand),
        weight=_BY_ENUMERATION if enumerates and not demand.matching_property else 1,
        samples=samples,
        touches=demand.touches,
        thorough=partial(edited_markets.replayed, demand) if samples else None,
    )


def _of_own_menus(name: str) -> Spec:
    mechanism = Function(load_function(name), None)
    keys = mechanism.keys or ()
    return Spec(
        f"{name}-menu",
        "a menu",
        partial(_own_menus, name, mechanism),
        "judged by every report",
        Domain(rules=lambda kind: kind.key in keys, one_seat="capacities" not in keys, largest=_FOR_EVERY_REPORT),
        extra="applicant",
        calls=_MENUS_ASKED,
        weight=_BY_ENUMERATION,
        needs_order=True,
    )


def _of_own_property(name: str, prop: Callable[..., Any]) -> Spec:
    return Spec(
        name,
        "any matching",
        partial(own_property.own_property, prop),
        "judged by your own property",
        calls=_CALLS_OF_A_PROPERTY,
        costly=True,
        thorough=partial(own_property.replayed, prop),
    )


_IS_STABLE = Spec(
    "is-stable",
    "whether a matching is stable",
    _some_verdicts,
    f"every matching {_FULLY}",
    extra="matching",
    calls=_MATCHINGS_SHOWN,
    samples=True,
    thorough=_every_verdict,
)
SPECS = {
    spec.name: spec
    for spec in (
        *map(_of_mechanism, MECHANISMS.values()),
        *map(_of_property, MATCHING_PROPERTIES.values()),
        *(_of_demand(demand) for demand in MECHANISM_PROPERTIES.values() if not demand.matching_property),
        *(_of_menus(row) for row in MECHANISMS.values() if row.strategyproof),
        _IS_STABLE,
    )
}


def find(against: str | Callable[..., Any]) -> Spec:
    if isinstance(against, str) and ":" in against and against.endswith("-menu"):
        return _of_own_menus(against.removesuffix("-menu"))
    if callable(against) or ":" in against:
        prop = against if callable(against) else load_function(against)
        if demand := own_formula(name_of(against), prop):
            spec = _of_demand(demand)
            return replace(spec, judged=f"{spec.judged}; understood as {demand.statement}")
        return _of_own_property(name_of(against), prop)
    if against not in SPECS:
        hint = suggestion(against, SPECS) or f"; use path.py:function or one of {listing(SPECS, 30)}"
        raise BadInput(f"--against: {quoted(against)} is not a spec{hint}")
    return SPECS[against]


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
