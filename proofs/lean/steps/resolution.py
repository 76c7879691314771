"""Shows that some formulas with no quantifier contradict each other, in steps that Lean can follow without searching.

This is a small SAT solver that learns from its conflicts, and keeps each one's derivation. Its unit is a `Nogood`: some
literals that cannot all hold. A literal is a subformula's number, negated if it fails. A nogood says what a connective
means, or that a given formula holds, or is learned from others. Where a whole assignment breaks the laws of equality or
arithmetic, Z3 picks out the literals that `clash`, and Lean's `grind` will prove that small nogood.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ....oracles.solving.limits import SolverBudget
from ....oracles.solving.z3_instances import Tree

Literal = int
Clash = list[tuple[Tree, bool]]
_STEPS_A_LOOK = 20  # The work of looking at one nogood.
_RECENCY = 1.05  # Each conflict counts this much more than the last, in the choice of what to guess next.
# For each connective, its nogoods and their proofs. 1 is the formula, and 2 and 3 are its parts.
_MEANINGS: dict[str, dict[tuple[Literal, ...], str]] = {
    "not": {(1, 2): "{0} {1}", (-1, -2): "{0} {1}"},
    "and": {(1, -2): "{1} (And.left {0})", (1, -3): "{1} (And.right {0})", (-1, 2, 3): "{0} (And.intro {1} {2})"},
    "or": {(-1, 2): "{0} (Or.inl {1})", (-1, 3): "{0} (Or.inr {1})", (1, -2, -3): "Or.elim {0} {1} {2}"},
    "implies": {(1, 2, -3): "{2} ({0} {1})", (-1, -2): "{0} (Not.elim {1})", (-1, 3): "{0} fun _ => {1}"},
    "iff": {
        (1, 2, -3): "{2} (Iff.mp {0} {1})",
        (1, -2, 3): "{1} (Iff.mpr {0} {2})",
        (-1, 2, 3): "{0} (iff_of_true {1} {2})",
        (-1, -2, -3): "{0} (iff_of_false {1} {2})",
    },
}
CONNECTIVES = tuple(_MEANINGS)


@dataclass(eq=False)
class Nogood:
    literals: tuple[Literal, ...]
    proof: str = ""  # Of `False`, with {0}, {1} and so on for proofs of the literals. A learned nogood has none.
    opens: int = 0  # The subformula whose connective it is about.
    given: int | None = None  # The place of the formula that it asserts.
    is_a_clash: bool = False
    # For a learned one: the literals that follow from its own, each by a nogood, and the nogood that they then break.
    chain: "tuple[tuple[Literal, Nogood], ...]" = ()
    breaks: "Nogood | None" = None


class Refutation(NamedTuple):
    subformulas: dict[int, Tree]
    certain: dict[Literal, Nogood]  # The literals that hold with no guess, and the nogood that each follows by.
    last: Nogood  # They break this one.


class _Solver:
    def __init__(self, effort: SolverBudget) -> None:
        self.effort = effort
        self.numbers: dict[Tree, int] = {}
        self.mentioning: dict[Literal, list[Nogood]] = defaultdict(list)
        self.waiting: list[Nogood] = []  # These may force a literal.
        self.reasons: dict[Literal, Nogood | None] = {}  # The literals that hold, in order. A guess has no reason.
        self.levels: dict[Literal, int] = {}  # How many guesses each came after.
        self.level = 0
        self.activity: dict[int, float] = defaultdict(float)

    def number(self, formula: Tree) -> int:
        if formula not in self.numbers:
            parts = [self.number(part) for part in formula[1:]] if formula[0] in _MEANINGS else []
            whole = self.numbers[formula] = len(self.numbers) + 1
            for pattern, proof in _MEANINGS.get(formula[0], {}).items():
                literals = tuple([whole, *parts][abs(it) - 1] * (1 if it > 0 else -1) for it in pattern)
                self.add(Nogood(literals, proof, opens=whole))
        return self.numbers[formula]

    def add(self, nogood: Nogood) -> None:
        self.waiting.append(nogood)
        for literal in nogood.literals:
            self.mentioning[literal].append(nogood)

    def hold(self, literal: Literal, reason: Nogood | None) -> None:
        self.reasons[literal], self.levels[literal] = reason, self.level
        self.waiting += self.mentioning[literal]

    def broken(self) -> Nogood | None:
        """Draws every forced conclusion. Returns a nogood whose literals all hold, if it meets one."""
        while self.waiting:
            self.effort.spend(_STEPS_A_LOOK)
            nogood = self.waiting.pop()
            unmet = {literal for literal in nogood.literals if literal not in self.reasons}
            if not unmet:
                return nogood
            if len(unmet) == 1 and (forced := -unmet.pop()) not in self.reasons:
                self.hold(forced, nogood)
        return None

    def learn(self, broken: Nogood) -> None:
        """Traces the conflict back until one literal of its last guess is left, and takes back enough guesses."""
        level = max(map(self.levels.__getitem__, broken.literals))
        causes = dict.fromkeys(broken.literals)
        chain: list[tuple[Literal, Nogood]] = []
        for literal, reason in reversed(self.reasons.items()):
            if literal in causes and reason and sum(self.levels[it] == level for it in causes) > 1:
                del causes[literal]
                causes |= dict.fromkeys(it for it in reason.literals if it != -literal)
                chain.append((literal, reason))
        literals = tuple(it for it in causes if self.levels[it])
        for number in self.activity:
            self.activity[number] /= _RECENCY
        for literal in (*literals, *(it for it, _ in chain)):
            self.activity[abs(literal)] += 1
        self.level = max((self.levels[it] for it in literals if self.levels[it] < level), default=0)
        self.reasons = {it: reason for it, reason in self.reasons.items() if self.levels[it] <= self.level}
        self.waiting.clear()
        self.add(Nogood(literals, chain=tuple(reversed(chain)), breaks=broken))

    def undecided(self) -> int | None:
        numbers = (it for it in self.numbers.values() if it not in self.reasons and -it not in self.reasons)
        return max(numbers, key=self.activity.__getitem__, default=None)


def refutation(formulas: Sequence[Tree], clash: Callable[[Clash], Clash], effort: SolverBudget) -> Refutation:
    """The formulas must contradict each other. `clash` picks, from values for all atoms, some that cannot be."""
    solver = _Solver(effort)
    for at, formula in enumerate(formulas):
        solver.add(Nogood((-solver.number(formula),), f"{{0}} given_{at}", given=at))
    atoms = {formula: number for formula, number in solver.numbers.items() if formula[0] not in _MEANINGS}
    while True:
        if (broken := solver.broken()) is None and (number := solver.undecided()):
            solver.level += 1
            solver.hold(-number, None)
            continue
        if broken is None:
            in_order = sorted(
                atoms, key=lambda it: solver.levels[atoms[it] if atoms[it] in solver.reasons else -atoms[it]]
            )
            clashing = clash([(atom, atoms[atom] in solver.reasons) for atom in in_order])
            broken = Nogood(tuple(atoms[atom] if holds else -atoms[atom] for atom, holds in clashing), is_a_clash=True)
            solver.add(broken)
        if not any(solver.levels[literal] for literal in broken.literals):
            certain = {it: reason for it, reason in solver.reasons.items() if reason and not solver.levels[it]}
            return Refutation({number: formula for formula, number in solver.numbers.items()}, certain, broken)
        solver.learn(broken)
