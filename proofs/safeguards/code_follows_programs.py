"""Checks that the Python AKL and unroll DAG take the steps that their proofs are about.

This runs the code, and records its state after each entry that it reads. The first state must be the program's start,
each move must be a step of the program and keep its invariant, and no step may be possible from the last state. What
the code returns must be what that last state holds.

This does not check that a list is read only once, or that the Python leaves i's alone: `description-classes` does.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, partial
from itertools import combinations, groupby, islice, pairwise
from typing import Any

from ...harness.markets.lazy import each, every_order, lazy_run
from ...harness.result import Failure
from ...impls.da.akl import Chain, akl
from ...impls.da.unroll import Unroll
from ...impls.shared_steps import Pick
from ...spec.logic.terms import Formula
from ...spec.logic.values import World
from ...spec.markets.lists import Lists, Matching, Sides, Through
from ...spec.markets.market import Market, sides_of
from ..appendix import akl as akl_words
from ..appendix import unroll as dag_words
from ..descriptions.invariants import BrokenInvariant, as_failure
from ..kernel.programs import Part, Program, for_some
from ..theorems.appendices import akl_invariant, unroll_invariant
from ..variables import i, m
from .records import BLANK, State, Values, is_true, world_for

_ORDERS = 3  # Of picks, on a sampled market, where there are too many to try. The exhaustive search tries them all.
_AKL_STARTS, _UNROLL_STARTS = akl_words.after_ipda(m, akl_words.start), dag_words.is_blank(dag_words.empty)
_INVARIANTS = {
    akl_words.AKL: (akl_invariant.INVARIANT, akl_invariant.t),
    dag_words.UNROLL: (unroll_invariant.INVARIANT, unroll_invariant.v),
}


def _facts(part: Part, rows: Iterable[Sequence[str | None]]) -> State:
    """Rows with a None are left out, such as an unmatched applicant's."""
    return State((part.name, *filter(None, row)) for row in rows if None not in row)


class _Logging(Through):
    """Priority lists that note each entry that is read. `pause` is called before each try to read one."""

    def __init__(self, lists: Lists, pause: Callable[[], None] = lambda: None) -> None:
        super().__init__(lists)
        self.log: list[tuple[str, str]] = []
        self.pause = pause

    def read(self, owner: str) -> Iterator[str]:
        self.pause()
        for entry in self.inner.read(owner):
            self.log.append((owner, entry))
            yield entry
            self.pause()


class _AklRun:
    """The states of AKL's main loop. `begin` is given the matching and the terminal set, which the loop updates."""

    def __init__(self, log: list[tuple[str, str]]) -> None:
        self.log, self.states = log, list[State]()
        self._old: tuple[State, int] = State(), 0  # The matching and the terminal set, and how much had been read.
        self._terminal: set[str] = set()

    def begin(self, match: Matching, terminal: set[str]) -> None:
        if not self.states:
            self._terminal = terminal
            self._note(match, {})

    def on_chain(self, before: Chain, d: str | None, after: Chain, match: Matching) -> None:
        """The loop reads on until someone would accept. Each entry before hers is a step that changes nothing else."""
        settled, read = self._old
        for upto in range(read, len(self.log) + (d is None)):
            self._add(settled, before, upto)
        self._note(match, after)

    def _note(self, match: Matching, chain: Chain) -> None:
        settled = _facts(akl_words.holds, match.items()) | _facts(akl_words.terminal, zip(self._terminal))
        self._old = settled, len(self.log)
        self._add(settled, chain, len(self.log))

    def _add(self, settled: State, chain: Chain, read: int) -> None:
        if not _facts(akl_words.holds, chain.items()) <= settled:
            raise BrokenInvariant("AKL's chain has an applicant with an institution that she does not hold")
        order = _facts(akl_words.on_chain, zip(chain)) | _facts(akl_words.before, combinations(chain, 2))
        self.states.append(settled | order | _facts(akl_words.has_read, self.log[:read]))


def _dag_state(run: Unroll, log: list[tuple[str, str]]) -> State:
    """While IPDA(P_hold) runs, the code has not yet copied the waiting institutions to its menu."""
    nodes = run.dag.predecessors
    edges = ((*earlier, b) for (b, _), predecessors in nodes.items() for earlier in predecessors)
    return BLANK.union(
        _facts(dag_words.holds, run.match.items()),
        _facts(dag_words.has_read, log),
        _facts(dag_words.waiting, zip(run.holding)),
        _facts(dag_words.menu, zip(run.menu or run.holding)),
        _facts(dag_words.proposing, [(run.proposer,)]),
        _facts(dag_words.in_dag, ((a,) for a, _ in nodes if a != run.i)),
        _facts(dag_words.node, nodes),
        _facts(dag_words.edge, edges),
        _facts(dag_words.frontier, run.frontier),
        _facts(dag_words.older, combinations([run.i, *run.fallback], 2)),
    )


@cache
def _formulas(program: Program[Any]) -> tuple[dict[str, Formula], Formula]:
    """For each rule, that it leads to the next state for some choice of agents. Then, that some rule applies."""
    t = _INVARIANTS[program][1]
    steps = {name: for_some(program.applies(name, t), rule.choices) for name, rule in program.rules.items()}
    return steps, program.can_go_on(program.s)


def _rules_taken(program: Program[Any], states: Sequence[State], world: World, inputs: Values) -> set[str]:
    """Requires the states to be a whole run of the program. A state that is recorded twice in a row counts once."""
    (invariant, t), (steps, can_go_on) = _INVARIANTS[program], _formulas(program)
    run, taken = [state for state, _ in groupby(states)], set[str]()
    for number, (old, new) in enumerate(pairwise(run), 1):
        values = {**inputs, program.s: old, t: new}
        if not (rule := next((name for name, step in steps.items() if is_true(step, world, values)), None)):
            raise BrokenInvariant(f"Step {number} of the Python {program.name} is not a step of its program")
        taken.add(f"{program.name}.{rule}")
    for number, state in enumerate(run):
        if not is_true(invariant, world, {**inputs, program.s: state}):
            raise BrokenInvariant(f"After {number} steps, the Python {program.name} breaks its proof's invariant")
    if is_true(can_go_on, world, {**inputs, program.s: run[-1]}):
        raise BrokenInvariant(f"The Python {program.name} stops where its program goes on")
    return taken


def _require_result(what: str, part: Part, rows: Iterable[Sequence[str | None]], state: State) -> None:
    if _facts(part, rows) != State(fact for fact in state if fact[0] == part.name):
        raise BrokenInvariant(f"The {what} that the Python returns is not that of its last state")


def _akl_rules(run: _AklRun, match: Matching, starts: Formula, world: World, inputs: Values) -> set[str]:
    if not is_true(starts, world, {**inputs, akl_words.start: run.states[0]}):
        raise BrokenInvariant("The Python does not start AKL's main loop in the state that its proof starts from")
    _require_result("matching", akl_words.holds, match.items(), run.states[-1])
    return _rules_taken(akl_words.AKL, run.states, world, inputs)


def akl_rules(sides: Sides, pick: Pick) -> set[str]:
    """The rules that one run of AKL takes. Raises BrokenInvariant unless it is a run of the program."""
    priorities = _Logging(sides.priorities)
    run = _AklRun(priorities.log)
    match = akl(sides.preferences, priorities, pick=pick, watch=run.begin, on_chain=run.on_chain)
    return _akl_rules(run, match, _AKL_STARTS, world_for(sides), {m: sides})


def unroll_rules(sides: Sides, applicant: str, pick: Pick, kind: type[Unroll] = Unroll) -> set[str]:
    """The same, for both phases of the unroll DAG."""
    states: list[State] = []

    def pause(*_: object) -> None:
        states.append(_dag_state(description, priorities.log))

    def pick_after_pause(options: Sequence[str]) -> int:
        pause()
        return pick(options)

    def on_proposal(_h: str, _d: str, match: Matching) -> None:
        description.match = match  # The code sets this only once IPDA(P_hold) has ended.

    class Watched(kind):
        def unroll_one_chain(self, choice: str | None) -> tuple[Matching, set[str]]:
            resumed.begin(*(state := super().unroll_one_chain(choice)))
            return state

    priorities = _Logging(sides.priorities, pause)
    resumed = _AklRun(priorities.log)
    description = Watched(sides.preferences, priorities, applicant, pick=pick_after_pause, watch=pause)
    description.on_proposal, description.on_chain = on_proposal, resumed.on_chain
    pause()
    menu = description.phase_1()
    pause()
    world = world_for(sides)
    inputs: Values = {m: sides, i: applicant, dag_words.empty: states[0], dag_words.u: states[-1]}
    if not is_true(_UNROLL_STARTS, world, inputs):
        raise BrokenInvariant("The Python does not start Phase 1 from a blank state")
    taken = _rules_taken(dag_words.UNROLL, states, world, inputs)
    _require_result("menu", dag_words.menu, zip(menu), states[-1])
    return taken | _akl_rules(resumed, description.phase_2(), dag_words.AFTER_UNROLLING, world, inputs)


def some_orders(market: Market) -> Iterator[Pick]:
    return islice(every_order(market), None if lazy_run(market) else _ORDERS)


def _in_each_order(market: Market, rules: Callable[[Pick], set[str]], taken: set[str] | None) -> None:
    for pick in some_orders(market):
        these = rules(pick)
        if taken is not None:
            taken |= these


def akl_follows(market: Market, taken: set[str] | None = None) -> Failure | None:
    """The rules that are taken are added to `taken`."""
    return as_failure(partial(_in_each_order, market, partial(akl_rules, sides_of(market)), taken))


def unroll_follows(market: Market, taken: set[str] | None = None, kind: type[Unroll] = Unroll) -> Failure | None:
    sides = sides_of(market)
    for a in each(market, sides.preferences.agents):
        rules = partial(unroll_rules, sides, a, kind=kind)
        if failure := as_failure(partial(_in_each_order, market, rules, taken), a):
            return failure
    return None
