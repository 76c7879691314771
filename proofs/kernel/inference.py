"""The rules of inference, and `check`, which turns a proof into a theorem.

The rules call no solver. Each builds a `Proof`, which records a statement and the premises that it follows from.
`check` then asks a solver to confirm every step. A statement holds for all values of its free variables, in one class
of markets. For example, given a proof `stability` of `stable(m, da(m))`:

    goal = implies(matched(da(m), i, h), lists(m, i, h))
    proof = step("listed", "DA gives i only what she lists.", goal, stability)
    check(proof, Solving().is_unsatisfiable)

Python cannot hide a constructor, so the kernel remembers the proofs that its rules have made, and refuses any other.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NoReturn
from weakref import WeakValueDictionary

from ...spec.logic.connectives import fixed, for_all, implies, instantiated, some
from ...spec.logic.terms import ARBITRARY, Formula, SortError, T, Term, arbitrary_symbols, name_of, substitute, variable
from ...spec.text.errors import NoConclusion
from ...spec.vocabulary import Agent, Applicant, Institution
from .axioms import AXIOMS
from .principles import SCHEMAS
from .processes import Process
from .programs import Program
from .smtlib import Encoding, Markets, smtlib

_ANY_RULE, _ONE_SEAT = Encoding(Markets.ANY_RULE), Encoding(Markets.ONE_SEAT)


class Refused(TypeError):
    """A rule was misused, or a proof was not made by the rules."""


@dataclass(frozen=True, eq=False)
class Proof:
    """A statement and its justification. Its steps are unconfirmed until `check` accepts it."""

    statement: Formula
    premises: tuple[Proof, ...] = ()
    principle: str | None = None  # The trusted principle by which the statement follows from the premises.
    by_solver: bool = False  # A solver must show that the premises imply the statement.
    name: str = ""
    says: str = ""  # The statement in words, for `prove --steps`.
    encoding: Encoding = _ANY_RULE
    # The rule that made it, and what else that rule was given. `check` ignores both, and `proofs/lean/` follows them.
    rule: str = "step"
    given: tuple[Any, ...] = ()

    __hash__ = object.__hash__

    def __eq__(self, other: object) -> NoReturn:
        raise Refused("Python's `==`, `!=` and `in` cannot compare proofs")

    def __bool__(self) -> NoReturn:
        raise Refused("a proof has no truth value: join proofs with &, not with Python's `and`, `or` or `if`")

    def __and__(self, other: Proof) -> Proof:
        _require_made(other)
        return _rule(Proof(self.statement & other.statement, (self, other), rule="and"))

    def at(self, **values: Term | Callable[..., Term]) -> Proof:
        """A special case of the statement: `proof.at(mu=da(m))` puts `da(m)` in place of the variable named mu.

        No axiom speaks of an arbitrary symbol, so that too can be replaced: `proof.at(any_mechanism=ttc)`.
        """
        symbols = arbitrary_symbols(self.statement)
        terms: dict[Term, Term] = {}
        functions: dict[str, Callable[..., Term]] = {}
        for name, value in values.items():
            if isinstance(value, Term) and variable(type(value), name) in self.statement.free:
                terms[variable(type(value), name)] = value
            elif callable(value) and (symbol := ARBITRARY + name.removeprefix(ARBITRARY)) in symbols:
                functions[symbol] = value
            else:
                known = [*(f"{type(v).__name__} {name_of(v)}" for v in self.statement.free), *symbols]
                raise Refused(
                    f"the statement has no {type(value).__name__} named {name}: name one of {', '.join(known)}, "
                    "and give it a value of that sort"
                )
        statement = substitute(self.statement, terms)
        for symbol, function in functions.items():
            statement = instantiated(statement, symbol, function)
        return _rule(Proof(statement, (self,), rule="at", given=(terms, functions)))

    def for_all(self, *variables: Term) -> Proof:
        """The same statement, with these variables universally quantified.

        Within a step, a free variable is one fixed object, shared by the facts and the goal. The solver may apply a
        quantified fact to any object, which is more powerful but makes the query harder.
        """
        if not set(variables) <= set(self.statement.free):
            raise Refused("only free variables can be bound: give variables that the statement has")
        return _rule(Proof(for_all(self.statement, *variables), (self,), rule="for_all", given=variables))

    def parts(self, seen: set[Proof] | None = None) -> Iterator[Proof]:
        """Yields every subproof once, each after its premises."""
        seen = set() if seen is None else seen
        if self not in seen:
            seen.add(self)
            for premise in self.premises:
                yield from premise.parts(seen)
            yield self

    @property
    def markets(self) -> Markets:
        """The widest class of markets for which every step is stated."""
        return min(part.encoding.markets or Markets.ANY_RULE for part in self.parts())


class Unproved(NoConclusion):
    """The solver did not confirm these steps."""

    def __init__(self, steps: Sequence[Proof]) -> None:
        super().__init__(f"the solver did not prove: {', '.join(part.name for part in steps)}")
        self.steps = steps


@dataclass(frozen=True, eq=False)
class Theorem:
    statement: Formula
    trusts: tuple[str, ...]  # The names of the principles that its proof uses.
    queries: int  # How many steps the solver confirmed.


# The proofs that the rules have made, by id. An entry goes when its proof does, so a reused id vouches for nothing.
_made: WeakValueDictionary[int, Proof] = WeakValueDictionary()


def _require_made(*proofs: object) -> None:
    if not all(id(proof) in _made for proof in proofs):
        raise Refused("a fact must be a proof that the kernel made, such as theorem(name) or step(...)")


def _rule(proof: Proof) -> Proof:
    """Records the proof as the kernel's own. Every rule returns through here."""
    _require_made(*proof.premises)
    if type(proof.statement) is not Formula:
        raise Refused(f"a goal must be a formula, not a {type(proof.statement).__name__}")
    _made[id(proof)] = proof
    return proof


def check(proof: Proof, is_unsatisfiable: Callable[[str, str], bool], markets: Markets = Markets.ONE_SEAT) -> Theorem:
    """Confirms the proof for a class of markets, or raises NoConclusion.

    `is_unsatisfiable` is called with each step's name and an SMT-LIB script that asserts its facts and denies its goal.
    """
    _require_made(proof)
    parts = list(proof.parts())
    if narrow := [part.name for part in parts if (part.encoding.markets or markets) < markets]:
        raise NoConclusion(f"it uses {narrow[-1]}, which covers a narrower class of markets than the claim")
    queries = [part for part in parts if part.by_solver]
    if open_steps := [part for part in queries if not is_unsatisfiable(part.name, script(part, markets))]:
        raise Unproved(open_steps)
    return Theorem(proof.statement, tuple(sorted({p.principle for p in parts if p.principle})), len(queries))


def script(part: Proof, markets: Markets) -> str:
    """The query for one step, in the proof of a claim about this class of markets."""
    facts = (fact.statement for fact in part.premises)
    return smtlib(*facts, ~part.statement, markets=part.encoding.markets or markets, hidden=part.encoding.hidden)


def step(name: str, says: str, goal: Formula, *facts: Proof, encoding: Encoding = _ONE_SEAT) -> Proof:
    """A proof of the goal, provided that the solver can derive it from the facts."""
    return _rule(Proof(goal, facts, by_solver=True, name=name, says=says, encoding=encoding))


def axiom(name: str) -> Proof:
    if name not in AXIOMS:
        raise Refused(f"{name!r} is not a listed axiom: use theorem(name), or one of {', '.join(AXIOMS)}")
    says, formula, principle, markets = AXIOMS[name]
    return _rule(Proof(formula, principle=principle, name=name, says=says, encoding=Encoding(markets), rule="axiom"))


def principle(name: str, *given: Any) -> Proof:
    """One of the principles of `principles.py`, applied to the given sorts and predicates."""
    if name not in SCHEMAS:
        raise Refused(f"{name!r} is not a listed principle")
    try:
        return _rule(Proof(SCHEMAS[name].instance(*given), principle=name, rule="principle", given=given))
    except SortError as why:
        raise Refused(f"the {name} principle does not apply: {why}") from None


def runs(process: Process[T], s: T, t: T) -> Proof:
    """The start is reachable. If s is reachable and a step leads from s to t, then so is t."""
    _require_process(process)
    onward = implies(process.reaches(s) & process.step(s, t), process.reaches(t))
    return _rule(Proof(process.reaches(process.start) & onward, principle="induction", rule="runs"))


def induction(
    name: str,
    says: str,
    process: Process[T],
    invariant: Callable[[T], Formula],
    s: T,
    t: T,
    *facts: Proof,
    start: Proof,
    encoding: Encoding = _ONE_SEAT,
) -> Proof:
    """Proves that the invariant holds in every reachable state s.

    `start` must imply that it holds at the start. The facts must imply that any step from s to t preserves it.
    """
    _require_process(process)
    holds = fixed(invariant, process.state)
    _require_arbitrary(s, t, holds(process.start), *process.inputs)
    sentence = "The base case: what the induction claims is true at the start."
    base = step(f"{name}.start", sentence, holds(process.start), start, encoding=encoding)
    onward = implies(process.reaches(s) & holds(s) & process.step(s, t), holds(t))
    kept = step(f"{name}.kept", "Every step preserves the invariant.", onward, *facts, encoding=encoding)
    always = implies(process.reaches(s), holds(s))
    return _rule(Proof(always, (base, kept), "induction", name=name, says=says, rule="induction", given=(s, t)))


def advances(measures: Sequence[Callable[[T, Agent, Agent], Formula]], s: T, t: T) -> Formula:
    """Each of `measures` picks out a set of applicant-institution pairs. The first set that changes gets larger."""
    is_done = fixed(measures[0], type(s), Applicant, Institution)

    def gain(old: T, new: T) -> Formula:
        return some(is_done(new, a, h) & ~is_done(old, a, h) for a in Applicant for h in Institution)

    grows = gain(s, t) | advances(measures[1:], s, t) if measures[1:] else gain(s, t)
    return grows & ~gain(t, s)


def termination(
    name: str,
    says: str,
    process: Process[T],
    done: Callable[[T, Agent, Agent], Formula],
    s: T,
    t: T,
    *facts: Proof,
    then: Sequence[Callable[[T, Agent, Agent], Formula]] = (),
    encoding: Encoding = _ONE_SEAT,
) -> Proof:
    """Proves that the process stops, at `process.end()`.

    `done(state, a, h)` picks out a set of applicant-institution pairs. The facts must imply that any step from s to t
    makes that set strictly larger. There are finitely many pairs, so it cannot grow for ever. With `then`, a step may
    instead leave that set as it is and make the next one larger, and so on.
    """
    _require_process(process)
    measures = [fixed(measure, process.state, Applicant, Institution) for measure in (done, *then)]
    _require_arbitrary(s, t, advances(measures, process.start, process.start), *process.inputs)
    progress = implies(process.step(s, t), advances(measures, s, t))
    sentence = "Every step adds a pair to the first set that it changes, and removes none from it."
    grows = step(f"{name}.grows", sentence, progress, *facts, encoding=encoding)
    stops, given = process.stops(process.end()), (process, measures, s, t)
    return _rule(Proof(stops, (grows,), "termination", name=name, says=says, rule="termination", given=given))


def _require_process(process: object) -> None:
    """A subclass could give `stops` another meaning than the rules here assume."""
    if type(process) not in (Process, Program):
        raise Refused("a process must be a Process or a Program, and not of a subclass")


def _require_arbitrary(s: Term, t: Term, *rest: Term) -> None:
    """An argument about the step from s to t covers all steps only if nothing else mentions s or t."""
    if s is t or not (s.is_variable and t.is_variable) or any(v in term.free for v in (s, t) for term in rest):
        raise Refused("the two states, s and t, must be variables that occur nowhere else: rename any other")
