"""What the proofs about the two programs share: making lemmas about one rule, and words for their invariants.

An invariant has named parts, and each lemma opens only the parts that it needs. Given them all, a solver wanders.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

from ....spec.logic.connectives import every, implies, same, some
from ....spec.logic.terms import Formula
from ....spec.vocabulary import Agent, Applicant, Institution, Market, list_of, lists, prefers
from ...appendix.reading import comes_next, is_exhausted
from ...kernel.inference import Proof, step, termination
from ...kernel.programs import Part, Program, R, Record
from ...kernel.smtlib import Encoding, Markets
from ...variables import h, m
from ..finite import STRICT, least
from .one_seat import hiding

Order = Callable[[Applicant, Applicant], Formula]


@dataclass(frozen=True)
class Words:
    """The definitions that a proof hides, except in the steps that open them."""

    hidden: tuple[str, ...]

    def opening(self, opened: str = "") -> Callable[..., Proof]:
        """A `step` that may expand these words, which are separated by spaces."""
        if unknown := {*opened.split()} - {*self.hidden}:
            raise ValueError(f"{min(unknown)} is not hidden")
        return hiding(*(word for word in self.hidden if word not in opened.split()))


@dataclass(frozen=True, eq=False)
class RuleLemmas:
    """Makes lemmas that suppose the invariant in the program's state, and that one of some rules leads on to `t`."""

    program: Program[Any]
    name: str
    rules: tuple[str, ...]
    invariant: Formula
    t: Record
    words: Words

    def __call__(self, name: str, says: str, goal: Formula, opened: str, *facts: Proof) -> Proof:
        """Among the `opened` words, `rule` stands for the guards and assignments of those rules."""
        rules = " ".join(f"{self.program.name}.{rule}" for rule in self.rules)
        by = self.words.opening(" ".join(rules if word == "rule" else word for word in opened.split()))
        applies = reduce(Formula.__or__, (self.program.applies(rule, self.t) for rule in self.rules))
        full_name = f"{self.program.name}-{self.name}-{name}".replace("_", "-")
        return by(full_name, says, implies(self.invariant & applies, goal), *facts)

    def for_any_choice(self, proof: Proof) -> Proof:
        return proof.for_all(*dict.fromkeys(v for rule in self.rules for v in self.program.rules[rule].choices))


def rule_words(program: Program[Any]) -> list[str]:
    return [f"{program.name}.{rule}" for rule in program.rules]


def is_strict_order(has: Callable[[Applicant], Formula], earlier: Order) -> Formula:
    total = every(
        same(earlier(a, b) | earlier(b, a), has(a) & has(b) & ~same(a, b)) for a in Applicant for b in Applicant
    )
    return total & every(
        implies(earlier(a, b) & earlier(b, c), earlier(a, c)) for a in Applicant for b in Applicant for c in Applicant
    )


def is_read_from_the_top(m: Market, is_read: Callable[[Institution, Applicant], Formula]) -> Formula:
    listed = every(implies(is_read(g, a), lists(m, g, a)) for g in Institution for a in Applicant)
    return listed & every(
        implies(is_read(g, a) & prefers(m, g, b, a), is_read(g, b))
        for g in Institution
        for a in Applicant
        for b in Applicant
    )


def can_read_on(has_read: Part, s: Record) -> Proof:
    return step(
        "reads-on",
        "An institution has read its whole list, or there is a first applicant on it whom it has not read.",
        is_exhausted(has_read, s, h) | some(comes_next(has_read, s, h, a) for a in Applicant),
        least(list_of(m, h), Applicant, lambda a: ~has_read(s, h, a)),
        STRICT,
    )


def comes_to_an_end(
    program: Program[R],
    t: R,
    measures: Sequence[Callable[[R, Agent, Agent], Formula]],
    progress: Formula,
    does: str,
    hidden: tuple[str, ...],
) -> tuple[Proof, Proof]:
    """Proves that every step is progress, and that the program stops. `progress` is `advances` of the measures."""
    name, goal = program.name, implies(program.step(program.s, t), progress)
    always = hiding(*hidden)(f"{name}-advances", f"Every step {does}.", goal)
    done, *then = measures
    says, encoding = "So every run comes to an end.", Encoding(Markets.ONE_SEAT, (f"{name}.step",))
    return always, termination(f"{name}-ends", says, program, done, program.s, t, always, then=then, encoding=encoding)
