"""Walks a proof of the kernel's, and turns each of its rules into Lean.

A step, an induction, a termination and a use of a principle each become a lemma. The other rules become Lean's own:
`&` is `And.intro`, `for_all` makes a function, and `at` applies one. An axiom is the theorem of that name in `model/`.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache

from ...spec.logic.connectives import implies
from ...spec.logic.terms import Formula, Term, arbitrary_symbols, signatures
from ...spec.text.quoting import printable
from ..kernel.inference import Proof, advances, principle, step
from ..kernel.principles import SCHEMAS
from ..kernel.smtlib import Encoding, Markets
from .principles import by_principle, by_termination, mentioning
from .shapes import identity
from .source import identifier, unused, wrapped
from .steps.instances import Hints
from .steps.skeleton import Skeleton
from .steps.step import Step
from .uses import Argument
from .words import Names, Words

_HYPOTHESES = {Markets.ONE_SEAT: "[OneSeat] ", Markets.SEATS: "[PlainSeats] ", Markets.ANY_RULE: ""}
_LONGEST_NAME = 60
_ANYTHING = "Classical.ofNonempty"  # A value for a variable that a fact has and its conclusion lacks.


@dataclass(eq=False)
class Lemma:
    name: str  # In Lean.
    comment: str
    head: str = ""
    lines: list[str] = field(default_factory=list[str])  # Its proof, or the start of it if it is a solver's `step`.
    step: Step | None = None
    uses: "list[Lemma]" = field(default_factory=list["Lemma"])
    axioms: set[str] = field(default_factory=set[str])

    def written(self, hints: Hints | None = None) -> str:
        """Its source. A solver's step needs the `hints` that were found for it."""
        before, lines = self.step.written(self.name, hints) if self.step else ([], [])
        proof = (wrapped(line.strip(), " " * (2 + len(line) - len(line.lstrip()))) for line in self.lines + lines)
        return "\n".join([self.comment, *before, self.head, *proof])

    def with_all_it_uses(self, seen: "set[Lemma]") -> "Iterator[Lemma]":
        if self not in seen:
            seen.add(self)
            for used in self.uses:
                yield from used.with_all_it_uses(seen)
            yield self


def parameters(statement: Formula) -> list[Argument]:
    """What the statement holds for all values of."""
    return [*arbitrary_symbols(statement), *statement.free]


class Translation:
    """Proofs that are translated together share their lemmas."""

    def __init__(self, words: Words) -> None:
        self._words = words
        self._keys: dict[object, int] = {}
        self._lemmas: dict[int, Lemma] = {}
        self._taken: set[str] = set()
        self._key = cache(self._key_of)

    def theorem(self, name: str, comment: str, proof: Proof, markets: Markets) -> tuple[Lemma, Lemma]:
        """The claim as `Statements.lean` has it, and the one lemma that it rests on."""
        whole, names = self._begin(self._unused_name("proof_of", name), comment, proof.statement, markets)
        whole.lines = [self._term(proof, names, markets, whole)]
        stated, names = self._begin(name, comment, proof.statement, markets)
        stated.lines = [self._applied(whole.name, proof.statement, names)[1:-1]]
        return stated, whole

    def _unused_name(self, kind: str, title: str) -> str:
        """It may also name a file, so it is short, in ASCII and in lower case."""
        word = "_".join(re.findall("[a-z0-9]+", title.lower()))[:_LONGEST_NAME]
        self._taken.add(name := unused(f"{kind}_{word}", self._taken))
        return name

    def _begin(self, name: str, comment: str, statement: Formula, markets: Markets) -> tuple[Lemma, Names]:
        names = self._words.naming(statement.free, {})
        binders = f"[Setting] {_HYPOTHESES[markets]}{self._words.binders(parameters(statement), names)}"
        head = wrapped(f"theorem {name} {binders.strip()} :")
        stated = wrapped(f"{self._words.text(statement, names)} :=", "    ")
        return Lemma(name, f"-- {printable(comment)}".rstrip(), f"{head}\n{stated}"), names

    def _applied(self, name: str, statement: Formula, names: Names) -> str:
        return f"({' '.join([name, *(self._words.operand(it, names) for it in parameters(statement))])})"

    def _key_of(self, proof: Proof, markets: Markets) -> tuple[int, Markets]:
        """A number that is equal for equal proofs, and the widest class of markets for which this one holds."""
        premises = [self._key(premise, markets) for premise in proof.premises]
        widest = min([proof.encoding.markets or markets, *(its for _, its in premises)])
        key = proof.rule, proof.name, proof.says, identity(proof.statement), proof.encoding, widest, *premises
        return self._keys.setdefault(key, len(self._keys)), widest

    def _term(self, proof: Proof, names: Names, markets: Markets, user: Lemma) -> str:
        """Lean's proof of the statement, in the lemma `user`, where its variables have these names."""
        match proof.rule:
            case "and":
                return f"(And.intro {' '.join(self._term(it, names, markets, user) for it in proof.premises)})"
            case "for_all":
                inner = self._words.naming(proof.given, names)
                return self._function(proof.given, inner, self._term(proof.premises[0], inner, markets, user))
            case "at":
                return self._special_case(proof, names, markets, user)
            case "axiom":
                user.axioms.add(name := identifier(proof.name))
                return self._applied(f"Model.{name}", proof.statement, names)
            case _:
                user.uses.append(lemma := self._lemma(proof, markets))
                return self._applied(lemma.name, proof.statement, names)

    def _function(self, variables: Sequence[Argument], names: Names, body: str, values: Iterable[str] = ()) -> str:
        """The body as a function of the variables, applied to any `values`."""
        if not variables:
            return body
        function = f"(fun {self._words.binders(variables, names)} => {body})"
        return f"({function} {applied})" if (applied := " ".join(values)) else function

    def _special_case(self, proof: Proof, names: Names, markets: Markets, user: Lemma) -> str:
        (premise,), (terms, functions) = proof.premises, proof.given
        # A function that ignores its argument can make a variable vanish.
        had = dict.fromkeys(v for it in (premise.statement, *terms.values()) for v in it.free)
        lost = [v for v in had if v not in names and (v not in terms or any(v in it.free for it in terms.values()))]
        names = self._words.naming(lost, names)
        inner = self._words.naming(terms, names)
        values = [self._words.operand(value, names) for value in terms.values()]
        text = self._function(list(terms), inner, self._term(premise, inner, markets, user), values)
        for symbol, function in functions.items():
            meaning = self._words.of_python(function, signatures(symbol)[0][:-1], names)
            text = self._function([symbol], names, text, [meaning])
        return self._function(lost, names, text, [_ANYTHING] * len(lost))

    def _lemma(self, proof: Proof, markets: Markets) -> Lemma:
        key, widest = self._key(proof, markets)
        if key not in self._lemmas:
            title = proof.name or proof.principle or "step"
            says = proof.says or (SCHEMAS[title].says if proof.rule == "principle" else "What a run is.")
            lemma, names = self._begin(self._unused_name("step", title), f"{title}: {says}", proof.statement, widest)
            self._lemmas[key] = lemma
            write = {"step": self._step, "induction": self._induction, "termination": self._termination}
            write |= {"principle": self._principle, "runs": self._runs}
            lemma.lines += write[proof.rule](proof, names, markets, lemma)
        return self._lemmas[key]

    def _step(self, proof: Proof, names: Names, markets: Markets, lemma: Lemma) -> list[str]:
        own = {*parameters(proof.statement)}
        others = list(dict.fromkeys(v for it in proof.premises for v in parameters(it.statement) if v not in own))
        names = self._words.naming((v for v in others if isinstance(v, Term)), names)
        facts = {self._term(fact, names, markets, lemma): fact.statement for fact in proof.premises}
        skeleton = Skeleton(self._words, names, proof.encoding.markets or markets, proof.encoding.hidden)
        lemma.step = Step(self._words, skeleton, proof.statement, facts)
        return [f"have {self._words.binders([v], names)[1:-1]} := {_ANYTHING}" for v in others]

    def _runs(self, *_: object) -> list[str]:
        return ["⟨Reaches.start, fun both => Reaches.next both.1 both.2⟩"]

    def _induction(self, proof: Proof, names: Names, markets: Markets, lemma: Lemma) -> list[str]:
        (base, kept), (s, t) = proof.premises, proof.given
        inner = self._words.naming((s, t), names)
        return [
            f"Model.induction {self._words.function([s], proof.statement.args[1], names)}",
            f"  {self._term(base, names, markets, lemma)}",
            f"  {self._function((s, t), inner, self._term(kept, inner, markets, lemma))} {names[s]}",
        ]

    def _termination(self, proof: Proof, names: Names, markets: Markets, lemma: Lemma) -> list[str]:
        (grows,), (process, measures, s, t) = proof.premises, proof.given
        measures = list(map(mentioning, measures))
        progress = implies(process.step(s, t), advances(measures, s, t))
        if identity(progress) != identity(grows.statement):
            hidden = Encoding(Markets.ANY_RULE, (f"{process.name}.step",))
            grows = step(f"{proof.name}.pairs", "The same, as sets of pairs.", progress, grows, encoding=hidden)
        inner = self._words.naming((s, t), names)
        always_grows = self._function((s, t), inner, self._term(grows, inner, markets, lemma))
        return by_termination(self._words, names, process, measures, always_grows)

    def _principle(self, proof: Proof, names: Names, markets: Markets, lemma: Lemma) -> list[str]:
        name = proof.principle or ""
        if name != "counting":  # That one keeps all its quantifiers.
            padded = principle(name, *(it if isinstance(it, type) else mentioning(it) for it in proof.given))
            if identity(padded.statement) != identity(proof.statement):
                says, encoding = "The same, in fewer words.", Encoding(Markets.ANY_RULE)
                return [self._term(step(name, says, proof.statement, padded, encoding=encoding), names, markets, lemma)]
        return [by_principle(self._words, names, name, proof.given)]
