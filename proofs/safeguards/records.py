"""Gives the programs of `proofs/appendix/` a meaning in plain Python, so that their formulas can be evaluated.

A state is the set of its true facts, such as ("akl.terminal", "d1"). The next states are worked out from the rules'
own formulas, and owe nothing to the algorithms in `impls/da/`.
"""

from collections.abc import Iterator, Mapping
from functools import cache, partial
from itertools import product
from typing import Any

from ...impls.world import world_of_algorithms
from ...spec.logic.evaluate import compiled
from ...spec.logic.terms import Formula, Term
from ...spec.logic.values import World
from ...spec.markets.lists import Sides
from ..appendix.akl import AKL
from ..appendix.unroll import UNROLL
from ..bounded.states import follow
from ..kernel.programs import Assignments, Part, Program, agents_of

State = frozenset[tuple[str, ...]]
BLANK = State()
Values = Mapping[Term, Any]
PROGRAMS: tuple[Program[Any], ...] = AKL, UNROLL


def is_true(formula: Formula, world: World, values: Values) -> bool:
    return compiled(formula, *formula.free)(world, *map(values.__getitem__, formula.free))


def _has(part: str, state: State, *agents: str) -> bool:
    return (part, *agents) in state


def world_for(sides: Sides) -> World:
    """A new world with this market's agents. It remembers each outcome, since an invariant asks for it many times."""
    world = World(tuple(sides.preferences.agents), tuple(sides.priorities.agents))
    world.update({word: cache(world_of_algorithms(sides)[word]) for word in ("da", "ipda", "reporting")})
    for program in PROGRAMS:
        world.update({part.name: partial(_has, part.name) for part in program.parts})
    return world


class Filling:
    """Works out the facts that some assignments make true. It builds their formulas once, since that is slow."""

    def __init__(self, assignments: Assignments) -> None:
        variables = {part: agents_of(part) for part in assignments}
        self._tests = {part: (agents, assignments[part](*agents)) for part, agents in variables.items()}

    def __call__(self, world: World, values: Values, old: State = BLANK) -> State:
        """The new state. The parts that are not assigned are those of `old`."""
        names = {part.name for part in self._tests}
        kept = (fact for fact in old if fact[0] not in names)
        return State(kept).union(*(self._facts(part, world, values) for part in self._tests))

    def _facts(self, part: Part, world: World, values: Values) -> Iterator[tuple[str, ...]]:
        agents, test = self._tests[part]
        cases = (case for case in _cases(agents, world, values) if is_true(test, world, case))
        return ((part.name, *(case[v] for v in agents)) for case in cases)


def _cases(agents: tuple[Term, ...], world: World, values: Values) -> Iterator[Values]:
    for names in product(*(world[type(v).__name__] for v in agents)):
        yield {**values, **dict(zip(agents, names, strict=True))}


@cache
def _effects(program: Program[Any]) -> dict[str, Filling]:
    return {name: Filling(rule.changes) for name, rule in program.rules.items()}


def next_states(program: Program[Any], world: World, old: State, *inputs: Any) -> Iterator[State]:
    values = {**dict(zip(program.inputs, inputs, strict=True)), program.s: old}
    for name, rule in program.rules.items():
        chosen = (case for case in _cases(rule.choices, world, values) if is_true(rule.guard, world, case))
        yield from (_effects(program)[name](world, case, old) for case in chosen)


def world_with_runs(sides: Sides) -> World:
    """As `world_for`, with a meaning for each program's `reaches` and `end`."""
    world = world_for(sides)
    for program in PROGRAMS:
        follow(program, world, partial(next_states, program, world))
    return world
