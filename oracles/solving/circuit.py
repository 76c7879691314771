"""Boolean circuits that fold constants, share equal gates and print as SMT-LIB.

A literal is the number of a gate, and its negation is minus that number. So `all([p, TRUE])` is just p, and `all([p,
-p])` is FALSE. On a market whose lists are known, most of a formula folds away like this before Z3 sees it.
"""

from collections.abc import Callable, Container, Iterable, Sequence

Literal = int
TRUE, FALSE = 1, -1
_UNKNOWN, _AND = -2, -1  # Any other kind of gate, k, says that at most k of its inputs hold.
_WORTH_A_TALLY = 12  # With fewer inputs than this, Z3's own `at-most` does as well as a tally.


def constant(value: bool) -> Literal:
    return TRUE if value else FALSE


class Circuit:
    def __init__(self) -> None:
        # Each gate's kind and inputs. Gate 0 is unused, since it has no negative. Gate 1, the empty `and`, is TRUE.
        self._gates: list[tuple[int, tuple[Literal, ...]]] = [(_AND, ()), (_AND, ())]
        self._known: dict[tuple[int, tuple[Literal, ...]], Literal] = {}
        self._places: dict[Literal, tuple[_Tally, int]] = {}  # The tally that has each literal, and where in its row.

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
        """A literal that says that fewer of `these` are true than of `those`."""
        parts = [*these, *(-part for part in those)]
        most = len(those) - 1 - parts.count(TRUE)
        inputs = [part for part in parts if abs(part) != TRUE]
        if not 0 <= most < len(inputs):
            return constant(most >= 0)
        if most == 0:
            return self.all(-part for part in inputs)
        return self._by_tally(most, inputs) or self._gate(most, inputs)

    def tally(self, row: Sequence[Literal]) -> None:
        """Announces that prefixes of this row of unknowns will be counted, so that one counter can serve them all.

        An institution's seats are counted once for each applicant, among those above her. Given these counts as
        unrelated constraints, Z3 learns nothing from one about the next, and fails on a hundred applicants.
        """
        tally = _Tally(self, row)
        self._places |= {literal: (tally, at) for at, literal in enumerate(row)}

    def _by_tally(self, most: int, inputs: Sequence[Literal]) -> Literal | None:
        """Says that at most `most` inputs hold. None unless they are a prefix of a tally's row, less at most one."""
        if len(inputs) < _WORTH_A_TALLY or not all(part in self._places for part in inputs):
            return None
        tallies = {self._places[part][0] for part in inputs}
        places = {self._places[part][1] for part in inputs}
        length = max(places) + 1
        left_out = set(range(length)) - places
        if len(tallies) > 1 or len(places) < len(inputs) or len(left_out) > 1:
            return None
        (tally,) = tallies
        within = -tally.at_least(most + 1, length)
        if not left_out:
            return within
        return self.any((within, self.all((tally.row[left_out.pop()], -tally.at_least(most + 2, length)))))

    def value(self, literal: Literal, unknown: Callable[[int], bool]) -> bool:
        """The literal's truth, given that of each unknown."""
        kind, inputs = self._gates[abs(literal)]
        held = sum(self.value(part, unknown) for part in inputs)
        if kind == _UNKNOWN:
            return unknown(abs(literal)) == (literal > 0)
        truth = held == len(inputs) if kind == _AND else held <= kind
        return truth == (literal > 0)

    def is_unknown(self, gate: int) -> bool:
        return self._gates[gate][0] == _UNKNOWN

    def gates_under(self, facts: Iterable[Literal], written: Container[int] = ()) -> list[int]:
        """The gates that the facts depend on, and that are not yet `written`. Each comes after its inputs."""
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


class _Tally:
    """A sequential counter. `at_least(k, n)` says that at least k of the first n literals of the row hold."""

    def __init__(self, circuit: Circuit, row: Sequence[Literal]) -> None:
        self.row = row
        self._circuit = circuit
        self._at_least = [[TRUE] * (len(row) + 1)]  # Indexed by k, and then by n.

    def at_least(self, number: int, length: int) -> Literal:
        either, both = self._circuit.any, self._circuit.all
        while len(self._at_least) <= number:
            column = [FALSE]
            for literal, one_fewer in zip(self.row, self._at_least[-1], strict=False):
                column.append(either((column[-1], both((one_fewer, literal)))))
            self._at_least.append(column)
        return self._at_least[number][length]


def name(literal: Literal) -> str:
    return f"g{literal}" if literal > 0 else f"(not g{-literal})"
