"""The only way to make a Theorem. It holds for all values of its variables, in markets of one class.

The rules here build a Proof, and note what a solver must show. `check` has the solver show it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NoReturn, cast
from weakref import WeakValueDictionary

from ...spec.logic.connectives import fixed, for_all, implies, some
from ...spec.logic.terms import Formula, T, Term, substitute, variable
from ...spec.text.errors import NoConclusion
from ...spec.vocabulary import Agent, Applicant, Institution
from .axioms import AXIOMS
from .principles import SCHEMAS
from .processes import Process
from .smtlib import Encoding, Markets, smtlib

_ALWAYS, _ONE_SEAT = Encoding(Markets.ANY_RULE), Encoding(Markets.ONE_SEAT)


class Refused(TypeError):
    """A rule was misused, or a proof was not made by the rules."""


@dataclass(frozen=True, eq=False)
class Proof:
    statement: Formula
    premises: tuple[Proof, ...] = ()
    principle: str | None = None  # What is trusted for this statement, given the premises.
    by_solver: bool = False  # A solver must show that the premises imply the statement.
    name: str = ""
    says: str = ""
    reading: Encoding = _ALWAYS

    __hash__ = object.__hash__

    def __eq__(self, other: object) -> NoReturn:
        raise Refused("Python's `==`, `!=` and `in` cannot compare proofs")

    def __bool__(self) -> NoReturn:
        raise Refused("a proof has no truth value: join proofs with &, not with Python's `and`, `or` or `if`")

    def __and__(self, other: Proof) -> Proof:
        _require_made(other)
        return _rule(Proof(self.statement & other.statement, (self, other)))

    def at(self, **terms: Term) -> Proof:
        """The special case with these terms in place of the variables so named."""
        if not all(isinstance(term, Term) for term in cast(Mapping[str, object], terms).values()):
            raise Refused("only a term, such as da(m), can take a variable's place")
        swap = {variable(type(term), name): term for name, term in terms.items()}
        if not swap.keys() <= set(self.statement.free):
            raise Refused(f"the statement has no variables of these names and sorts: {list(terms)}")
        return _rule(Proof(substitute(self.statement, swap), (self,)))

    def for_all(self, *variables: Term) -> Proof:
        """The same statement, with the choice of these variables left to the solver."""
        if not set(variables) <= set(self.statement.free):
            raise Refused("only free variables can be bound")
        return _rule(Proof(for_all(self.statement, *variables), (self,)))

    def parts(self, seen: set[Proof] | None = None) -> Iterator[Proof]:
        """Everything that the proof is made of, each after its premises."""
        seen = set() if seen is None else seen
        if self not in seen:
            seen.add(self)
            for premise in self.premises:
                yield from premise.parts(seen)
            yield self

    @property
    def markets(self) -> Markets:
        """The widest class that all its parts are about."""
        return min(part.reading.markets or Markets.ANY_RULE for part in self.parts())


@dataclass(frozen=True, eq=False)
class Theorem:
    statement: Formula
    trusts: tuple[str, ...]
    queries: int


_made: WeakValueDictionary[int, Proof] = WeakValueDictionary()


def _require_made(*proofs: object) -> None:
    if not all(id(proof) in _made for proof in proofs):
        raise Refused("a fact must be a proof that the kernel made, such as theorem(name) or step(...)")


def _rule(proof: Proof) -> Proof:
    _require_made(*proof.premises)
    if type(proof.statement) is not Formula:
        raise Refused(f"a goal must be a formula, not a {type(proof.statement).__name__}")
    _made[id(proof)] = proof
    return proof


def check(proof: Proof, is_unsatisfiable: Callable[[str, str], bool], markets: Markets = Markets.ONE_SEAT) -> Theorem:
    """The solver is given each step's name and its SMT-LIB script."""
    _require_made(proof)
    parts = list(proof.parts())
    if narrow := [part.name for part in parts if (part.reading.markets or markets) < markets]:
        raise NoConclusion(f"it leans on {narrow[-1]}, which is about fewer markets than the claim")

    def script(part: Proof) -> str:
        facts = (fact.statement for fact in part.premises)
        return smtlib(*facts, ~part.statement, markets=part.reading.markets or markets, hidden=part.reading.hidden)

    queries = [part for part in parts if part.by_solver]
    if open_steps := [part.name for part in queries if not is_unsatisfiable(part.name, script(part))]:
        raise NoConclusion(f"the solver did not prove: {', '.join(open_steps)}")
    return Theorem(proof.statement, tuple(sorted({p.principle for p in parts if p.principle})), len(queries))


def step(name: str, says: str, goal: Formula, *facts: Proof, reading: Encoding = _ONE_SEAT) -> Proof:
    """The facts imply the goal."""
    return _rule(Proof(goal, facts, by_solver=True, name=name, says=says, reading=reading))


def axiom(name: str) -> Proof:
    if name not in AXIOMS:
        raise Refused(f"{name!r} is not a listed axiom")
    says, formula, principle, markets = AXIOMS[name]
    return _rule(Proof(formula, principle=principle, name=name, says=says, reading=Encoding(markets)))


def principle(name: str, *given: Any) -> Proof:
    """The instance of a listed schema for these tests."""
    if name not in SCHEMAS:
        raise Refused(f"{name!r} is not a listed principle")
    return _rule(Proof(SCHEMAS[name].instance(*given), principle=name))


def runs(process: Process[T], s: T, t: T) -> Proof:
    """A process reaches its start, and whatever is one step on from a state that it reaches."""
    onward = implies(process.reaches(s) & process.step(s, t), process.reaches(t))
    return _rule(Proof(process.reaches(process.start) & onward, principle="induction"))


def induction(
    name: str,
    says: str,
    process: Process[T],
    invariant: Callable[[T], Formula],
    s: T,
    t: T,
    *facts: Proof,
    start: Proof,
    reading: Encoding = _ONE_SEAT,
) -> Proof:
    """The invariant holds in every state reached, if `start` shows it at first, and the facts from s to t."""
    holds = fixed(invariant, process.state)
    _require_arbitrary(s, t, holds(process.start), *process.inputs)
    base = step(f"{name}.start", "It holds at the start.", holds(process.start), start, reading=reading)
    onward = implies(process.reaches(s) & holds(s) & process.step(s, t), holds(t))
    kept = step(f"{name}.kept", "Every step keeps it.", onward, *facts, reading=reading)
    return _rule(Proof(implies(process.reaches(s), holds(s)), (base, kept), "induction", name=name, says=says))


def termination(
    name: str,
    says: str,
    process: Process[T],
    done: Callable[[T, Agent, Agent], Formula],
    s: T,
    t: T,
    *facts: Proof,
    reading: Encoding = _ONE_SEAT,
) -> Proof:
    """A run stops, if the facts show that a step adds a pair to those done and takes none away."""
    is_done = fixed(done, process.state, Applicant, Institution)

    def gain(old: T, new: T) -> Formula:
        return some(is_done(new, a, h) & ~is_done(old, a, h) for a in Applicant for h in Institution)

    _require_arbitrary(s, t, gain(process.start, process.start), *process.inputs)
    progress = implies(process.step(s, t), gain(s, t) & ~gain(t, s))
    grows = step(f"{name}.grows", "Every step adds a pair, and takes none away.", progress, *facts, reading=reading)
    return _rule(Proof(process.stops(process.end()), (grows,), "termination", name=name, says=says))


def _require_arbitrary(s: Term, t: Term, *rest: Term) -> None:
    if s is t or not (s.is_variable and t.is_variable) or any(v in term.free for v in (s, t) for term in rest):
        raise Refused("the two states, s and t, must be variables that occur nowhere else: rename any other")
