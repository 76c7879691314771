"""Spells a formula out over given applicants and institutions, as a circuit.

Lists, seats, matchings and schedules may each be known or unknown.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations, permutations, product
from time import monotonic
from typing import Any

from ..spec import vocabulary
from ..spec.certificates import CERTIFIED
from ..spec.lists import Lists, Sides
from ..spec.logic import Formula, Term, conjuncts, variable
from ..spec.values import World
from ..text.errors import NoConclusion
from .circuit import FALSE, TRUE, Circuit, Literal, constant

Values = Mapping[Term, Any]
Relation = Mapping[tuple[str, str], Literal]  # A matching, or who leaves before whom.
_AGENTS = (vocabulary.Applicant, vocabulary.Institution)
_LISTS: dict[type[Term], str] = {vocabulary.Preference: "Institution", vocabulary.Priority: "Applicant"}
_MOST_CASES, _MOST_PAIRS = 20_000, 50_000
_m, _mu = variable(vocabulary.Market, "m"), variable(vocabulary.Matching, "mu")


@dataclass(frozen=True, eq=False)
class Order:
    """A list."""

    on: Callable[[str], Literal]
    above: Callable[[str, str], Literal]


@dataclass(frozen=True, eq=False)
class Profile:
    """A market. An institution has as many seats as it has literals that hold."""

    preferences: Mapping[str, Order]
    priorities: Mapping[str, Order]
    seats: Mapping[str, Sequence[Literal]]


def known_list(entries: Sequence[str]) -> Order:
    place = {name: at for at, name in enumerate(entries)}
    return Order(lambda y: constant(y in place), lambda y, z: constant(place.get(y, len(place)) < place.get(z, 0)))


@cache
def _definition(mechanism: str) -> Formula:
    return CERTIFIED[mechanism](_m, _mu)


@cache
def _needs_witness(term: Term) -> bool:
    hidden = term.symbol == "cycle" or any(type(v) not in _AGENTS for v in term.binds)
    return hidden or any(map(_needs_witness, term.args))


class Ground:
    def __init__(self, applicants: Sequence[str], institutions: Sequence[str], seconds: float) -> None:
        if len(applicants) * len(institutions) > _MOST_PAIRS:
            raise NoConclusion(f"{len(applicants):,}x{len(institutions):,} is too large for a solver")
        self.applicants, self.institutions = applicants, institutions
        self.world, self.circuit = World(applicants, institutions), Circuit()
        self.deadline = monotonic() + seconds
        self.assumed: list[Literal] = []  # What makes the unknowns lists, schedules and outcomes.
        self._applied: dict[tuple[Any, ...], Any] = {}
        self._runs: dict[str, list[tuple[Profile, Relation]]] = {}

    def known_market(self, sides: Sides) -> Profile:
        def side(lists: Lists) -> dict[str, Order]:
            return {x: known_list(list(lists.read(x))) for x in lists.agents}

        most = len(self.applicants) + 1
        seats = {h: [TRUE] * min(most, sides.priorities.seats(h)) for h in self.institutions}
        return Profile(side(sides.preferences), side(sides.priorities), seats)

    def known_matching(self, pairs: Sequence[tuple[str, str | None]]) -> Relation:
        return dict.fromkeys(product(self.applicants, self.institutions), FALSE) | {
            (a, h): TRUE for a, h in pairs if h is not None
        }

    def unknown_market(self, fewest: int = 1, most: int = 1) -> Profile:
        preferences = {a: self.unknown(vocabulary.Preference) for a in self.applicants}
        priorities = {h: self.unknown(vocabulary.Priority) for h in self.institutions}
        seats = {h: [TRUE if k < fewest else self.circuit.unknown() for k in range(most)] for h in self.institutions}
        return Profile(preferences, priorities, seats)

    def unknown(self, sort: type[Term]) -> Any:
        new, either = self.circuit.unknown, self.circuit.any
        if sort in _LISTS:
            return self._unknown_list(self.world[_LISTS[sort]])
        if sort is vocabulary.Schedule:
            before = {(a, b): FALSE if a == b else new() for a, b in product(self.applicants, repeat=2)}
            self.assumed += [either((-before[a, b], -before[b, a])) for a, b in combinations(self.applicants, 2)]
            triples = permutations(self.applicants, 3)
            self.assumed += [either((-before[a, c], before[a, b], before[b, c])) for a, b, c in triples]
            return before
        if sort is vocabulary.Matching:
            return {pair: new() for pair in product(self.applicants, self.institutions)}
        raise NoConclusion(f"a solver cannot range over every {sort.__name__} here")

    def _unknown_list(self, names: Sequence[str]) -> Order:
        """An order of all the names, of which a first part is listed."""
        self._mind_the_time()
        either, both = self.circuit.any, self.circuit.all
        on = {y: self.circuit.unknown() for y in names}
        before = {(y, y): FALSE for y in names}
        for y, z in combinations(names, 2):
            before[y, z] = self.circuit.unknown()
            before[z, y] = -before[y, z]
        self.assumed += [either((-before[x, y], -before[y, z], before[x, z])) for x, y, z in permutations(names, 3)]
        self.assumed += [either((-before[y, z], -on[z], on[y])) for y, z in permutations(names, 2)]
        return Order(on.__getitem__, lambda y, z: both((before[y, z], on[z])))

    def holds(self, term: Term, values: Values, positive: bool = True) -> Literal:
        """A literal that can be made true exactly when the formula (or its negation) is true.

        Where the formula says that something exists, the literal may rest on a new unknown.
        """
        circuit, sign = self.circuit, 1 if positive else -1
        match term.symbol:
            case "not":
                return self.holds(term.args[0], values, not positive)
            case "and" | "or":
                strict = (term.symbol == "and") == positive
                parts = (self.holds(p, values, s == positive) for p, s in _parts(term))
                return circuit.all(parts) if strict else circuit.any(parts)
            case "every" | "some":
                return self._quantified(term, values, positive)
            case "cycle":
                return self._cycle(term, values, positive)
            case "=" if type(term.args[0]) in _LISTS:
                r, q = (self._value(arg, values) for arg in term.args)
                return sign * self._same_list(r, q, self.world[_LISTS[type(term.args[0])]])
            case "=" if _needs_witness(term):
                p, q = term.args
                return circuit.any(
                    circuit.all((self.holds(p, values, side), self.holds(q, values, side == positive)))
                    for side in (True, False)
                )
            case _:
                return sign * self._atom(term.symbol, *[self._value(arg, values) for arg in term.args])

    def _quantified(self, term: Term, values: Values, positive: bool) -> Literal:
        given = [values[v] for v in term.free]
        key = term, positive, *(value if isinstance(value, str) else id(value) for value in given)
        if key not in self._applied:
            exists = (term.symbol == "some") == positive
            cases = (self.holds(term.args[0], case, positive) for case in self._cases(term, values, exists))
            # Keeping `given` keeps its ids from being used again.
            self._applied[key] = self.circuit.any(cases) if exists else self.circuit.all(cases), given
        return self._applied[key][0]

    def _mind_the_time(self) -> None:
        if monotonic() > self.deadline:
            raise NoConclusion("time ran out while the formula was spelled out for the solver")

    def _cases(self, term: Term, values: Values, exists: bool) -> Iterator[Values]:
        self._mind_the_time()
        ranges = [
            [self.unknown(type(v))] if exists and type(v) not in _AGENTS else self._members(type(v)) for v in term.binds
        ]
        return ({**values, **dict(zip(term.binds, row, strict=True))} for row in product(*ranges))

    def _members(self, sort: type[Term]) -> Sequence[Any]:
        if sort in _AGENTS:
            return self.world[sort.__name__]
        if (sort,) not in self._applied:
            n, m = len(self.applicants), len(self.institutions)
            counts = {"Matching": (m + 1) ** n, "Schedule": n**n, "Preference": m**m, "Priority": n**n}
            if counts.get(sort.__name__, _MOST_CASES + 1) > _MOST_CASES:
                raise NoConclusion(f"the claim ranges over every {sort.__name__}: too many at {n}x{m}")
            self._applied[sort,] = [self._known(sort, member) for member in self.world[sort.__name__]]
        return self._applied[sort,]

    def _known(self, sort: type[Term], member: Any) -> Any:
        if sort is vocabulary.Matching:
            return self.known_matching(member.pairs)
        if sort is vocabulary.Schedule:
            return {(a, b): constant(member[a] < member[b]) for a, b in product(member, repeat=2)}
        return known_list(member)

    def _cycle(self, term: Term, values: Values, positive: bool) -> Literal:
        (x, y), circuit = term.binds, self.circuit
        nodes = self._members(type(x))
        arrow = {
            (a, b): self.holds(term.args[0], {**values, x: a, y: b}, positive) for a, b in product(nodes, repeat=2)
        }
        if positive:  # Some nodes each have an arrow to another of them.
            inside = {a: circuit.unknown() for a in nodes}
            onward = {a: circuit.any(circuit.all((arrow[a, b], inside[b])) for b in nodes) for a in nodes}
            return circuit.all([circuit.any(inside.values()), *(circuit.any((-inside[a], onward[a])) for a in nodes)])
        order = self._unknown_list(nodes)  # Every arrow goes down one order. Here `arrow` says "no arrow".
        return circuit.all(circuit.any((absent, order.above(a, b))) for (a, b), absent in arrow.items())

    def _atom(self, symbol: str, *args: Any) -> Literal:
        match symbol, *args:
            case "matched" | "leaves_before", relation, x, y:
                return relation[x, y]
            case "on", order, y:
                return order.on(y)
            case "above", order, y, z:
                return order.above(y, z)
            case "less", these, those:
                return self.circuit.fewer(these, those)
            case "=", x, y:
                return self._same(x, y)
            case "chooses_before", a, b:
                return constant(self.world[symbol](a, b))
            case _ if all(isinstance(arg, str) for arg in args):  # A set of agents that nothing defines.
                return self._applied.setdefault((symbol, *args), self.circuit.unknown())
            case _:
                raise NoConclusion(f"`{symbol}` has no meaning on markets of one size")

    def _same(self, x: Any, y: Any) -> Literal:
        circuit = self.circuit
        if x is y or isinstance(x, str):
            return constant(x == y)
        if isinstance(x, int):
            return circuit.same(x, y)
        if isinstance(x, Profile):
            lists = [(x.preferences[a], y.preferences[a], self.institutions) for a in self.applicants]
            lists += [(x.priorities[h], y.priorities[h], self.applicants) for h in self.institutions]
            seats = [-circuit.fewer(p.seats[h], q.seats[h]) for h in self.institutions for p, q in ((x, y), (y, x))]
            return circuit.all([*seats, *(self._same_list(*case) for case in lists)])
        return circuit.all(circuit.same(x[pair], y[pair]) for pair in x)

    def _same_list(self, r: Order, q: Order, names: Sequence[str]) -> Literal:
        same = self.circuit.same
        orders = (same(r.above(y, z), q.above(y, z)) for y, z in permutations(names, 2))
        return TRUE if r is q else self.circuit.all([*(same(r.on(y), q.on(y)) for y in names), *orders])

    def _value(self, term: Term, values: Values) -> Any:
        if term.is_variable:
            return values[term]
        if isinstance(term, Formula):
            if _needs_witness(term):
                raise NoConclusion("a solver cannot count cases that each range over matchings or reports")
            return self.holds(term, values)
        if term.symbol == "count":
            return [self._value(term.args[0], case) for case in self._cases(term, values, False)]
        args = [self._value(arg, values) for arg in term.args]
        match term.symbol, *args:
            case "preference", m, a:
                return m.preferences[a]
            case "priority", m, h:
                return m.priorities[h]
            case "seats", m, x:
                return m.seats[x] if isinstance(term.args[1], vocabulary.Institution) else [TRUE]
            case _:
                if (key := (term.symbol, *args)) not in self._applied:
                    self._applied[key] = self._apply(*key)
                return self._applied[key]

    def _apply(self, symbol: str, *args: Any) -> Any:
        both = self.circuit.all
        match symbol, *args:
            case "reporting", m, i, r:
                return Profile({**m.preferences, i: r}, m.priorities, m.seats)
            case "nothing" | "only", *entries:
                return known_list(entries)
            case "better_than", r, h:

                def kept(y: str) -> Literal:
                    return FALSE if y == h else both((r.on(y), -r.above(h, y)))

                return Order(kept, lambda y, z: both((r.above(y, z), kept(z))))
            case mechanism, Profile() as m:
                return self._outcome(mechanism, m, self.unknown(vocabulary.Matching))
            case _:
                raise NoConclusion(f"`{symbol}` has no meaning on markets of one size")

    def settle(self, outcome: Term, values: Values, mu: Relation) -> None:
        """Makes `mu` the value of a term such as `da(m)`, so that a caller can rule out some of its pairs."""
        market = self._value(outcome.args[0], values)
        self._applied[outcome.symbol, market] = self._outcome(outcome.symbol, market, mu)

    def _outcome(self, mechanism: str, m: Profile, mu: Relation) -> Relation:
        """A matching that meets the mechanism's definition. One that has none is any function at all."""
        if mechanism in CERTIFIED:
            self.assumed.append(self.holds(_definition(mechanism), {_m: m, _mu: mu}))
            return mu
        runs = self._runs.setdefault(mechanism, [])
        self.assumed += [self.circuit.any((-self._same(m, other), self._same(mu, nu))) for other, nu in runs]
        runs.append((m, mu))
        return mu


@cache
def _parts(term: Term) -> list[tuple[Term, bool]]:
    """The operands of a chain of `and`, or of `or`, each with its sign."""
    if term.symbol == "and":
        return conjuncts(term)
    return [(part, not sign) for part, sign in conjuncts(term, False)]
