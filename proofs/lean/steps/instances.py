"""Finds the instances and witnesses that a step needs, so that Lean has no quantifier left to search.

Z3 refutes the facts with their quantifiers back in, and its proof says which instances it used. With those as hints,
the facts are contradictory by propositional logic, equality and arithmetic alone.
"""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from ....oracles.solving.limits import A_SECOND, SolverBudget
from ....oracles.solving.z3_instances import Instance, Tree
from ....oracles.solving.z3_session import Session
from ....spec.text.errors import NoConclusion
from .problem import Hint, Problem, anyone, subtrees, witness_of
from .resolution import CONNECTIVES, Clash, Refutation, refutation

# Z3's luck varies with its seed, so it starts again with more work each time. Choosing instances by patterns is usually
# quickest, but can go round in circles, so every other try does without.
_TRIES = [A_SECOND // 10] * 2 + [A_SECOND // 2] * 4 + [3 * A_SECOND] * 4 + [20 * A_SECOND] * 4
_NO_REWRITING = {"smt.refine_inj_axioms": False, "rewriter.enable_der": False}  # These would hide some instances.
_IN_SMTLIB = {"implies": "=>", "iff": "=", "less": "<", "sum": "+", "Prop": "Bool", "Nat": "Int"}


class Hints(NamedTuple):
    hints: list[Hint]
    refutation: Refutation  # Of their formulas.


def _smtlib(tree: Tree) -> str:
    head: str = _IN_SMTLIB.get(tree[0]) or tree[0]
    return f"({head} {' '.join(map(_smtlib, tree[1:]))})" if tree[1:] else head


class _Opening:
    """Opens the atoms of formulas, and gathers the hints that justify what it does."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.hints: dict[Hint, None] = {}
        self.universals: dict[Tree, int] = {}  # The atoms that may have instances, each with a number.
        self.sets: dict[Tree, None] = {}  # For each set that it met, the atom that says who is in it.

    def opened(self, tree: Tree, holds: bool) -> Tree:
        """The formula with its witnesses put in, at a place where it `holds`, or else fails."""
        head, *args = tree
        if head == "iff":
            return self.opened(("and", ("implies", *args), ("implies", *args[::-1])), holds)
        if head in CONNECTIVES:
            first = holds != (head in ("not", "implies"))
            return head, self.opened(args[0], first), *(self.opened(arg, holds) for arg in args[1:])
        meaning = self.problem.meanings.get(head)
        if meaning and meaning.kind == "same":
            sign = "iff" if self.problem.sorts[head][-1] == "Prop" else "="
            self.hints[Hint("same", (sign, tree, meaning.at(tree)), tree)] = None
            return self.opened(meaning.at(tree), holds)
        if members := self.problem.members.get(head):
            says = members.at(tree)
            self.hints[Hint("members", says, says)] = self.sets[says] = None
        atom = head, *(self.opened(arg, holds) for arg in args)
        if meaning is None:
            return atom
        if (meaning.kind == "every") == holds:
            return "and" if holds else "or", atom, self.universal(tree)
        body = meaning.at(tree, [(witness_of(x), *args) for x in meaning.bound])
        self.hints[Hint("witness", ("implies", tree, body) if holds else ("implies", body, tree), tree)] = None
        return "and" if holds else "or", atom, self.opened(body, holds)

    def universal(self, atom: Tree) -> Tree:
        self.universals.setdefault(atom, len(self.universals))
        return atom

    def instance(self, atom: Tree, values: tuple[Tree, ...]) -> Tree:
        """That the atom implies its body at these values, or the reverse for `some`, with the body opened."""
        meaning = self.problem.meanings[atom[0]]
        body, is_every = meaning.at(atom, values), meaning.kind == "every"
        order = 1 if is_every else -1
        self.hints[Hint("instance", ("implies", *(atom, body)[::order]), atom, values)] = None
        return "implies", *(atom, self.opened(body, is_every))[::order]


class _Script(_Opening):
    """Writes the problem for Z3, with its quantifiers back in.

    Each has its own atom inside it. So one of its instances also tells which values the enclosing variables had.
    """

    def universal(self, atom: Tree) -> Tree:
        super().universal(atom)
        meaning = self.problem.meanings[atom[0]]
        body = self.instance(atom, meaning.bound)
        # Z3 is to choose instances by the words of the step, and not by the atoms that stand for quantifiers.
        atoms = dict.fromkeys(it for it in subtrees(body) if it[0] in self.problem.meanings and it != atom)
        notes = [*(f":no-pattern {_smtlib(it)}" for it in atoms if it[1:]), f":qid {atom[0]}!{self.universals[atom]}"]
        every = f"(forall {self._head(meaning.bound)} (! {_smtlib(body)} {' '.join(notes)}))"
        return (every,) if meaning.kind == "every" else ("not", (every,))

    def _head(self, variables: Iterable[Tree]) -> str:
        return f"({' '.join(f'({x} {_smtlib(self.problem.sorts[x])})' for (x,) in variables)})"

    def text(self) -> str:
        facts = [_smtlib(self.opened(fact, True)) for fact in self.problem.facts]
        variables = {x for meaning in self.problem.meanings.values() for x in meaning.bound}
        done: set[Tree] = set()
        while says := next((it for it in self.sets if it not in done), None):
            done.add(says)
            fact, outer = _smtlib(self.opened(says, True)), dict.fromkeys(x for x in subtrees(says) if x in variables)
            facts.append(f"(forall {self._head(outer)} {fact})" if outer else fact)
        return "\n".join([*_declarations(self.problem), *(f"(assert {fact})" for fact in facts)])


def _declarations(problem: Problem) -> list[str]:
    sorts = dict.fromkeys(sort for its in problem.sorts.values() for sort in its)
    lines = [f"(declare-sort {sort} 0)" for sort in sorts if sort not in _IN_SMTLIB]
    for name, its in problem.sorts.items():
        *takes, gives = (_IN_SMTLIB.get(sort, sort) for sort in its)
        lines.append(f"(declare-fun {name} ({' '.join(takes)}) {gives})")
    return lines


def _hints_from(problem: Problem, universals: Sequence[Tree], instances: Iterable[Instance]) -> list[Hint]:
    """The facts, Z3's instances, and the witnesses of both."""

    def ours(tree: Tree, sort: str) -> Tree:
        if tree[0] not in problem.sorts:  # An object of Z3's own making, of which it knows nothing.
            return tree if tree[0].isdecimal() else (anyone(sort),)
        return tree[0], *map(ours, tree[1:], problem.sorts[tree[0]])

    def apply(atom: Tree, values: Mapping[str, Tree]) -> None:
        bound = problem.meanings[atom[0]].bound
        opening.instance(atom, tuple(ours(values.get(x, ("",)), problem.sorts[x][0]) for (x,) in bound))

    opening = _Opening(problem)
    for fact in problem.facts:
        opening.hints[Hint("fact", fact)] = None
        opening.opened(fact, True)
    for name, values, mark in instances:
        if name.partition("!")[0] in problem.meanings:  # Not the quantifier around a set's members.
            apply(ours(mark, "Prop") if mark else universals[int(name.partition("!")[2])], values)
    # Z3 drops a quantifier whose body it can simplify to something without the variable. Any instance then does.
    applied = {hint.about for hint in opening.hints if hint.kind == "instance"}
    while waiting := [atom for atom in opening.universals if atom not in applied]:
        applied.update(waiting)
        for atom in waiting:
            apply(atom, {})
    return list(opening.hints)


class _Cores:
    """Picks, from some formulas that contradict each other, a few of which none can be left out."""

    def __init__(self, problem: Problem, effort: SolverBudget) -> None:
        self._session = Session(effort, logic=None)
        self._session.add("\n".join(_declarations(problem)))
        self._switches: dict[Tree, str] = {}

    def among(self, formulas: Sequence[Tree]) -> list[int]:
        """Their places. It tries hardest to leave out the last."""
        for formula in formulas:
            if formula not in self._switches:
                self._switches[formula] = name = f"use{len(self._switches)}"
                self._session.add(f"(declare-const {name} Bool) (assert (=> {name} {_smtlib(formula)}))")
        places = {self._switches[formula]: at for at, formula in enumerate(formulas)}
        if (reply := self._session.check(*places)).is_possible:
            raise NoConclusion("the instances of Z3's proof do not suffice")
        kept = [name for name in places if name in reply.names]
        for dropped in reversed(kept):
            rest = [name for name in kept if name != dropped]
            if rest != kept and not (reply := self._session.check(*rest)).is_possible:
                kept = [name for name in kept if name in reply.names]
        return [places[name] for name in kept]

    def clash(self, atoms: Clash) -> Clash:
        return [atoms[at] for at in self.among([atom if holds else ("not", atom) for atom, holds in atoms])]


def hints_for(problem: Problem) -> Hints | None:
    """Facts and hints that contradict each other without any quantifier, or None if none were found."""
    script = _Script(problem)
    text = script.text()
    for seed, steps in enumerate(_TRIES):
        with suppress(NoConclusion):
            options = _NO_REWRITING | {"smt.ematching": seed % 2 == 0}
            session = Session(SolverBudget(steps), seed, logic=None, with_instances=True, more=options)
            session.add(text)
            if (reply := session.check()).is_possible:
                return None
            hints, effort = _hints_from(problem, list(script.universals), reply.instances), SolverBudget()
            hints = [hints[at] for at in _Cores(problem, effort).among([hint.formula for hint in hints])]
            return Hints(hints, refutation([hint.formula for hint in hints], _Cores(problem, effort).clash, effort))
    return None
