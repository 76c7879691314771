"""Deferred acceptance and top trading cycles as transition systems.

A process is a start state and a formula that says which state may follow which. Wherever the algorithm has a choice
(who proposes next, or which cycle is eliminated), the formula allows every option. So what is proved of a process
holds for every order of steps.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, Generic

from ...spec.choice import kept, takes
from ...spec.logic.connectives import definition, every, fixed, implies, named, same, some
from ...spec.logic.terms import Formula, SortError, T, Term, arbitrary_symbols, declare, variable
from ...spec.vocabulary import (
    Agent,
    Applicant,
    Institution,
    Market,
    Matching,
    Offers,
    among,
    both_ways,
    first,
    list_of,
    lists,
    matched,
    others,
    pairs_where,
)

Relation = Callable[[Agent, Agent], Formula]
m, i = variable(Market, "m"), variable(Applicant, "i")
PROCESSES: dict[str, "Process[Any]"] = {}  # By name, so that `proofs/lean/` can define `reaches` and `end`.


class Process(Generic[T]):
    """A start state and a step relation. `inputs` are the variables that they depend on, such as the market."""

    def __init__(self, name: str, start: T, step: Callable[[T, T], Formula], *inputs: Term) -> None:
        self.name = name
        self.start = start
        self.inputs = inputs
        self.state = type(start)
        self.step: Callable[[T, T], Formula] = fixed(step, self.state, self.state)
        used = some(same(s, start) & self.step(s, t) for s in self.state for t in self.state)
        if set(used.free) != set(inputs):
            raise SortError("the inputs must be the free variables of the start and the step")
        if arbitrary_symbols(used):  # `Proof.at` could replace one, and `reaches` would not follow.
            raise SortError("a process cannot depend on an arbitrary symbol, such as any_mechanism")
        self._reaches = declare(f"{name}.reaches", Formula, (self.state, *map(type, inputs)))
        self._end = declare(f"{name}.end", self.state, tuple(map(type, inputs)))
        PROCESSES[name] = self

    def reaches(self, s: T, *inputs: Term) -> Formula:
        """Some run arrives at s. Only the rules in `inference.py` give this symbol its meaning."""
        return self._reaches(s, *(inputs or self.inputs))

    def can_go_on(self, s: T) -> Formula:
        return some(self.step(s, t) for t in self.state)

    def stops(self, s: T) -> Formula:
        """s is reachable, and no step is possible from it."""
        return named(f"{self.name}.stops", self.reaches(s) & ~self.can_go_on(s), s, *self.inputs)

    def end(self, *inputs: Term) -> T:
        """The last state of one arbitrarily chosen run."""
        return self._end(*(inputs or self.inputs))


# Deferred acceptance (def:DA). A state is the set of proposals made so far. Either side may be the one that proposes.


NO_PROPOSALS = declare("no_proposals", Offers, ())()
_plus = declare("plus", Offers, (Offers, Applicant, Institution))


def plus(s: Offers, x: Agent, y: Agent) -> Offers:
    """The proposals s, and x's proposal to y."""
    return _plus(s, x, y) if isinstance(x, Applicant) else _plus(s, y, x)


@definition
def held(m: Market, s: Offers, mu: Matching, side: type[Agent]) -> Formula:
    """mu is the tentative matching: what the other side keeps of this side's proposals."""
    return every(same(matched(mu, x, y), kept(m, s, y, x)) for x in side for y in others(x))


@definition
def unrejected(m: Market, s: Offers, side: type[Agent]) -> Offers:
    """The pairs that are still open to the proposing side: those not yet proposed, and those being held."""

    def is_held(a: Applicant, h: Institution) -> Formula:
        return takes(m, h, a, s) if side is Applicant else takes(m, a, h, s)

    return pairs_where(lambda a, h: implies(among(s, a, h), is_held(a, h)))


@definition
def may_propose(m: Market, s: Offers, x: Agent, y: Agent) -> Formula:
    """x has not yet proposed to y, and would choose y from among all who have not rejected x."""
    return ~among(s, x, y) & takes(m, x, y, unrejected(m, s, type(x)))


def _proposing(name: str, side: type[Agent]) -> Process[Offers]:
    def step(s: Offers, t: Offers) -> Formula:
        return some(may_propose(m, s, x, y) & same(t, plus(s, x, y)) for x in side for y in others(x))

    return Process(name, NO_PROPOSALS, step, m)


APDA, IPDA = _proposing("apda", Applicant), _proposing("ipda", Institution)


# Top trading cycles (def:TTC), with one seat each.


class Trades(Term):
    """A state of TTC. `left(s, x)` says that x has left, and `took(s, x, y)` that x pointed to y when it did."""


NO_TRADES = declare("no_trades", Trades, ())()
left = declare("left", Formula, (Trades, Applicant), (Trades, Institution))
took = declare("took", Formula, (Trades, Applicant, Institution), (Trades, Institution, Applicant))


def cycles(arrow: Relation) -> Formula:
    """No two agents point to the same one, and whoever is pointed to points to someone.

    Among finitely many agents, this says that the arrows form disjoint cycles.
    """

    def goes_on(x: Agent, y: Agent) -> Formula:
        merges = some(arrow(z, y) & ~same(z, x) for z in type(x))
        return ~merges & some(arrow(y, z) for z in type(x))

    return both_ways(lambda x, y: implies(arrow(x, y), goes_on(x, y)))


@definition
def open_to(m: Market, s: Trades, x: Agent, y: Agent) -> Formula:
    """x may point to y. An applicant points only to an institution that lists her."""
    return ~left(s, y) & lists(m, y, x) if isinstance(x, Applicant) else ~left(s, y)


@definition
def leaves_with(m: Market, s: Trades, t: Trades, x: Agent, y: Agent) -> Formula:
    """x leaves between s and t, pointing to y."""
    return left(t, x) & ~left(s, x) & first(list_of(m, x), y, lambda z: open_to(m, s, x, z))


def taking(m: Market, s: Trades, t: Trades) -> Relation:
    """The arrows of the agents who leave between s and t."""
    return partial(leaves_with, m, s, t)


def recorded(s: Trades, t: Trades, new: Relation) -> Formula:
    """Whoever had left in s has left in t, and the trades of t are those of s and the new ones."""
    stays_out = both_ways(lambda x, _: implies(left(s, x), left(t, x)))
    return stays_out & both_ways(lambda x, y: same(took(t, x, y), took(s, x, y) | new(x, y)))


@definition
def trade(m: Market, s: Trades, t: Trades) -> Formula:
    """One step of TTC. Some cycles leave, or agents with nothing to point to, or both. Some applicant must leave."""
    someone_leaves = some(left(t, a) & ~left(s, a) for a in Applicant)
    return someone_leaves & recorded(s, t, taking(m, s, t)) & cycles(taking(m, s, t))


TTC = Process("ttc", NO_TRADES, lambda s, t: trade(m, s, t), m)
# Step 1 of alg:individ-dict-ttc: TTC for as long as it can go on without i leaving.
DELAYED = Process("delayed", NO_TRADES, lambda s, t: ~left(t, i) & trade(m, s, t), m, i)
