"""The table of what may be demanded of a mechanism. `check`, `table`, `exists` and claims read these formulas."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property
from itertools import product
from typing import Any

from . import deviations
from .definitions import gains, lifted, no_regret, unmoved, wants
from .deviations import Edit, edited, h, i, m
from .domain import ANY_RULE, SMALL_ENOUGH_FOR_A_FORMULA, Domain
from .logic.connectives import every, for_all, implies, same, some
from .logic.evaluate import compiled
from .logic.notation import readable
from .logic.terms import Formula, Term, name_of, substitute, variable
from .logic.values import World
from .matching_properties import MATCHING_PROPERTIES, MatchingProperty
from .text.errors import BadInput
from .text.quoting import listing, quoted, suggestion
from .vocabulary import Applicant, Matching, Mechanism, da, list_of, matched, mechanism

# The mechanism's matchings on the market m, and on its edit.
before, after = variable(Matching, "outcome"), variable(Matching, "edited_outcome")
ANY = mechanism("f")  # It has no definition, so it stands for any mechanism.
_a = variable(Applicant, "a")
BY_FORMULA = Domain(largest=SMALL_ENOUGH_FOR_A_FORMULA)
_ANY_RULE = replace(BY_FORMULA, rules=ANY_RULE.rules)
_ONE_SEAT = replace(BY_FORMULA, one_seat=True)


class Suspects(Enum):
    """Which changes can break a property about an edit, so that a search need try no others."""

    ANY = auto()
    LIES = auto()  # Of one applicant who does not get her first choice.
    JOINT_LIES = auto()  # Of several such applicants.
    RISES = auto()  # Of a matched applicant, in one institution's list.


@dataclass(frozen=True, eq=False)
class MechanismProperty:
    """A property of a mechanism: of its matching on one market, or of those on a market and an edit of it."""

    name: str
    formula: Formula  # It must hold for all values of its variables.
    failure_sentence: str  # Of a case in which it does not, with the variables' names in braces.
    edit: Edit | None = None
    domain: Domain = BY_FORMULA
    broken_by: Suspects = Suspects.ANY
    matching_property: MatchingProperty | None = None  # Where it is a property of a matching.

    def of(self, f: Mechanism) -> Formula:
        """As a claim about this mechanism."""
        if self.edit is None:
            return substitute(self.formula, {before: f(m)})
        result = self.edit.result
        claim = substitute(self.formula, {before: f(m), edited: result, after: f(result)})
        return claim if self.edit.condition is None else implies(self.edit.condition, claim)

    @property
    def statement(self) -> str:
        return readable(self.of(ANY))

    @property
    def touches(self) -> frozenset[str]:
        return self.edit.touches if self.edit else frozenset()

    @property
    def given(self) -> tuple[Term, ...]:
        return (m, before, edited, after, *self.edit.variables) if self.edit else (m, before)

    @property
    def _rest(self) -> list[Term]:
        return [v for v in self.formula.free if v not in set(self.given)]

    @cached_property
    def holds(self) -> Callable[..., bool]:
        """Of a world, and values for `given`."""
        quickest = (
            self.matching_property.certificate(m, before)
            if self.matching_property and self.matching_property.certificate
            else self.formula
        )
        return compiled(for_all(quickest, *self._rest), *self.given)

    def failing_case(self, world: World, *values: Any) -> Mapping[str, Any] | None:
        """The value of each variable, by name. This reads the plain formula, and no certificate."""
        variables = *self.given, *self._rest
        holds = compiled(self.formula, *variables)
        for rest in product(*(world[type(v).__name__] for v in self._rest)):
            if not holds(world, *values, *rest):
                return dict(zip(map(name_of, variables), (*values, *rest), strict=True))
        return None


def _of_a_matching(name: str) -> MechanismProperty:
    row = MATCHING_PROPERTIES[name]
    return MechanismProperty(
        name, row.formula(m, before), f"It is not {row.adjective}.", domain=row.domain, matching_property=row
    )


def _lies(a: Applicant) -> Formula:
    return ~same(list_of(m, a), list_of(edited, a))


_HURT = gains(m, _a, after, before)
_ALL_LIARS_GAIN = every(implies(_lies(a), gains(m, a, before, after)) for a in Applicant)

MECHANISM_PROPERTIES = {
    demand.name: demand
    for demand in (
        _of_a_matching("stable"),
        _of_a_matching("pareto"),
        _of_a_matching("non-wasteful"),
        MechanismProperty(
            "dominates-da",
            implies(matched(da(m), _a, h), ~wants(m, before, _a, h)),
            "DA gives {a} {h}, which she prefers.",
            domain=_ANY_RULE,
        ),
        MechanismProperty(
            "strategyproof",
            no_regret(m, i, before, after),
            "So {i} has a profitable lie.",
            deviations.LIE,
            ANY_RULE,  # Its formula reads only the liar's list, so no market is too large.
            Suspects.LIES,
        ),
        MechanismProperty(
            "group-strategyproof",
            implies(some(_lies(a) for a in Applicant), ~_ALL_LIARS_GAIN),
            "So all who lie gain.",
            deviations.JOINT_LIE,
            _ANY_RULE,
            Suspects.JOINT_LIES,
        ),
        MechanismProperty(
            "non-bossy",
            implies(unmoved(i, before, after), unmoved(_a, before, after)),
            "So {i} changes {a}'s match, and not her own.",
            deviations.LIE,
            domain=_ANY_RULE,
        ),
        MechanismProperty("resource-monotone", ~_HURT, "So the new seat hurts {a}.", deviations.ONE_MORE_SEAT),
        MechanismProperty(
            "population-monotone",
            same(_a, i) | ~_HURT,
            "So {i}'s leaving hurts {a}.",
            deviations.LEAVING,
            domain=_ANY_RULE,
        ),
        MechanismProperty(
            "priority-monotone",
            implies(lifted(m, edited, i), ~gains(m, i, after, before)),
            "So {i} is hurt by rising in {h}'s list.",
            deviations.RERANKING,
            broken_by=Suspects.RISES,
        ),
        MechanismProperty(
            "institution-strategyproof",
            ~gains(m, h, before, after),
            "So {h} has a profitable lie.",
            deviations.RERANKING,
            domain=_ONE_SEAT,
        ),
        MechanismProperty(
            "institution-non-bossy",
            implies(unmoved(h, before, after), unmoved(_a, before, after)),
            "So {h} changes {a}'s match, and not its own.",
            deviations.RERANKING,
            domain=_ONE_SEAT,
        ),
    )
}


def property_named(name: str, place: str) -> MechanismProperty:
    if name not in MECHANISM_PROPERTIES:
        hint = (
            suggestion(str(name), MECHANISM_PROPERTIES)
            or f"; use path.py:name or one of {listing(MECHANISM_PROPERTIES)}"
        )
        raise BadInput(f"{place}: {quoted(name)} is not a property of a mechanism{hint}")
    return MECHANISM_PROPERTIES[name]
