"""Programs: processes that are written like pseudocode, as rules with a guard and some assignments.

A state is a record of relations between agents, such as "a is terminal". A rule may be applied, to any agents who meet
its guard, and then it gives some of those relations new values. For example, this rule marks any one applicant:

    Rule("marks", (d,), ~marked(s, d), {marked: lambda a: marked(s, a) | same(a, d)})

Any relations make a state, so a rule whose guard holds can always be applied. A program has therefore stopped exactly
when no guard holds, and no axiom is needed to say that a next state exists.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial, reduce
from typing import Any, NamedTuple, TypeVar

from ...spec.logic.connectives import for_all, named, same
from ...spec.logic.terms import Formula, SortError, Symbol, Term, fresh, signatures, substitute
from ...spec.vocabulary import Applicant, Institution
from .processes import Process


class Record(Term):
    """Each subclass is a sort with some named parts. It has a value for every way to fill in those parts."""


R = TypeVar("R", bound=Record)
Part = Symbol[Formula]  # It takes a record, and then one to three agents.
Test = Callable[[Any], Formula] | Callable[[Any, Any], Formula] | Callable[[Any, Any, Any], Formula]
Assignments = Mapping[Part, Test]  # For each part, the test that the agents in it pass.


class Rule(NamedTuple):
    name: str
    choices: tuple[Term, ...]  # Variables for the agents that it is applied to.
    guard: Formula
    changes: Assignments  # The parts that it leaves out stay as they are.


def agents_of(part: Part) -> tuple[Term, ...]:
    """A new variable for each agent that the part takes."""
    ((_, *sorts, _),) = signatures(part.name)
    return tuple(map(fresh, sorts))


def nobody(x: Term, *_: Term) -> Formula:
    """The test that empties a part."""
    return ~same(x, x)


def consists_of(state: Record, values: Assignments) -> Formula:
    """Each of these parts of the state holds exactly the agents who pass its test."""

    def is_filled(part: Part) -> Formula:
        agents = agents_of(part)
        return for_all(same(part(state, *agents), values[part](*agents)), *agents)

    return reduce(Formula.__and__, map(is_filled, values))


def for_some(formula: Formula, variables: tuple[Term, ...]) -> Formula:
    return Formula("some", (formula,), variables) if variables else formula


class Program(Process[R]):
    """The rules speak of the state `s`, and of the `inputs`. A run begins at the last input, which is a state."""

    def __init__(self, name: str, s: R, parts: Sequence[Part], rules: Sequence[Rule], *inputs: Term) -> None:
        start = inputs[-1]
        if type(start) is not type(s) or Record not in type(s).__mro__ or not s.is_variable:
            raise SortError("a program's state and its last input must be variables for one sort of record")
        if any({*map(type, agents_of(part))} - {Applicant, Institution} for part in parts):
            raise SortError("a part of a state must be a relation between agents")
        if any(part not in parts for rule in rules for part in rule.changes):
            raise SortError("a rule may assign only to the parts of the program's state")
        self.name, self.parts, self.rules = name, tuple(parts), {rule.name: rule for rule in rules}
        self.s, self._t, self.inputs = s, fresh(type(s)), inputs
        self.guards = {it.name: self._named(f"{it.name}.guard", it.guard) for it in rules}
        self._applied = {it.name: self._named(it.name, self.guards[it.name] & self._effect(it)) for it in rules}
        self._can_go_on = self._for_some_rule(self.guards)
        step = self._named("step", self._for_some_rule(self._applied))
        super().__init__(name, start, lambda old, new: substitute(step, {s: old, self._t: new}), *inputs)

    def _named(self, word: str, formula: Formula) -> Formula:
        """Labels a formula with its free variables: the states, then the inputs, and then the chosen agents."""
        in_order = dict.fromkeys([self.s, self._t, *self.inputs, *formula.free])
        return named(f"{self.name}.{word}", formula, *(v for v in in_order if v in formula.free))

    def _for_some_rule(self, formulas: Mapping[str, Formula]) -> Formula:
        return reduce(Formula.__or__, (for_some(formulas[name], rule.choices) for name, rule in self.rules.items()))

    def _effect(self, rule: Rule) -> Formula:
        if not (others := {part: partial(part, self.s) for part in self.parts if part not in rule.changes}):
            return consists_of(self._t, rule.changes)
        unchanged = named("unchanged", consists_of(self._t, others), self.s, self._t, *others)
        return consists_of(self._t, rule.changes) & unchanged

    def applies(self, rule: str, t: R) -> Formula:
        """The rule, applied to its `choices`, leads from `self.s` to t."""
        return substitute(self._applied[rule], {self._t: t})

    def can_go_on(self, s: R) -> Formula:
        return substitute(self._can_go_on, {self.s: s})
