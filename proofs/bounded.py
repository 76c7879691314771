"""Has a solver check a formula on every market of one size, and confirms any counterexample in plain Python."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from math import prod
from time import time
from typing import Any

from ..hunt.result import Counterexample, Failure, Result, Size, witness
from ..hunt.shrink import shrink
from ..hunt.space import Space, show_size
from ..impls import MECHANISMS, traditional
from ..oracles.circuit import Literal
from ..oracles.ground import Ground, Profile
from ..oracles.solver import Solver
from ..spec import vocabulary
from ..spec.evaluate import compiled
from ..spec.lists import Sides
from ..spec.logic import Formula, Term, conjuncts
from ..spec.market import Market, numbered, sides_of
from ..spec.memo import memo
from ..spec.values import Pairs, World
from ..text.errors import NoConclusion
from ..text.quoting import printable
from .claim import ONE_SEAT, Run

Tell = Callable[..., Failure]  # From a market's sides, and the other variables by name, to the reason.
_AGENTS = (vocabulary.Applicant, vocabulary.Institution)


def tell_values(sides: Sides, **values: Any) -> Failure:
    def shown(value: Any) -> object:
        if isinstance(value, Sides):
            return [{x: list(side.read(x)) for x in side.agents} for side in value]
        return dict(value.pairs) if isinstance(value, Pairs) else value

    where = ", ".join(f"{name} = {shown(value)}" for name, value in values.items())
    applicant = next((value for value in values.values() if value in sides.preferences.agents), None)
    return Failure(printable(f"The claim is false on this market{where and ', for '}{where}."), applicant, True, False)


def hypotheses(formula: Formula) -> Iterator[Term]:
    """What each part of a statement supposes."""
    for part, positive in conjuncts(formula):
        if positive and part.symbol == "or" and part.args[0].symbol == "not":
            yield part.args[0].args[0]


def is_possible(run: Run, solver: Solver, *facts: Literal) -> bool:
    """Z3 answers through `solver`, which then has a model. cvc5 and `--export` get the same query as text."""
    solving, ground = run.settings.solving, solver.ground
    if solving.export or solving.solver != "z3":
        script = "(set-logic QF_LIA)\n" + ground.circuit.smtlib([*ground.assumed, *facts], set(), portable=True)
        name = f"{run.name}-{len(ground.applicants)}x{len(ground.institutions)}"
        answer = solving.answer(name, script) if solving.solver != "z3" else solving.write(name, script)
        if answer == "unknown":
            raise NoConclusion(f"{solving.solver} gave up")
        if answer == "unsat":
            return False
    return solver.possible(*facts)


@dataclass(frozen=True)
class Statement:
    """A formula about the market `m`, which should hold for all values of its other variables."""

    formula: Formula
    seats: tuple[int, int] = (1, 1)
    tell: Tell = tell_values

    @property
    def markets(self) -> list[Term]:
        return [v for v in self.formula.free if isinstance(v, vocabulary.Market)]

    def kinds(self) -> str:
        fewest, most = self.seats
        return f"partial lists, {'1 seat each' if self.seats == (1, 1) else f'{fewest} to {most} seats'}"

    def at(self, run: Run, size: Size) -> Result:
        """`bounded` or `refuted`, or `unknown` if no market of this size meets a hypothesis."""
        solving = run.settings.solving
        ground = Ground(*numbered(*size), solving.seconds)
        solver, free = Solver(ground, solving.seed), self.formula.free
        unknowns = {
            v: ground.unknown_market(*self.seats) if v in self.markets else ground.unknown(type(v))
            for v in free
            if type(v) not in _AGENTS
        }
        agents = [v for v in free if v not in unknowns]
        rows = product(*(ground.world[type(v).__name__] for v in agents))
        cases = [unknowns | dict(zip(agents, row, strict=True)) for row in rows]
        for case in cases:
            if is_possible(run, solver, ground.holds(self.formula, case, False)):
                found = self._confirmed(solver, case, size)
                return run.result(
                    "refuted", solving.solver, f"{self.kinds()}, at {show_size(size)}", counterexample=found
                )
        supposed = [any(solver.possible(ground.holds(p, case)) for case in cases) for p in hypotheses(self.formula)]
        if not (solver.possible() and all(supposed)):
            return run.result("unknown", solving.solver, f"no market of {show_size(size)} meets the hypotheses")
        return run.result("bounded", solving.solver, f"{self.kinds()}, every market of {show_size(size)}", size=size)

    def search(self, run: Run, sizes: Sequence[Size]) -> Iterator[Result]:
        """A result for each size in turn, until one is a counterexample."""
        for size in sizes:
            result = self.at(run, size)
            if result.counterexample:
                yield replace(result, scope=f"{result.scope}; no smaller market is a counterexample")
                return
            yield result

    def _confirmed(self, solver: Solver, case: Mapping[Term, Any], size: Size) -> Counterexample:
        (n, m), ground = size, solver.ground
        if (m + 1) ** n > 10**6 and vocabulary.Matching in _bound_sorts(self.formula):
            raise NoConclusion(
                "the solver's counterexample is too large to confirm in plain Python; try a smaller size"
            )
        markets = {v: solver.market(value) for v, value in case.items() if isinstance(value, Profile)}

        def known(v: Term) -> Any:
            if v in markets or type(v) in _AGENTS:
                return sides_of(markets[v]) if v in markets else case[v]
            if isinstance(v, vocabulary.Matching):
                return Pairs(solver.pairs(case[v]))
            if isinstance(v, vocabulary.Schedule):
                return {b: sum(later == b for _, later in solver.pairs(case[v])) for b in ground.applicants}
            names = ground.institutions if isinstance(v, vocabulary.Preference) else ground.applicants
            return tuple(solver.ranking(case[v], names))

        market = next(iter(markets.values()), None) or solver.market(ground.unknown_market())
        if not (found := witness(market, self._fails(sides_of(market), {v: known(v) for v in case}))):
            raise NoConclusion("the solver's counterexample did not recur in plain Python")
        if len(markets) != 1 or n + m > 8:
            return found
        return shrink(self.on, found, Space(size, ONE_SEAT if self.seats == (1, 1) else frozenset()), time() + 10)

    def on(self, market: Market) -> Failure | None:
        """The statement as a property of one small market."""
        sides, (m,) = sides_of(market), self.markets
        others = [v for v in self.formula.free if v != m]
        ranges = [_world(sides)[type(v).__name__] for v in others]
        if prod(map(len, ranges)) > 100_000:
            return None
        cases = ({m: sides} | dict(zip(others, row, strict=True)) for row in product(*ranges))
        return next(filter(None, (self._fails(sides, case) for case in cases)), None)

    def _fails(self, sides: Sides, case: Mapping[Term, Any]) -> Failure | None:
        if compiled(self.formula, *case)(_world(sides), *case.values()):
            return None
        return self.tell(sides, **{v.symbol[1:]: value for v, value in case.items() if value is not sides})


def _bound_sorts(term: Term) -> set[type[Term]]:
    return {type(v) for v in term.binds}.union(*map(_bound_sorts, term.args))


def _world(sides: Sides) -> World:
    return _implemented(tuple(sides.preferences.agents), tuple(sides.priorities.agents))


def _outcome(mechanism: str, sides: Sides) -> Pairs:
    return Pairs(traditional(mechanism).run(sides).items())


@memo
def _implemented(applicants: tuple[str, ...], institutions: tuple[str, ...]) -> World:
    """Each mechanism means its traditional algorithm, so that a confirmation owes nothing to the solver."""
    world = World(applicants, institutions)
    for name in MECHANISMS:
        world[name] = partial(_outcome, name)
    return world


def smallest_first(most: int) -> list[Size]:
    return sorted(product(range(1, most + 1), range(1, most + 1)), key=lambda size: (sum(size), -min(size), size[1]))
