"""Writes a refutation from `resolution.py` as a Lean lemma of propositional logic, with only the steps that it used.

Subformula 7 is called `p7`. A proof that it holds is called `yes7`, and a proof that it fails `no7`.
"""

from collections.abc import Iterator

from ....oracles.solving.z3_instances import Tree
from ..source import wrapped
from .resolution import Clash, Literal, Nogood, Refutation

SIGNS = {"and": "∧", "or": "∨", "implies": "→", "iff": "↔", "=": "=", "less": "<", "sum": "+"}


def _statement(literal: Literal) -> str:
    return f"p{literal}" if literal > 0 else f"¬p{-literal}"


def _name(literal: Literal) -> str:
    return f"yes{literal}" if literal > 0 else f"no{-literal}"


def _never(nogood: Nogood) -> str:
    return " → ".join([*map(_statement, nogood.literals), "False"])


class Derivation:
    """The lemma takes the `atoms`, then proofs of the formulas that are `given`, and then proofs of the `clashes`."""

    def __init__(self, refutation: Refutation) -> None:
        self._refutation = refutation
        self._numbers = {formula: number for number, formula in refutation.subformulas.items()}
        self._used = list(self._in_order())
        nogoods = [it for it in self._used if isinstance(it, Nogood)]
        self._names = {it: f"rule{at}" for at, it in enumerate(nogoods) if not it.proof}
        self._opened = sorted({it.opens for it in nogoods} - {0})
        mentioned = {abs(literal) for it in nogoods for literal in it.literals}
        parts = {part for number in self._opened for part in self._parts(number)}
        self._variables = sorted((mentioned | parts) - {*self._opened})
        self._given = {it.given: -it.literals[0] for it in nogoods if it.given is not None}
        self._clashes = [it for it in nogoods if it.is_a_clash]

        formula = refutation.subformulas
        # None stands for a part that does not matter, which Lean can fill in.
        self.atoms: list[Tree | None] = [formula[it] if it in mentioned else None for it in self._variables]
        self.given = list(self._given)
        self.clashes: list[Clash] = [[(formula[abs(it)], it > 0) for it in one.literals] for one in self._clashes]

    def _needs(self, item: Nogood | Literal) -> list[Nogood | Literal]:
        certain = self._refutation.certain
        if isinstance(item, Nogood):
            reasons = [*(reason for _, reason in item.chain), *filter(None, [item.breaks])]
            derived = {*item.literals, *(literal for it, _ in item.chain for literal in (it, -it))}
            return [*reasons, *(it for reason in reasons for it in reason.literals if it not in derived)]
        return [certain[item], *(it for it in certain[item].literals if it != -item)]

    def _in_order(self) -> Iterator[Nogood | Literal]:
        """The nogoods and the certain literals that are used, each after those that it needs."""
        last = self._refutation.last
        done: set[Nogood | Literal] = set()
        waiting: list[Nogood | Literal] = [last, *last.literals]
        while waiting:
            if missing := [it for it in self._needs(waiting[-1]) if it not in done]:
                waiting += missing
            elif (item := waiting.pop()) not in done:
                done.add(item)
                yield item

    def _parts(self, number: int) -> list[int]:
        return [self._numbers[part] for part in self._refutation.subformulas[number][1:]]

    def _joined(self, number: int, parts: list[str]) -> str:
        head = self._refutation.subformulas[number][0]
        return f"¬{parts[0]}" if head == "not" else f" {SIGNS[head]} ".join(parts)

    def _spelled_out(self, number: int) -> str:
        if number not in self._opened:
            return f"p{number}"
        return f"({self._joined(number, list(map(self._spelled_out, self._parts(number))))})"

    def _broken(self, nogood: Nogood) -> str:
        proofs = list(map(_name, nogood.literals))
        return nogood.proof.format(*proofs) if nogood.proof else " ".join([self._names[nogood], *proofs])

    def _forced(self, literal: Literal, reason: Nogood) -> str:
        proof = f"fun {_name(-literal)} => {self._broken(reason)}"
        return f"have {_name(literal)} : {_statement(literal)} := {'Classical.byContradiction ' * (literal > 0)}{proof}"

    def lemma(self, name: str) -> list[str]:
        given = (f"(given_{at} : {self._spelled_out(number)})" for at, number in self._given.items())
        clashes = (f"({self._names[it]} : {_never(it)})" for it in self._clashes)
        variables = " ".join(f"p{number}" for number in self._variables)
        lines = [wrapped(f"private theorem {name} ({variables} : Prop) {' '.join([*given, *clashes])} : False :=")]
        lines += (f"  let p{it} := {self._joined(it, [f'p{part}' for part in self._parts(it)])}" for it in self._opened)
        for item in self._used:
            if not isinstance(item, Nogood):
                lines.append(f"  {self._forced(item, self._refutation.certain[item])}")
            elif item.breaks:
                lines.append(
                    f"  have {self._names[item]} : {_never(item)} := fun {' '.join(map(_name, item.literals))} =>"
                )
                lines += (f"    {self._forced(literal, reason)}" for literal, reason in item.chain)
                lines.append(f"    {self._broken(item.breaks)}")
        return [*lines, f"  {self._broken(self._refutation.last)}"]
