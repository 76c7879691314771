"""The table of specs. Each turns a target into a property of a market."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from random import Random
from typing import Any

from ..hunt.lazy import each
from ..hunt.result import Failure, Size
from ..hunt.space import NO_LIMIT, Space
from ..impls import MECHANISMS
from ..impls.by_rule import ipda_by_rule
from ..impls.choices import favourite
from ..impls.mechanism import Mechanism
from ..spec import judge
from ..spec.demands import DEMANDS, Demand
from ..spec.edits import reporting
from ..spec.lists import Matching, Sides
from ..spec.market import Market, sides_of, size_of
from ..spec.properties import PROPERTIES, Property
from ..spec.rules import KINDS
from ..spec.terms import subterms
from ..spec.values import rankings
from ..spec.vocabulary import Agent
from ..spec.wording import as_instability, sentence
from ..targets.function import Crash
from ..targets.own_formula import own_formula
from ..targets.own_mechanism import outcome
from ..targets.programs import Function
from ..targets.target import Target
from ..targets.user_code import load_function, name_of
from ..text.errors import BadInput
from ..text.quoting import listing, printable, quoted, suggestion
from . import reasons, reference
from .deviations import breach, is_sampled
from .own_property import own_property
from .reference import WHOLE

_FOR_AN_ORACLE = (12, 12)
_FOR_EVERY_REPORT = (6, 4)
_FOR_EVERY_MATCHING = (4, 4)


@dataclass(frozen=True)
class Spec:
    name: str
    returns: str
    test: Callable[[Target, Space, Market], Failure | None]
    judged: str  # For the scope: by what, and how fully.
    extra: str | None = None  # What the target is given besides the market.
    samples: bool = False  # Past 3x3, `test` tries only some cases on each market.
    costly: bool = False  # Nothing bounds the calls that `test` makes on one market.
    knows: Callable[[str], bool] = lambda kind: True  # The kinds of rules that it supports.
    ties: bool = False  # It is about lists with ties that nothing breaks.
    needs_order: bool = False  # The answer depends on the order of the keys.
    limit: Size = NO_LIMIT
    one_seat: bool = False  # It says nothing of other markets.
    touches: frozenset[str] = frozenset()  # What it edits.


def _some_applicants(market: Market) -> Sequence[str]:
    applicants = sides_of(market).preferences.agents
    if len(applicants) <= reference.SMALL:
        return each(market, applicants)
    return applicants[0], applicants[len(applicants) // 2], applicants[-1]


def _outcome(mechanism: str, target: Target, space: Space, market: Market) -> Failure | None:
    actual, expected = target.matching(market), reference.outcome(mechanism, sides_of(market))
    return None if actual == expected else reasons.wrong_outcome(mechanism, sides_of(market), expected, actual)


def _menu(mechanism: str, target: Target, space: Space, market: Market) -> Failure | None:
    sides = sides_of(market)
    for i in _some_applicants(market):
        try:
            actual = target.menu(market, i)
        except Crash as crash:
            return replace(crash.failure, applicant=i)
        if actual != (expected := reference.menu(mechanism, sides, i)):
            return reasons.wrong_menu(mechanism, sides, i, expected, actual)
    return None


def _flaw(row: Property, sides: Sides, matching: Matching) -> Failure | None:
    """The spec decides on a small market, and the direct check on a large one."""
    small = reference.is_small(sides) or row.violations is None
    if small and judge.has(row.name, sides, matching):
        return None
    words = as_instability if row.name.endswith("stable") else sentence
    failure = reasons.first_of(row.violations(sides, matching), sides, words) if row.violations else None
    return failure or (Failure(f"The matching is not {row.adjective}.") if small else None)


def _quality(row: Property, target: Target, space: Space, market: Market) -> Failure | None:
    sides = sides_of(market)
    actual = target.matching(market) if row.always_exists else target.matching_if_any(market)
    if actual is None:
        example = reference.some_matching(row.name, sides)
        reason = f"It answers that no matching is {row.adjective}, but the expected one is."
        return None if example is None else Failure(reason, expected=example)
    failure = _flaw(row, sides, actual)
    if failure is None:
        return None
    exists = row.always_exists or reference.some_matching(row.name, sides) is not None
    expected = f"any {row.adjective} matching" if exists else f"None, since no matching is {row.adjective}"
    return replace(failure, expected=expected, actual=actual)


def _own_menu(name: str, mechanism: Function, target: Target, space: Space, market: Market) -> Failure | None:
    """The menus of a user's mechanism, from every report."""
    sides, reports = sides_of(market), rankings(list(market.priorities))
    for i in _some_applicants(market):
        lies = (reporting(market, i, report) for report in reports)
        expected = {h for lie in lies if space.allows(lie) and (h := outcome(name, mechanism, lie)[i])}
        own = outcome(name, mechanism, market)[i]
        if own != favourite(sides.preferences, i, expected):
            reason = f"{name} does not give {i} her favourite from her menu, so it has no menu description."
            return Failure(printable(reason), i, sorted(expected), own)
        try:
            actual = target.menu(market, i)
        except Crash as crash:
            return replace(crash.failure, applicant=i)
        for h in sorted(actual ^ expected):
            words = "is missing from {i}'s menu: some" if h in expected else "is not on {i}'s menu: no"
            reason = f"{h} {words.format(i=i)} report wins it for her."
            return Failure(printable(reason), i, sorted(expected), sorted(actual), marked=((i, h),))
    return None


def _matchings(market: Market) -> Iterator[Matching]:
    """Within capacities and mutually acceptable: all of them, or some that are stable or nearly so."""
    sides, rng = sides_of(market), Random(0)
    if max(size_of(market)) <= WHOLE:
        choices = product(*([None, *entries] for entries in market.preferences.values()))
        candidates = [dict(zip(market.preferences, choice, strict=True)) for choice in choices]
    else:
        candidates = [MECHANISMS["da"].run(sides), ipda_by_rule(*sides)]
        if not sides.priorities.rules:
            candidates += [MECHANISMS[name].run(sides) for name in ("ttc", "boston")]
        for _ in range(8 if reference.is_small(sides) else 2):
            near, a, b = dict(rng.choice(candidates[:2])), *rng.choices(list(market.preferences), k=2)
            near[a], near[b] = rng.choice([(near[b], near[a]), (None, near[a]), (None, near[b])])
            candidates.append(near)
    return (matching for matching in candidates if not reasons.impossible(sides, matching))


def _checker(target: Target, space: Space, market: Market) -> Failure | None:
    for matching in _matchings(market):
        try:
            said = target.is_stable(market, matching)
        except Crash as crash:
            return replace(crash.failure, matching=matching)
        flaw = _flaw(PROPERTIES["stable"], sides_of(market), matching)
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
    return f"judged by the compiled spec up to {reference.SMALL}x{reference.SMALL}, and by {large} beyond"


_DIRECT, _FULLY = _by("a direct check"), f"up to {WHOLE}x{WHOLE}, and some beyond"


def _of_mechanism(row: Mechanism) -> Spec:
    spec = Spec(
        row.name, f"the matching of {row.definition.title}", partial(_outcome, row.name), _by(f"{row.name}.traditional")
    )
    return replace(spec, knows=row.knows, needs_order=row.definition.by_order_of_keys)


def _of_menus(row: Mechanism) -> Spec:
    returns = f"an applicant's menu under {row.definition.title}"
    judged = _by(row.menus_by[0].name) if row.menus_by else "judged by the compiled spec"
    spec = Spec(f"{row.name}-menu", returns, partial(_menu, row.name), judged, "applicant")
    limit = NO_LIMIT if row.menus_by else (reference.SMALL, reference.SMALL)
    return replace(spec, knows=row.knows, needs_order=row.definition.by_order_of_keys, limit=limit)


def _of_property(row: Property) -> Spec:
    returns = f"any {row.adjective} matching{'' if row.always_exists else ', or None if there is none'}"
    spec = Spec(row.name, returns, partial(_quality, row), _DIRECT, knows=lambda kind: row.any_rule, ties=row.with_ties)
    if row.always_exists and row.violations:
        return spec
    return replace(spec, judged="judged by the spec, with an oracle for whether any exists", limit=_FOR_AN_ORACLE)


def _of_demand(demand: Demand) -> Spec:
    edit, test = demand.edit, partial(breach, demand)
    samples = bool(edit and is_sampled(edit))
    judged = f"every edit {_FULLY}" if samples else "judged by the compiled spec"
    if demand.one_seat:
        judged += ", on the markets with one seat each"
    ranged_over = [*demand.formula.free, *(v for part in subterms(demand.formula) for v in part.binds)]
    limit = NO_LIMIT if demand.name == "strategyproof" else _FOR_AN_ORACLE
    if any(not isinstance(v, Agent) and v not in set(demand.given) for v in ranged_over):
        limit = _FOR_EVERY_MATCHING
    spec = Spec(
        demand.name,
        "the matching of a mechanism with this property",
        test,
        judged,
        samples=samples,
        knows=lambda kind: demand.any_rule,
    )
    return replace(spec, limit=limit, one_seat=demand.one_seat, touches=demand.touches)


def _of_own_menus(name: str) -> Spec:
    mechanism = Function(load_function(name), None)
    keys = mechanism.keys or ()
    test, judged = partial(_own_menu, name, mechanism), "judged by every report"
    spec = Spec(f"{name}-menu", "a menu", test, judged, "applicant", knows=lambda kind: KINDS[kind].keys[0] in keys)
    return replace(spec, needs_order=True, limit=_FOR_EVERY_REPORT, one_seat="capacities" not in keys)


SPECS = {
    spec.name: spec
    for spec in (
        *map(_of_mechanism, MECHANISMS.values()),
        *map(_of_property, PROPERTIES.values()),
        *(_of_demand(demand) for demand in DEMANDS.values() if not demand.row),
        *(_of_menus(row) for row in MECHANISMS.values() if row.strategyproof),
        Spec("is-stable", "whether a matching is stable", _checker, f"every matching {_FULLY}", "matching", True),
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
        return Spec(
            name_of(against), "any matching", partial(own_property, prop), "judged by your own property", costly=True
        )
    if against not in SPECS:
        hint = suggestion(against, SPECS) or f"; use path.py:function or one of {listing(SPECS, 30)}"
        raise BadInput(f"--against: {quoted(against)} is not a spec{hint}")
    return SPECS[against]
