"""Programs: processes that are written like pseudocode, as rules with a guard and some assignments.

A state is a record of relations between agents, such as "a is terminal". A rule may be applied, to any agents who meet
its guard, and then it gives some of those relations new values. For example, this rule marks any one applicant:

    Rule("marks", (d,), ~marked(s, d), {marked: lambda a: marked(s, a) | same(a, d)})

Any relations make a state, so a rule whose guard holds can always be applied. A program has therefore stopped exactly
when no guard holds, and no axiom is needed to say that a next state exists.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial, reduce
from typing import Any, NamedTuple, TypeVar, cast

from ...spec.logic.connectives import fixed, for_all, named, same
from ...spec.logic.terms import NAMED, Formula, SortError, Symbol, Term, declare, fresh, signatures, substitute
from ...spec.vocabulary import Agent, Applicant, Institution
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


_parts: set[Part] = set()


def declare_part(name: str, record: type[Record], *sorts: type[Agent]) -> Part:
    """A new part of a record. A program may assign only to these, since any other symbol may already have a meaning."""
    if not {*sorts} <= {Applicant, Institution}:
        raise SortError("a part of a state must be a relation between agents")
    _parts.add(part := declare(name, Formula, (record, *sorts)))
    return part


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


def _checked(rule: Rule, parts: Sequence[Part], known: Collection[Term]) -> Rule:
    """The rule, with each test built just once. It may speak only of the `known` variables and its own choices.

    Those must have names, so that none can be the unnamed variable that stands for the next state.
    """
    if not {*rule.changes} <= {*parts}:
        raise SortError("a rule may assign only to the parts of the program's state")
    changes = {part: fixed(test, *map(type, agents_of(part))) for part, test in rule.changes.items()}
    tests = (for_all(test(*agents), *agents) for part, test in changes.items() for agents in [agents_of(part)])
    allowed = {*known, *rule.choices}
    if not all(v.symbol.startswith(NAMED) for v in allowed) or any(it.free - allowed for it in (rule.guard, *tests)):
        raise SortError("a rule may speak only of the state, the inputs and its choices, which must be named variables")
    return rule._replace(changes=changes)


class Program(Process[R]):
    """The rules speak of the state `s`, and of the `inputs`. A run begins at the last input, which is a state."""

    def __init__(self, name: str, s: R, parts: Sequence[Part], rules: Sequence[Rule], *inputs: Term) -> None:
        start = inputs[-1]
        if type(start) is not type(s) or Record not in type(s).__mro__:
            raise SortError("a program's state and its last input must be of one sort of record")
        if not {*parts} <= _parts:
            raise SortError("a program's parts must come from `declare_part`")
        self.name = name
        self.inputs = inputs
        self.parts = tuple(parts)
        self.s = s
        self._t = fresh(type(s))  # The next state.
        self.rules = {rule.name: _checked(rule, self.parts, (s, *inputs)) for rule in rules}
        if len(self.rules) < len(rules):
            raise SortError("two rules have the same name")
        self.guards = {it: self._named(f"{it}.guard", rule.guard) for it, rule in self.rules.items()}
        self._applied = {it: self._named(it, self.guards[it] & self._effect(rule)) for it, rule in self.rules.items()}
        self._can_go_on = self._for_some_rule(self.guards)
        step = self._named("step", self._for_some_rule(self._applied))
        super().__init__(name, cast(R, start), lambda old, new: substitute(step, {s: old, self._t: new}), *inputs)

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
