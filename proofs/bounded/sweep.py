"""Has a solver check a formula on every market of one size, or of one size after another.

The market's lists and seats are unknowns, so one query covers all the markets of a size. The solver is asked for one on
which the formula is false. For example, `Statement(same(da(m), ipda(m))).at(run, size)` is `bounded` at 2x1, and
`refuted` at 2x2.

Every market is covered, and so is every renaming of its agents. So a variable such as i need not be tried as each
applicant in turn, unless the formula speaks of their order (`_choices`).

"If p then q" also holds when no market meets p, and that is usually a slip in p. So each hypothesis must be met by some
market that was checked, or the verdict is `unknown`.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, reduce
from itertools import product
from typing import Any, cast

from ...harness.markets.space import Space, show_size
from ...harness.result import Result, Size, Verdict
from ...oracles.solving.circuit import Literal
from ...oracles.solving.ground import Ground, Values
from ...oracles.solving.limits import SolverBudget, clocks_of
from ...oracles.solving.solver import Solver
from ...oracles.solving.unknowns import AGENTS, Value
from ...spec import vocabulary
from ...spec.logic.notation import readable
from ...spec.logic.terms import Formula, Term, fresh, substitute, subterms
from ...spec.markets.market import numbered, size_of
from ...spec.mechanisms import DEFINITIONS
from ...spec.text.errors import Disagreement, Inexpressible, NoConclusion
from ..claim import ONE_SEAT, ClaimRun
from .confirming import Reason, confirmed, require_consistent
from .states import without_states


def is_possible(run: ClaimRun, solver: Solver, *facts: Literal) -> bool:
    """Whether the facts can all hold. If they can, `solver` is left with a model of them.

    cvc5 and `--export` get the same query as text. Models are always read from Z3, so it must agree with cvc5.
    """
    solving, ground = run.settings.solving, solver.ground
    if solving.solver == "z3" and not solving.export:
        return solver.possible(*facts)
    asserted = [*ground.assumed, *facts]
    gates = ground.circuit.gates_under(asserted)
    script = "(set-logic QF_LIA)\n" + ground.circuit.smtlib(gates, asserted, portable=True)
    name = f"{run.name}-{len(ground.applicants)}x{len(ground.institutions)}"
    if solving.solver == "z3":
        solving.write(name, script)
        return solver.possible(*facts)
    answer = solving.answer(name, script, ground.effort)
    if answer == "unknown":
        ground.effort.require_some_left()
        raise NoConclusion(f"{solving.solver} gave up")
    if answer == "sat" and not solver.possible(*facts):
        raise Disagreement(f"the solvers disagree: {solving.solver} finds a counterexample, and Z3 finds none")
    return answer == "sat"


def unmet_scope(unmet: Sequence[Formula], markets: str) -> str:
    return f"no {markets} meets its hypotheses: {readable(unmet[0])}"


@cache
def _reads_the_order(formula: Term) -> bool:
    """Whether the formula, or a mechanism in it, speaks of the order of applicants. Nothing else tells agents apart."""
    symbols = {part.symbol for part in subterms(formula)}
    m, mu = fresh(vocabulary.Market), fresh(vocabulary.Matching)
    outcomes = (DEFINITIONS[name].outcome(m, mu) for name in symbols & DEFINITIONS.keys())
    return vocabulary.chooses_before.name in symbols or any(map(_reads_the_order, outcomes))


def _choices(agents: Sequence[Term], ground: Ground, reads_the_order: bool) -> Iterator[tuple[Value, ...]]:
    """Names for these variables. Each takes a name that an earlier one took, or the first that none did."""
    if not agents:
        yield ()
        return
    names = ground.members(type(agents[-1]))
    tries_all = reads_the_order and isinstance(agents[-1], vocabulary.Applicant)
    for earlier in _choices(agents[:-1], ground, reads_the_order):
        taken = len(set(earlier).intersection(names))
        yield from ((*earlier, name) for name in (names if tries_all else names[: taken + 1]))


@dataclass(frozen=True)
class Statement:
    """A formula about the market `m`, which should hold for all values of its other variables."""

    formula: Formula
    seats: tuple[int, int] | None = (1, 1)  # The fewest and the most. None means from 0 to the number of applicants.
    reason: Reason | None = None  # Words a counterexample, in place of the values of its variables.
    shrinks: bool = True  # Whether to shrink a counterexample, which may change its size.

    @cached_property
    def hypotheses(self) -> list[Formula]:
        return list(hypotheses(self.formula))

    def result(self, run: ClaimRun, verdict: Verdict, scope: str, **more: Any) -> Result:
        solver, one_seat = run.settings.solving.solver, self.seats == (1, 1)
        return run.result(verdict, solver, scope, statement=readable(self.formula), one_seat=one_seat, **more)

    def kinds(self) -> str:
        """The kinds of markets that it covers, in the words of a scope."""
        if self.seats is None:
            return "complete or partial lists, any numbers of seats"
        fewest, most = self.seats
        seats = "1 seat" if self.seats == (1, 1) else f"{fewest} to {most} seats"
        return f"complete or partial lists, {seats} each"

    def at(self, run: ClaimRun, size: Size) -> Result:
        """`bounded` or `refuted`, or `unknown` if no market of this size meets a hypothesis."""
        result, unmet = self.check(run, size, self.hypotheses)
        if unmet and not result.counterexample:
            return self.result(run, "unknown", unmet_scope(unmet, f"market of {show_size(size)}"))
        return result

    def check(
        self, run: ClaimRun, size: Size, unmet: Sequence[Formula] = (), effort: SolverBudget | None = None
    ) -> tuple[Result, list[Formula]]:
        """The result at this size, and those of the `unmet` hypotheses that no market of this size meets either."""
        solving = run.settings.solving
        ground = Ground(*numbered(*size), effort or solving.effort())
        solver = Solver(ground, solving.seed)
        unknowns: dict[Term, Value] = {}
        formula = without_states(self.formula, size)
        for case in self._cases(self.formula, ground, unknowns):
            if is_possible(run, solver, ground.holds(formula, case, False)):
                space = Space(size, ONE_SEAT if self.seats == (1, 1) else frozenset())
                found = confirmed(self.formula, self.reason, solver, case, space if self.shrinks else None)
                scope = f"{self.kinds()}, at {show_size(size)}"
                return self.result(run, "refuted", scope, counterexample=found), []

        def is_met(hypothesis: Formula) -> bool:
            cases = self._cases(hypothesis, ground, unknowns)
            spelled_out = without_states(hypothesis, size)
            return any(solver.possible(ground.holds(spelled_out, case)) for case in cases)

        unmet = [hypothesis for hypothesis in unmet if not is_met(hypothesis)]
        require_consistent(solver, self.seats[1] if self.seats else size[0])
        scope = f"{self.kinds()}, every market of {show_size(size)}"
        return self.result(run, "bounded", scope, size=size), unmet

    def _cases(self, formula: Formula, ground: Ground, unknowns: dict[Term, Value]) -> Iterator[Values]:
        """Values for the free variables: one case for each choice of agents, up to renaming.

        The other variables get unknowns. Those are added to `unknowns`, so that the next formula shares them.
        """
        seats = self.seats or (0, len(ground.applicants))
        agents = [v for v in formula.free if isinstance(v, AGENTS)]
        for v in formula.free:
            if v not in unknowns and not isinstance(v, AGENTS):
                is_market = isinstance(v, vocabulary.Market)
                unknowns[v] = ground.unknown_market(*seats) if is_market else ground.unknown(type(v))
        for names in _choices(agents, ground, _reads_the_order(formula)):
            yield unknowns | dict(zip(agents, names, strict=True))

    def smallest(self, run: ClaimRun, sizes: Sequence[Size]) -> Result:
        """The first counterexample among these sizes, or else the result at the last size."""
        swept = sweep(run, [self], sizes[:-1])
        if swept.why:
            raise swept.why
        return as_smallest(swept.refuted or self.at(run, sizes[-1]))


@dataclass(frozen=True)
class Sweep:
    """How far some statements got through a list of sizes."""

    done: tuple[Size, ...] = ()  # The statements hold on every market of these sizes.
    unmet: Sequence[Formula] = ()  # Hypotheses that none of those markets meets.
    ended_at: Size | None = None  # The size of the counterexample, or the one that could not be finished.
    refuted: Result | None = None
    why: NoConclusion | None = None  # Why that size could not be finished.

    @property
    def largest(self) -> Size:
        """The largest size that is done along with every smaller one. Of two such, it is the more nearly square."""
        whole = (
            size for size in self.done if set(product(range(1, size[0] + 1), range(1, size[1] + 1))) <= {*self.done}
        )
        return max(whole, key=lambda size: (min(size), sum(size)))

    @property
    def clocks(self) -> tuple[str, ...]:
        return clocks_of(self.why)

    @property
    def obstacle(self) -> str:
        """What stopped the sweep, in the words of a scope. If a clock did, `clocks` gives the details."""
        if self.why is None or self.ended_at is None:
            return ""
        size = show_size(self.ended_at)
        return f"{size} was not finished" if self.clocks else f"at {size}, {self.why}"


def sweep(
    run: ClaimRun,
    statements: Sequence[Statement],
    sizes: Sequence[Size],
    effort: SolverBudget | None = None,
    so_far: Sweep | None = None,
) -> Sweep:
    """Checks the sizes in order, until one has a counterexample or cannot be finished.

    If `effort` is given, all the sizes share it. With `so_far`, it continues an earlier sweep.
    """
    swept: Sweep = so_far or Sweep()
    for size in () if swept.ended_at else sizes:
        for statement in statements:
            try:
                result, unmet = statement.check(run, size, swept.unmet, effort)
            except (Disagreement, Inexpressible):
                raise
            except NoConclusion as why:
                # The traceback's frames would keep the whole circuit in memory.
                return replace(swept, ended_at=size, why=why.with_traceback(None))
            if result.counterexample:
                return replace(swept, ended_at=size, refuted=result)
            swept = replace(swept, unmet=unmet)
        swept = replace(swept, done=(*swept.done, size))
    return swept


def as_smallest(result: Result) -> Result:
    """For the result of a sweep from 1x1. Beyond six agents, some size with fewer, such as 5x1, may come later."""
    if result.counterexample is None:
        return result
    found = replace(result.counterexample, minimal=sum(size_of(result.counterexample.market)) <= 6)
    return replace(result, counterexample=found).noting("no smaller market is a counterexample")


def smallest_first(most: int) -> list[Size]:
    """Every size with at most `most` agents a side: the fewest agents first, and then the most nearly square."""
    return sorted(product(range(1, most + 1), range(1, most + 1)), key=lambda size: (sum(size), -min(size), size[1]))


def _body(quantifier: Term, given: tuple[Formula, ...]) -> Term:
    """A quantifier's body. Its variables are renamed if the `given` hypotheses already use them."""
    taken = {v for outer in given for v in outer.free}
    return substitute(quantifier.args[0], {v: fresh(type(v)) for v in quantifier.binds if v in taken})


def hypotheses(term: Term, given: tuple[Formula, ...] = ()) -> Iterator[Formula]:
    """Each hypothesis in a formula, at any depth, joined with the outer hypotheses that it is `given`.

    For `implies(p, implies(q, r))` these are p, and `p & q`. The spec's definitions are not looked into. A quantifier's
    variables come out free, since it is enough that some values meet the hypothesis.
    """
    if term.label and term.label.name != "implies":
        return
    if term.binds:
        yield from hypotheses(_body(term, given), given)
        return
    args = term.args
    if term.symbol == "or":  # "p implies q" is stored as "not p, or q".
        for denied, rest in (args, args[::-1]):
            if denied.symbol == "not" and not denied.label:
                supposed = (*given, cast(Formula, denied.args[0]))
                yield from hypotheses(denied.args[0], given)
                yield reduce(Formula.__and__, supposed)
                yield from hypotheses(rest, supposed)
                return
    if term.symbol == "not":  # "not (p and q)" says that each implies the other is false, so both are hypotheses.
        denied = args[0]
        while denied.symbol == "some" and not denied.label:
            denied = _body(denied, given)
        if denied.symbol == "and" and not denied.label:
            yield from cast(tuple[Formula, ...], denied.args)
    for arg in args:
        yield from hypotheses(arg, given)
