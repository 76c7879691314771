"""Boolean circuits that fold constants, share equal gates and print as SMT-LIB.

A literal is the number of a gate, and its negation is minus that number.
"""

from collections.abc import Callable, Container, Iterable, Sequence

Literal = int
TRUE, FALSE = 1, -1
_UNKNOWN, _AND = -2, -1  # Any other kind of gate, k, says that at most k of its inputs hold.


def constant(value: bool) -> Literal:
    return TRUE if value else FALSE


class Circuit:
    def __init__(self) -> None:
        self._gates: list[tuple[int, tuple[Literal, ...]]] = [(_AND, ()), (_AND, ())]
        self._known: dict[tuple[int, tuple[Literal, ...]], Literal] = {}

    def unknown(self) -> Literal:
        self._gates.append((_UNKNOWN, ()))
        return len(self._gates) - 1

    def _gate(self, kind: int, inputs: Iterable[Literal]) -> Literal:
        gate = kind, tuple(sorted(inputs))
        if gate not in self._known:
            self._known[gate] = len(self._gates)
            self._gates.append(gate)
        return self._known[gate]

    def all(self, parts: Iterable[Literal]) -> Literal:
        inputs: set[Literal] = set()
        for part in parts:
            if part == FALSE or -part in inputs:
                return FALSE
            if part != TRUE:
                inputs.add(part)
        return self._gate(_AND, inputs) if len(inputs) > 1 else next(iter(inputs), TRUE)

    def any(self, parts: Iterable[Literal]) -> Literal:
        return -self.all(-part for part in parts)

    def same(self, p: Literal, q: Literal) -> Literal:
        return self.all((self.any((-p, q)), self.any((p, -q))))

    def fewer(self, these: Sequence[Literal], those: Sequence[Literal]) -> Literal:
        """Fewer of these hold than of those."""
        parts = [*these, *(-part for part in those)]
        most = len(those) - 1 - parts.count(TRUE)
        inputs = [part for part in parts if abs(part) != TRUE]
        if not 0 <= most < len(inputs):
            return constant(most >= 0)
        return self._gate(most, inputs) if most else self.all(-part for part in inputs)

    def value(self, literal: Literal, unknown: Callable[[int], bool]) -> bool:
        """The literal's truth, given that of each unknown."""
        kind, inputs = self._gates[abs(literal)]
        held = sum(self.value(part, unknown) for part in inputs)
        truth = unknown(abs(literal)) if kind == _UNKNOWN else held == len(inputs) if kind == _AND else held <= kind
        return truth == (literal > 0)

    def is_unknown(self, gate: int) -> bool:
        return self._gates[gate][0] == _UNKNOWN

    def gates_under(self, facts: Iterable[Literal], written: Container[int] = ()) -> list[int]:
        """Those that the facts need and that are not yet `written`, each after its inputs."""
        needed: set[int] = set()
        stack = [abs(fact) for fact in facts]
        while stack:
            if (gate := stack.pop()) not in written and gate not in needed:
                needed.add(gate)
                stack += map(abs, self._gates[gate][1])
        return sorted(needed)

    def smtlib(self, gates: Iterable[int], facts: Iterable[Literal], *, portable: bool = False) -> str:
        """Defines the gates, and asserts the facts.

        Z3 counts faster with its own `at-most`. Portable text uses integers, which any solver reads.
        """
        lines = [self._definition(gate, portable) for gate in gates]
        return "\n".join([*lines, *(f"(assert {name(fact)})" for fact in facts)])

    def _definition(self, gate: int, portable: bool) -> str:
        kind, inputs = self._gates[gate]
        names = [name(part) for part in inputs]
        if kind == _UNKNOWN:
            return f"(declare-const g{gate} Bool)"
        if kind == _AND:
            body = f"(and {' '.join(names)})" if names else "true"
        elif portable:
            body = f"(<= (+ {' '.join(f'(ite {it} 1 0)' for it in names)}) {kind})"
        else:
            body = f"((_ at-most {kind}) {' '.join(names)})"
        return f"(declare-const g{gate} Bool) (assert (= g{gate} {body}))"


def name(literal: Literal) -> str:
    return f"g{literal}" if literal > 0 else f"(not g{-literal})"
