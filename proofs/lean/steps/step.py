"""Writes the Lean proof of one solver step, from the hints that `instances.py` found for it.

A lemma from `derivation.py` says that the hints contradict each other. The step says what each symbol means, and
applies that lemma to a proof of each hint. Its own names, such as `h_0`, differ from any that `Words` gives a variable.
"""

from collections.abc import Container, Iterator, Mapping, Sequence

from ....oracles.solving.z3_instances import Tree
from ....spec.logic.terms import Formula
from ..source import wrapped
from ..words import Words
from .derivation import SIGNS, Derivation
from .instances import Hints
from .problem import Hint, subtrees, witness_of
from .skeleton import Skeleton

_DENIED = "denied_goal"


def _lean(tree: Tree) -> str:
    head, *args = tree
    if head in SIGNS:
        return f"({f' {SIGNS[head]} '.join(map(_lean, args))})"
    if head == "not":
        return f"(¬{_lean(args[0])})"
    return f"({' '.join([head, *map(_lean, args)])})" if args else head


class Step:
    """A goal, and the facts that should imply it. Each fact comes with its proof in Lean."""

    def __init__(self, words: Words, skeleton: Skeleton, goal: Formula, facts: Mapping[str, Formula]) -> None:
        self._words, self._skeleton = words, skeleton
        self._facts = {f"fact_{at}": proof for at, proof in enumerate(facts)}
        # For each conjunct of a fact, the fact's name and the conjunct's proof.
        self._conjuncts: dict[Tree, tuple[str, str]] = {("not", skeleton.tree(goal)): (_DENIED, _DENIED)}
        for name, fact in zip(self._facts, facts.values(), strict=True):
            self._split(skeleton.tree(fact), name, name)
        self.problem = skeleton.problem
        self.problem.facts += self._conjuncts

    def _split(self, tree: Tree, fact: str, proof: str) -> None:
        if tree[0] == "and":
            self._split(tree[1], fact, f"(And.left {proof})")
            self._split(tree[2], fact, f"(And.right {proof})")
        else:
            self._conjuncts.setdefault(tree, (fact, proof))

    def written(self, name: str, found: Hints | None) -> tuple[list[str], list[str]]:
        """The lines of the lemmas that go before the step of this name, and those of its own proof."""
        if found is None:  # Lean's own search then gets a try, and says what it finds wanting.
            return [], [*self._having(self._facts), "by grind"]
        logic = Derivation(found.refutation)
        before = logic.lemma(f"logic_of_{name}")
        hints = [found.hints[at] for at in logic.given]
        proofs = list(map(self._proof, hints))
        for at, clash in enumerate(logic.clashes):
            binders, symbols = self._symbols_of([formula for formula, _ in clash])
            never = " → ".join([*(_lean(formula if holds else ("not", formula)) for formula, holds in clash), "False"])
            before.append(wrapped(f"private theorem clash_{at}_of_{name} {binders} : {never} := by grind"))
            proofs.append(f"(clash_{at}_of_{name} {symbols})")
        lines = self._having({self._conjuncts[hint.formula][0] for hint in hints if hint.kind == "fact"})
        mentioned = [*filter(None, logic.atoms), *(tree for hint in hints for tree in (*hint.about[1:], *hint.values))]
        lines += self._meanings(_heads(mentioned), hints)
        lines.append(f"Classical.byContradiction fun {_DENIED} => logic_of_{name}")
        return before, lines + [f"  {it}" for it in (*(_lean(atom) if atom else "_" for atom in logic.atoms), *proofs)]

    def _having(self, used: Container[str]) -> list[str]:
        return [f"have {name} := {proof}" for name, proof in self._facts.items() if name in used]

    def _symbols_of(self, formulas: Sequence[Tree]) -> tuple[str, str]:
        """Binders that make these formulas' sorts and symbols arbitrary, and the arguments that fill them in again."""
        stated = _heads(formulas)
        symbols = {name: its for name, its in self.problem.sorts.items() if name in stated}
        sorts = dict.fromkeys(sort for its in symbols.values() for sort in its if sort not in ("Prop", "Nat"))
        binders = [f"({sort} : Type)" for sort in sorts]
        binders += (f"({name} : {' → '.join(its)})" for name, its in symbols.items())
        return " ".join(binders), " ".join([*sorts, *symbols])

    def _meanings(self, needed: set[str], hints: Sequence[Hint]) -> Iterator[str]:
        """A `let` for each symbol that is needed, and for each witness."""
        opened = {hint.about[0] for hint in hints if hint.kind == "witness"}
        for name, (*_, sort) in self.problem.sorts.items():
            if name in needed and name in self._skeleton.in_lean:
                yield f"let {name} := {self._skeleton.in_lean[name]()}"
            elif name in needed and name.startswith("some_"):
                yield f"let {name} : {sort} := Classical.ofNonempty"
        for name, term in self._skeleton.quantified.items():
            witnesses = list(map(witness_of, self.problem.meanings[name].bound))
            if name in opened or needed.intersection(witnesses):
                yield f"let {name}_body := {self._words.function((*term.free, *term.binds), term.args[0], {})}"
                parameters: list[Tree] = [(f"p_{at}",) for at in range(len(term.free))]
                head = "".join(f"fun {p} => " for (p,) in parameters)
                sign = "¬" if term.symbol == "every" else ""
                for witness, test in zip(witnesses, self._tests((name, *parameters)), strict=True):
                    sorts = " → ".join(self.problem.sorts[witness])
                    yield f"let {witness} : {sorts} := {head}pick fun x_0 => {sign}{test}"

    def _tests(self, atom: Tree) -> Iterator[str]:
        """For each bound variable, the body as a test of `x_0`, with witnesses for the earlier variables."""
        meaning = self.problem.meanings[atom[0]]
        for at in range(len(meaning.bound)):
            earlier = [(witness_of(x), *atom[1:]) for x in meaning.bound[:at]]
            rest: list[Tree] = [(f"x_{k}",) for k in range(len(meaning.bound) - at)]
            head = "".join(f"{'∀' if meaning.kind == 'every' else '∃'} {x}, " for (x,) in rest[1:])
            yield head + _lean((f"{atom[0]}_body", *atom[1:], *earlier, *rest))

    def _proof(self, hint: Hint) -> str:
        if hint.kind == "fact":
            return self._conjuncts[hint.formula][1]
        if hint.kind == "same":
            return f"({self._skeleton.reasons[hint.about[0]]})"
        meaning = self.problem.meanings[hint.about[0]]
        if hint.kind == "members":
            return f"(fun {'_ ' * len(meaning.bound)}=> Iff.rfl)"
        values = list(map(_lean, hint.values))
        if hint.kind == "instance":
            applied = f"h_0 {' '.join(values)}" if meaning.kind == "every" else f"⟨{', '.join(values)}, h_0⟩"
            return f"(fun h_0 => {applied})"
        proof, tests = "h_0", list(self._tests(hint.about))
        for test in reversed(tests) if meaning.kind == "every" else tests:
            proof = f"(Model.pick_{'fails' if meaning.kind == 'every' else 'passes'} (fun x_0 => {test}) {proof})"
        return f"(fun h_0 => {proof})"


def _heads(trees: Sequence[Tree]) -> set[str]:
    return {part[0] for tree in trees for part in subtrees(tree)}
