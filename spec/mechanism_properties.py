"""The properties that a mechanism may have, such as strategyproofness, by the names that users give them.

`check`, `table`, `exists` and the claims all read these formulas. Most of them compare two matchings: `before`, which
the mechanism gives on a market m, and `after`, which it gives once m is edited. For example, non-bossiness takes the
edit `LIE`, in which i changes her list, and says that if i's match is unmoved then so is everyone's.

To add a property, enter it in `MECHANISM_PROPERTIES`.
"""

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

# The mechanism's matchings on the market m, and on the edited market.
before, after = variable(Matching, "outcome"), variable(Matching, "edited_outcome")
ANY = mechanism("f")  # It has no definition, so it stands for any mechanism.
_a = variable(Applicant, "a")
BY_FORMULA = Domain(largest=SMALL_ENOUGH_FOR_A_FORMULA)  # For a property that only its formula can judge.
_ANY_RULE = replace(BY_FORMULA, rules=ANY_RULE.rules)
_ONE_SEAT = replace(BY_FORMULA, one_seat=True)


class Suspects(Enum):
    """Which of an edit's changes could break a property. A search need try no others."""

    ANY = auto()  # Always safe.
    LIES = auto()  # A lie by one applicant who does not get her first choice.
    JOINT_LIES = auto()  # Lies by one or more such applicants at once.
    RISES = auto()  # One institution moves a matched applicant up its list.


@dataclass(frozen=True, eq=False)
class MechanismProperty:
    """A property of a mechanism's matching on one market, or of its matchings before and after an edit.

    Only the first three fields are needed.
    """

    name: str  # What users type, such as "non-bossy".
    # The definition, which must hold for all values of its variables. It may use the market `m` and the matching
    # `before`. With an edit, it may also use the edit's variables, the market `edited` and the matching `after`.
    formula: Formula
    # Says what is wrong in a case where the formula is false. "{i}" stands for the value of the variable named i.
    # That is the name given to `variable`, so `_a` below is "{a}".
    failure_sentence: str
    edit: Edit | None = None  # How the second market differs from m (see `deviations.py`). None if there is only m.
    domain: Domain = BY_FORMULA  # The markets on which it can be checked.
    broken_by: Suspects = Suspects.ANY  # Narrows the changes that `check` tries. Too narrow a value hides faults.
    # Set if the property only says that every outcome has this one, whose certificate and reasons are then used.
    matching_property: MatchingProperty | None = None

    def of(self, f: Mechanism) -> Formula:
        """The claim that the mechanism f has this property."""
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
        """The variables for which a caller of `holds` or `failing_case` supplies values, in order."""
        return (m, before, edited, after, *self.edit.variables) if self.edit else (m, before)

    @property
    def _other_variables(self) -> list[Term]:
        return [v for v in self.formula.free if v not in set(self.given)]

    @cached_property
    def holds(self) -> Callable[..., bool]:
        """A function of a world and values for `given`: whether the formula holds for all values of the others."""
        certificate = self.matching_property and self.matching_property.certificate
        quickest = certificate(m, before) if certificate else self.formula
        return compiled(for_all(quickest, *self._other_variables), *self.given)

    def failing_case(self, world: World, *values: Any) -> Mapping[str, Any] | None:
        """Values of all the variables, by name, for which the formula is false. This never uses a certificate."""
        variables = *self.given, *self._other_variables
        holds = compiled(self.formula, *variables)
        for rest in product(*(world[type(v).__name__] for v in self._other_variables)):
            if not holds(world, *values, *rest):
                return dict(zip(map(name_of, variables), (*values, *rest), strict=True))
        return None


def _of_a_matching(name: str) -> MechanismProperty:
    prop = MATCHING_PROPERTIES[name]
    return MechanismProperty(
        name, prop.formula(m, before), f"It is not {prop.adjective}.", domain=prop.domain, matching_property=prop
    )


def _lies(a: Applicant) -> Formula:
    return ~same(list_of(m, a), list_of(edited, a))


_HURT = gains(m, _a, after, before)  # She would gain by going back, so the edit hurts her.
_ALL_LIARS_GAIN = every(implies(_lies(a), gains(m, a, before, after)) for a in Applicant)

MECHANISM_PROPERTIES = {
    prop.name: prop
    for prop in (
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
    """`place` says where the user gave the name, for the error if it is unknown."""
    if name not in MECHANISM_PROPERTIES:
        hint = suggestion(str(name), MECHANISM_PROPERTIES)
        hint = hint or f"; use path.py:name or one of {listing(MECHANISM_PROPERTIES)}"
        raise BadInput(f"{place}: {quoted(name)} is not a property of a mechanism{hint}")
    return MECHANISM_PROPERTIES[name]
