"""The table of specs. Each turns a target into a property of a market."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from random import Random
from typing import Any

from ..hunt.lazy import each
from ..hunt.result import Failure
from ..hunt.space import Space, require_room_for
from ..impls import MECHANISMS
from ..impls.by_rule import ipda_by_rule
from ..impls.choices import favourite
from ..impls.mechanism import Mechanism
from ..spec import judge
from ..spec.demands import DEMANDS, Demand
from ..spec.domain import ANY_RULE, SMALL_ENOUGH_FOR_A_FORMULA, Domain
from ..spec.edits import reporting
from ..spec.lists import Matching, Sides
from ..spec.market import Market, sides_of, size_of
from ..spec.properties import PROPERTIES, Property
from ..spec.rules import KINDS
from ..spec.terms import subterms
from ..spec.values import rankings
from ..spec.vocabulary import Agent
from ..targets.function import Crash
from ..targets.own_formula import own_formula
from ..targets.own_mechanism import outcome
from ..targets.programs import Function
from ..targets.target import Target
from ..targets.user_code import load_function, name_of
from ..text.errors import BadInput, NotApplicable
from ..text.quoting import listing, printable, quoted, suggestion
from . import reasons, reference
from .deviations import breach, is_sampled, usual_calls
from .own_property import own_property
from .reference import WHOLE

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
    compares: bool = False  # Its verdict compares two of the target's answers.
    samples: bool = False  # Past 3x3, `test` tries only some cases on each market.
    costly: bool = False  # Nothing bounds the calls that `test` makes on one market.
    needs_order: bool = False  # The answer depends on the order of the keys.
    touches: frozenset[str] = frozenset()  # What it edits.

    def knows(self, kind: str) -> bool:
        """It takes markets with rules of this kind."""
        return self.domain.knows(kind)

    def replay(self, target: Target, space: Space, market: Market) -> tuple[Failure | None, str | None]:
        """The failure, and a sentence on what was left out, if anything was."""
        return self.test(target, space, market), None


def space_for(asked: Space, spec: Spec, keys: Sequence[str] | None) -> Space:
    """What was asked for, as far as the spec and the target's parameters allow. A command has no `keys`."""
    taken = [(name, None) for name, kind in KINDS.items() if keys and kind.keys[0] in keys]
    for name, _ in asked.rules:
        if keys is not None and (name, None) not in taken:
            raise BadInput(
                f"--rules: has {KINDS[name].title}, but the target has no parameter {' or '.join(KINDS[name].keys)}"
            )
    wanted = asked.rules or taken
    rules = tuple(rule for rule in wanted if spec.knows(rule[0]))
    if len(rules) < len(asked.rules) or (wanted and not rules):
        kind = next(name for name, _ in wanted if not spec.knows(name))
        raise NotApplicable(f"--against: {spec.name} does not support {KINDS[kind].title}")
    if rules and "owners" in asked.assumed:
        raise BadInput("--assume owners: a housing market has plain seats")
    n, m = map(min, asked.limit, spec.domain.largest)
    space = replace(asked, limit=(n, m), rules=rules, ties=spec.domain.ties, numeric_names=not spec.needs_order)
    has_seats = keys is None or "capacities" in keys or any(KINDS[name].carry_seats for name, _ in rules)
    if not has_seats or spec.domain.one_seat:
        space = space.assuming("one-seat")
    require_room_for(spec.touches, spec.name, space)
    return space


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
    failure = reasons.first_of(row.violations(sides, matching), sides, row.words) if row.violations else None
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
        partial(_menu, row.name),
        _by(row.menus_by[0].name) if row.menus_by else "judged by the compiled spec",
        row.domain if row.menus_by else replace(row.domain, largest=(reference.SMALL, reference.SMALL)),
        extra="applicant",
        mechanism=row,
        calls=_MENUS_ASKED,
        needs_order=row.definition.by_order_of_keys,
    )


def _of_property(row: Property) -> Spec:
    returns = f"any {row.adjective} matching{'' if row.always_exists else ', or None if there is none'}"
    spec = Spec(row.name, returns, partial(_quality, row), _DIRECT, row.domain)
    if row.always_exists and row.violations:
        return spec
    domain = replace(row.domain, largest=SMALL_ENOUGH_FOR_A_FORMULA)
    return replace(spec, judged="judged by the spec, with an oracle for whether any exists", domain=domain)


def _of_demand(demand: Demand) -> Spec:
    edit, domain = demand.edit, demand.domain
    samples = bool(edit and is_sampled(edit))
    judged = f"every edit {_FULLY}" if samples else "judged by the compiled spec"
    if domain.one_seat:
        judged += ", on the markets with one seat each"
    ranged_over = [*demand.formula.free, *(v for part in subterms(demand.formula) for v in part.binds)]
    if any(not isinstance(v, Agent) and v not in set(demand.given) for v in ranged_over):
        domain = replace(domain, largest=_FOR_EVERY_MATCHING)
    return Spec(
        demand.name,
        "the matching of a mechanism with this property",
        partial(breach, demand),
        judged,
        domain,
        calls=usual_calls(demand),
        compares=edit is not None,
        samples=samples,
        touches=demand.touches,
    )


def _of_own_menus(name: str) -> Spec:
    mechanism = Function(load_function(name), None)
    keys = mechanism.keys or ()
    return Spec(
        f"{name}-menu",
        "a menu",
        partial(_own_menu, name, mechanism),
        "judged by every report",
        Domain(rules=lambda kind: kind.keys[0] in keys, one_seat="capacities" not in keys, largest=_FOR_EVERY_REPORT),
        extra="applicant",
        calls=_MENUS_ASKED,
        needs_order=True,
    )


def _of_own_property(name: str, prop: Callable[..., Any]) -> Spec:
    test = partial(own_property, prop)
    return Spec(name, "any matching", test, "judged by your own property", calls=_CALLS_OF_A_PROPERTY, costly=True)


_IS_STABLE = Spec(
    "is-stable",
    "whether a matching is stable",
    _checker,
    f"every matching {_FULLY}",
    extra="matching",
    calls=_MATCHINGS_SHOWN,
    samples=True,
)
SPECS = {
    spec.name: spec
    for spec in (
        *map(_of_mechanism, MECHANISMS.values()),
        *map(_of_property, PROPERTIES.values()),
        *(_of_demand(demand) for demand in DEMANDS.values() if not demand.row),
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
