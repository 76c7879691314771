"""Gives the states of DA a meaning on markets of one size, so that a step of a proof by induction can be searched.

The kernel knows `APDA.end()` and `APDA.reaches(s)` only through its rules. A solver for one size gets formulas in their
place (`without_states`). Plain Python, which confirms the solver's counterexample, follows the steps of the process
itself (`follow`), and so owes nothing to those formulas.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import cache, partial, reduce
from itertools import pairwise, product
from typing import Any, cast

from ...harness.result import Size
from ...impls.world import world_of_algorithms
from ...spec.definitions import proposes
from ...spec.logic.connectives import same
from ...spec.logic.evaluate import compiled
from ...spec.logic.terms import Formula, Term, fresh, substitute, subterms, variable
from ...spec.logic.values import Pairs, World
from ...spec.markets.lists import Sides
from ...spec.vocabulary import Market, Offers, among, pairs_where
from ..kernel.processes import APDA, IPDA, NO_PROPOSALS, Process

_STATES = {"no_proposals", "plus", *(f"{it.name}.{word}" for it in (APDA, IPDA) for word in ("reaches", "end"))}


def _plus(offers: Pairs, a: str, h: str) -> Pairs:
    return Pairs({*offers.pairs, (a, h)})


PROPOSALS = {"no_proposals": partial(Pairs, ()), "plus": _plus}  # What these symbols of `kernel/processes.py` mean.


def has_states(formula: Formula) -> bool:
    return any(part.symbol in _STATES for part in subterms(formula))


def _all_proposals(process: Process[Offers], m: Market) -> Offers:
    """The proposals with which every run ends, by the theorem `da-proposals`."""
    return pairs_where(lambda a, h: proposes(m, a, h) if process is APDA else proposes(m, h, a))


def _some_run_to(process: Process[Offers], s: Offers, m: Market, size: Size) -> Formula:
    """A run leads from the start to s. It has at most one step for each pair, and a shorter one is padded."""
    between = tuple(fresh(Offers) for _ in range(size[0] * size[1]))
    old, new = fresh(Offers), fresh(Offers)
    moves = same(new, old) | process.step(old, new)
    (market,) = process.inputs
    steps = (substitute(moves, {old: x, new: y, market: m}) for x, y in pairwise((NO_PROPOSALS, *between)))
    return Formula("some", (reduce(Formula.__and__, steps) & same(between[-1], s),), between)


def without_states(formula: Formula, size: Size) -> Formula:
    """A formula that says the same on markets of this size, in words that a solver can spell out."""

    @cache
    def visit(term: Term) -> Any:
        for process in (APDA, IPDA):
            if term.label and term.label.name == f"{process.name}.stops":
                s, m = map(visit, cast(tuple[Term, Term], term.label.args))
                return same(s, _all_proposals(process, m))
            if term.symbol == f"{process.name}.end":
                return _all_proposals(process, visit(term.args[0]))
            if term.symbol == f"{process.name}.reaches":
                s, m = map(visit, term.args)
                return visit(_some_run_to(process, s, m, size))
        if term is NO_PROPOSALS:
            return pairs_where(lambda a, _: ~same(a, a))
        if term.symbol == "plus":
            s, b, g = map(visit, term.args)
            return pairs_where(lambda a, h: among(s, a, h) | (same(a, b) & same(h, g)))
        return type(term)(term.symbol, tuple(map(visit, term.args)), term.binds, term.label)

    return visit(formula) if has_states(formula) else formula


def follow(process: Process[Any], world: World, candidates: Callable[..., Iterable[Any]]) -> None:
    """Gives meanings to the process's `reaches` and `end`. A step from s leads to one of `candidates(s, *inputs)`."""
    s, t = variable(process.state, "s"), variable(process.state, "t")
    is_step = partial(compiled(process.step(s, t), s, t, *process.inputs), world)
    start = partial(compiled(process.start, *process.inputs), world)

    def onward(old: Any, *inputs: Any) -> Iterator[Any]:
        return (new for new in candidates(old, *inputs) if is_step(old, new, *inputs))

    @cache
    def reached(*inputs: Any) -> set[Hashable]:
        found: set[Hashable] = set()
        waiting = [start(*inputs)]
        while waiting:
            if (old := waiting.pop()) not in found:
                found.add(old)
                waiting += onward(old, *inputs)
        return found

    def reaches(state: Hashable, *inputs: Any) -> bool:
        return state in reached(*inputs)

    @cache
    def end(*inputs: Any) -> Hashable:
        run = [start(*inputs)]
        while (new := next(onward(run[-1], *inputs), None)) is not None and new not in run:
            run.append(new)
        return run[-1]

    world.update({f"{process.name}.reaches": reaches, f"{process.name}.end": end})


def world_with_states(sides: Sides) -> World:
    """A new world, in which the mechanisms are the real algorithms, and DA's states are those that its steps reach."""
    world = World(tuple(sides.preferences.agents), tuple(sides.priorities.agents))
    world.update(world_of_algorithms(sides) | PROPOSALS)

    def one_more(old: Pairs, _: Sides) -> Iterator[Pairs]:
        return (_plus(old, a, h) for a, h in product(world["Applicant"], world["Institution"]))

    for process in (APDA, IPDA):
        follow(process, world, one_more)
    return world
