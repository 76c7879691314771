"""Lists, markets, matchings and schedules over given agents, as literals of a circuit.

A matching, for example, is one literal for each pair. In a known matching, each is TRUE or FALSE. In an unknown one,
each is an input for the solver to choose, and `assumed` gains the fact that no applicant has two institutions. So the
same formula can ask about one given market, or about all the markets of a size.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations, permutations, product
from typing import Any

from ...spec import vocabulary
from ...spec.logic.terms import Set, Term
from ...spec.logic.values import World
from ...spec.markets.lists import Lists, Sides, place_on
from ...spec.rules.rule import Own, Rule
from ...spec.text.errors import Inexpressible, NoConclusion
from .circuit import FALSE, TRUE, Circuit, Literal, constant
from .limits import STEPS_A_CASE, SolverBudget

AGENTS = (vocabulary.Applicant, vocabulary.Institution)
# Past these, a question is refused at once. Otherwise building its circuit would take much time and memory first.
_MOST_CASES = 20_000  # The matchings, lists or schedules that one quantifier may go through, roughly counted.
MOST_PAIRS = 50_000  # Applicants times institutions.


@dataclass(frozen=True, eq=False)
class Order:
    """A list, as the literals that say whether a name is on it, and whether one name is above another."""

    on: Callable[[str], Literal]
    above: Callable[[str, str], Literal]


@dataclass(frozen=True, eq=False)
class SymbolicMarket:
    """A market. An institution has as many seats as it has literals that hold."""

    preferences: Mapping[str, Order]
    priorities: Mapping[str, Order]
    seats: Mapping[str, Sequence[Literal]]
    rules: Mapping[str, Rule] = field(default_factory=dict[str, Rule])


class SymbolicRelation(dict[tuple[str, str], Literal]):
    """A matching, a set of offers, or who leaves before whom. Like the other values, it is hashed by identity."""

    __hash__ = object.__hash__  # pyright: ignore[reportAssignmentType]


@dataclass(frozen=True, eq=False)
class Members:
    """A set of agents."""

    has: Callable[[str], Literal]


Value = str | Order | SymbolicMarket | SymbolicRelation | Members | tuple[Literal, ...]  # The last is a number.


def known_list(entries: Sequence[str]) -> Order:
    return _with_places({name: at for at, name in enumerate(entries)})


def _with_places(place: Mapping[str, int]) -> Order:
    return Order(lambda y: constant(y in place), lambda y, z: constant(y in place and place[y] < place.get(z, 0)))


class Unknowns:
    """Makes the values, known or unknown, for one set of applicants and institutions."""

    def __init__(self, applicants: Sequence[str], institutions: Sequence[str], effort: SolverBudget) -> None:
        if len(applicants) * len(institutions) > MOST_PAIRS:
            raise NoConclusion(f"{len(applicants):,}x{len(institutions):,} is too large for a solver")
        self.applicants = applicants
        self.institutions = institutions
        self.world = World(applicants, institutions)
        self.circuit = Circuit()
        self.effort = effort
        self.assumed: list[Literal] = []  # The facts that make the unknowns into proper lists, matchings and so on.
        self._members: dict[type[Term], Sequence[Value]] = {
            vocabulary.Applicant: applicants,
            vocabulary.Institution: institutions,
        }

    def listed_by(self, sort: type[Term]) -> Sequence[str]:
        return self.institutions if sort is vocabulary.Preference else self.applicants

    def known_market(self, sides: Sides) -> SymbolicMarket:
        def side(lists: Lists) -> dict[str, Order]:
            return {x: _with_places({y: place_on(lists, x, y) or 0 for y in lists.read(x)}) for x in lists.agents}

        most = len(self.applicants) + 1  # With this many seats one is always free, so more would change nothing.
        seats = {h: [TRUE] * min(most, sides.priorities.seats(h)) for h in self.institutions}
        return SymbolicMarket(side(sides.preferences), side(sides.priorities), seats, sides.priorities.rules)

    def known_value(self, own: Own) -> Value:
        if isinstance(own, int):
            return (TRUE,) * min(own, len(self.applicants) * len(self.institutions) + 1)
        if isinstance(own, dict):
            return _with_places(own)
        return known_list(own) if isinstance(own, tuple) else Members(lambda x: constant(x in own))

    def known_matching(self, pairs: Iterable[tuple[str, str | None]]) -> SymbolicRelation:
        chosen = set(pairs)
        return SymbolicRelation(
            (pair, constant(pair in chosen)) for pair in product(self.applicants, self.institutions)
        )

    def members(self, sort: type[Term]) -> Sequence[Value]:
        """Every value of the sort, each known."""
        if sort not in self._members:
            n, m = len(self.applicants), len(self.institutions)
            counts = {"Matching": (m + 1) ** n, "Schedule": n**n, "Preference": m**m, "Priority": n**n}
            counts["Set"] = 2**n + 2**m
            if sort.__name__ not in counts:
                raise _no_range(sort)
            if counts[sort.__name__] > _MOST_CASES:
                raise NoConclusion(f"the claim ranges over every {sort.__name__}: too many at {n}x{m}")
            self._members[sort] = [self._known(sort, member) for member in self.world[sort.__name__]]
        return self._members[sort]

    def _known(self, sort: type[Term], member: Any) -> Value:
        if sort is vocabulary.Matching:
            return self.known_matching(member.pairs)
        if sort is Set:
            return self.known_value(member)
        if sort is vocabulary.Schedule:
            return SymbolicRelation(((a, b), constant(member[a] < member[b])) for a, b in product(member, repeat=2))
        return known_list(member)

    def unknown(self, sort: type[Term]) -> Value:
        if sort in (vocabulary.Preference, vocabulary.Priority):
            return self.unknown_list(self.listed_by(sort))
        if sort is vocabulary.Schedule:
            return self._unknown_schedule()
        if sort is vocabulary.Matching:
            return self.unknown_matching()
        if sort is vocabulary.Offers:
            return self.unknown_pairs()
        raise _no_range(sort)

    def unknown_market(self, fewest: int = 1, most: int = 1) -> SymbolicMarket:
        """Any market with strict lists, in which each institution has from `fewest` to `most` seats."""
        preferences = {a: self.unknown_list(self.institutions) for a in self.applicants}
        priorities = {h: self.unknown_list(self.applicants) for h in self.institutions}
        seats = {h: [TRUE if k < fewest else self.circuit.unknown() for k in range(most)] for h in self.institutions}
        return SymbolicMarket(preferences, priorities, seats)

    def unknown_pairs(self) -> SymbolicRelation:
        return SymbolicRelation((pair, self.circuit.unknown()) for pair in product(self.applicants, self.institutions))

    def unknown_matching(self) -> SymbolicRelation:
        """Each applicant has at most one institution."""
        mu = self.unknown_pairs()
        for a in self.applicants:
            self.assumed.append(self.circuit.fewer([mu[a, h] for h in self.institutions], [TRUE, TRUE]))
        return mu

    def unknown_among(self, options: Mapping[str, Sequence[str | None]]) -> SymbolicRelation:
        """A matching in which each applicant has one of her options. Whoever has just one needs no unknown."""
        mu = self.known_matching((a, own[0]) for a, own in options.items() if len(own) == 1)
        for a, own in options.items():
            if len(own) > 1:
                mu.update({(a, h): self.circuit.unknown() for h in own if h is not None})
                self.assumed.append(self.circuit.fewer([mu[a, h] for h in own if h is not None], [TRUE, TRUE]))
        return mu

    def unknown_list(self, names: Sequence[str]) -> Order:
        """Any list of these names. It is encoded as an order of all the names, of which only a prefix is listed."""
        self.effort.spend(STEPS_A_CASE * len(names) ** 3)
        either, both = self.circuit.any, self.circuit.all
        on = {y: self.circuit.unknown() for y in names}
        before = {(y, y): FALSE for y in names}
        for y, z in combinations(names, 2):
            before[y, z] = self.circuit.unknown()
            before[z, y] = -before[y, z]
        self.assumed += [either((-before[x, y], -before[y, z], before[x, z])) for x, y, z in permutations(names, 3)]
        self.assumed += [either((-before[y, z], -on[z], on[y])) for y, z in permutations(names, 2)]
        return Order(on.__getitem__, lambda y, z: both((before[y, z], on[z])))

    def _unknown_schedule(self) -> SymbolicRelation:
        either, applicants = self.circuit.any, self.applicants
        before = SymbolicRelation(
            ((a, b), FALSE if a == b else self.circuit.unknown()) for a, b in product(applicants, repeat=2)
        )
        self.assumed += [either((-before[a, b], -before[b, a])) for a, b in combinations(applicants, 2)]
        self.assumed += [either((-before[a, c], before[a, b], before[b, c])) for a, b, c in permutations(applicants, 3)]
        return before

    def same_list(self, r: Order, q: Order, names: Sequence[str]) -> Literal:
        if r is q:
            return TRUE
        same = self.circuit.same
        entries = [same(r.on(y), q.on(y)) for y in names]
        return self.circuit.all(entries + [same(r.above(y, z), q.above(y, z)) for y, z in permutations(names, 2)])

    def same_relation(self, mu: SymbolicRelation, nu: SymbolicRelation) -> Literal:
        return self.circuit.all(self.circuit.same(mu[pair], nu[pair]) for pair in mu)

    def same_market(self, one: SymbolicMarket, other: SymbolicMarket) -> Literal:
        facts = [self.same_list(one.preferences[a], other.preferences[a], self.institutions) for a in self.applicants]
        for h in self.institutions:
            facts.append(self.same_list(one.priorities[h], other.priorities[h], self.applicants))
            facts.append(-self.circuit.fewer(one.seats[h], other.seats[h]))
            facts.append(-self.circuit.fewer(other.seats[h], one.seats[h]))
        return self.circuit.all(facts)


def _no_range(sort: type[Term]) -> Inexpressible:
    name = sort.__name__
    if sort in (vocabulary.Market, vocabulary.Offers):
        advice = f"write variable({name}, ...) in place of the quantifier, to mean any {name}"
        return Inexpressible(f"a solver cannot range over every {name} under a quantifier: {advice}")
    return Inexpressible(f"a solver cannot range over every {name}: a claim may use only the public language's sorts")
