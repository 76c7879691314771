"""A finite model of the kernel's theory: all markets, and all states of DA and TTC, of one size.

It gives every symbol of the proofs a concrete meaning, so that any formula can be evaluated. A process reaches the
states that a search along its steps finds. A mechanism means what the brute-force oracle says, which knows nothing of
the processes. So an axiom that ties a mechanism to its process really tests the process against the definition.
"""

from collections.abc import Hashable, Iterator, Sequence
from functools import cache, partial, reduce
from itertools import product, starmap
from random import Random
from typing import Any, cast

from ...oracles import brute_force
from ...spec.choice import well_behaved
from ...spec.logic.connectives import for_all, implies
from ...spec.logic.evaluate import compiled
from ...spec.logic.terms import Formula, T, Term, conjuncts, declare, fresh, substitute, subterms, variable
from ...spec.logic.values import Pairs, World
from ...spec.markets.lists import Lists, Sides, Written
from ...spec.markets.market import numbered
from ...spec.mechanisms import DEFINITIONS
from ...spec.text.errors import Disagreement
from ...spec.vocabulary import Market
from ..bounded.states import PROPOSALS, follow
from ..kernel.processes import APDA, DELAYED, IPDA, TTC, Process

State = frozenset[tuple[str, str | None]]  # A state of TTC: each agent who has left, and whom it took, if anyone.
_PROCESSES: tuple[Process[Any], ...] = APDA, IPDA, TTC, DELAYED
_ONE_SEAT_EACH = Written({})
_m = variable(Market, "m")
_behaves = declare("behaves", Formula, (Market,))  # `well_behaved`, worked out once for each market.


def _has(state: State, x: str, y: str) -> bool:
    return (x, y) in state


def _left(state: State, x: str) -> bool:
    return x in dict(state)


# What the symbols of `kernel/processes.py` mean.
STATES = {**PROPOSALS, "no_trades": State, "took": _has, "left": _left}


class Model(World):
    def __init__(self, n: int, m: int, *, all_states: bool = True) -> None:
        """Without `all_states`, the only states of TTC are those in which the trades form cycles."""
        applicants, institutions = numbered(n, m)
        super().__init__(applicants, institutions)
        self.update(STATES)
        self._markets: dict[Hashable, Sides] = {}
        self.update({name: cache(partial(self._outcome, name)) for name in DEFINITIONS})
        self.update(reporting=cache(self._reporting), behaves=cache(partial(compiled(well_behaved(_m), _m), self)))
        # The theorems hold for any meaning of these two. IPDA is a good test, since it is not strategyproof.
        self.update(any_mechanism=self["ipda"], any_set=institutions[0].__eq__)
        sides = ((applicants, institutions), (institutions, applicants))
        states = _states([[(x, y) for y in (None, *others)] for own, others in sides for x in own])
        self["Trades"] = [state for state in states if all_states or _forms_cycles(state)]
        for process in _PROCESSES:
            follow(process, self, partial(self._every_state, process))

    def __missing__(self, sort: str) -> Any:
        """Lists the one-seat markets only when they are asked for, since larger sizes have too many."""
        if sort != "Market":
            return super().__missing__(sort)
        lists = [self["Preference"]] * len(self["Applicant"]) + [self["Priority"]] * len(self["Institution"])
        self[sort] = list(map(self._market_with, product(*lists)))
        return self[sort]

    def _market_with(self, lists: tuple[tuple[str, ...], ...], like: Lists = _ONE_SEAT_EACH) -> Sides:
        """The market with these lists, and the seats and rules of `like`. Equal markets are one object, for caching."""
        seats = {h: like.seats(h) for h in self["Institution"]}
        key = lists, *seats.values(), *like.rules.items()
        if key not in self._markets:
            preferences = dict(zip(self["Applicant"], lists, strict=False))
            priorities = dict(zip(self["Institution"], lists[len(preferences) :], strict=True))
            self._markets[key] = Sides(Written(preferences), Written(priorities, seats, {}, like.rules))
        return self._markets[key]

    def market(self, sides: Sides) -> Sides:
        """The model's own copy of the market."""
        owners = self["Applicant"], self["Institution"]
        lists = tuple(tuple(side.read(x)) for side, xs in zip(sides, owners, strict=True) for x in xs)
        return self._market_with(lists, sides.priorities)

    def _every_state(self, process: Process[Any], *_: object) -> Sequence[Any]:
        return self[process.state.__name__]

    def _outcome(self, mechanism: str, sides: Sides) -> Pairs:
        """Under a rule that breaks the conditions, a definition may give no matching or several. Any will then do."""
        try:
            return brute_force.world(self["Applicant"], self["Institution"])[mechanism](sides)
        except Disagreement:
            if self["behaves"](sides):
                raise
            return Pairs(())

    def _reporting(self, sides: Sides, i: str, report: tuple[str, ...]) -> Sides:
        return self.market(sides.reporting(i, report))

    def failures(self, formula: Formula, markets: Sequence[Sides]) -> Iterator[Sides]:
        """Yields the markets on which the formula is false for some values of its other variables."""
        for part, positive in dict.fromkeys(conjuncts(_remembering(formula & _in_every_run(formula)))):
            assert isinstance(part, Formula)
            main: Term = next((v for v in part.free if isinstance(v, Market)), variable(Market, "m"))
            holds = compiled(for_all(part if positive else ~part, *(v for v in part.free if v is not main)), main)
            yield from (sides for sides in (markets if main in part.free else markets[:1]) if not holds(self, sides))

    def fails_at_random(self, formula: Formula, markets: Sequence[Sides], tries: int) -> bool:
        """Whether the formula is false for some random values. This serves where there are too many to try them all."""
        rng, holds = Random(0), compiled(_remembering(formula), *formula.free)
        ranges = [markets if isinstance(v, Market) else self[type(v).__name__] for v in formula.free]
        return not all(holds(self, *map(rng.choice, ranges)) for _ in range(tries))


def _in_every_run(formula: Formula) -> Formula:
    """The formula, with each state in which a run may stop in place of `end`, the last state of one arbitrary run."""
    processes = {f"{process.name}.end": process for process in _PROCESSES}
    ends = [part for part in subterms(formula) if part.symbol in processes and part.free <= formula.free]
    states = {end: fresh(type(end)) for end in ends}

    @cache
    def visit(term: Term) -> Any:
        if term in states:
            return states[term]
        return type(term)(term.symbol, tuple(map(visit, term.args)), term.binds, term.label)

    def has_stopped(end: Term) -> Formula:
        process = processes[end.symbol]
        return substitute(process.stops(states[end]), dict(zip(process.inputs, end.args, strict=True)))

    def in_any_run(part: Term, holds: bool) -> Formula:
        mentioned = [end for end in subterms(part) if end in states]
        conclusion = visit(part) if holds else ~visit(part)
        return reduce(lambda rest, end: implies(has_stopped(end), rest), mentioned, conclusion)

    return reduce(Formula.__and__, starmap(in_any_run, conjuncts(formula)))


@cache
def _remembering(term: T) -> T:
    """Replaces `well_behaved` by its cached form, since it ranges over all pairs of sets of offers."""
    if term.label and term.label.name == well_behaved.__name__:
        return cast(T, _behaves(cast(Market, term.label.args[0])))
    return type(term)(term.symbol, tuple(map(_remembering, term.args)), term.binds, term.label)


def _forms_cycles(state: State) -> bool:
    return sorted(x for x, y in state if y) == sorted(y for _, y in state if y)


def _states(choices: list[list[tuple[str, Any]]]) -> list[State]:
    """Every set that has at most one member from each list."""
    return [State(filter(None, chosen)) for chosen in product(*([None, *options] for options in choices))]
