"""The ledger's theorems, in forms that a solver can check on all markets of one size.

`prove --size` runs these. They are a check of the theorems that does not go through the kernel. Most theorems can be
checked as they are stated, and are not here. These ones speak of the runs of an algorithm, or of every report, so they
are restated with the matchings or the report as unknowns.
"""

from collections.abc import Iterator

from ...harness.markets.space import show_size
from ...harness.result import Result
from ...oracles.solving.circuit import FALSE
from ...oracles.solving.ground import Ground, Values
from ...oracles.solving.solver import Solver
from ...oracles.solving.unknowns import SymbolicRelation
from ...spec.certificates import rotation_free, trade_free
from ...spec.choice import aggregate_demand, substitutes
from ...spec.definitions import (
    Menu,
    acceptable,
    dominates,
    feasible,
    optimal,
    pareto_efficient,
    proposes,
    rivals,
    stable,
    wants,
)
from ...spec.logic.connectives import every, has_cycle, implies, same, some
from ...spec.logic.terms import Formula, variable
from ...spec.markets.market import numbered
from ...spec.mechanisms import left_by_earlier, points_to, still_open, trading_cycles
from ...spec.text.errors import Disagreement
from ...spec.vocabulary import (
    NOTHING,
    Agent,
    Applicant,
    Institution,
    Mechanism,
    Offers,
    Schedule,
    among,
    da,
    first,
    ipda,
    leaves_before,
    list_of,
    lists,
    matched,
    only,
    others,
    pairs_where,
    reporting,
    sd,
    ttc,
)
from ..claim import Check, ClaimRun
from ..kernel.inference import Proof
from ..kernel.processes import APDA, IPDA, Process, held, may_propose
from ..theorems.choice_functions import conclusion_of
from ..theorems.da_menu import EMPTY, has_room
from ..theorems.da_optimal import spares, still_wanted
from ..variables import h, i, m, mu, nu, r
from ..verdicts import all_of, at_size
from .confirming import require_consistent
from .sweep import Statement, is_possible

t, u = variable(Schedule, "t"), variable(Schedule, "u")
_SIDES: tuple[type[Agent], ...] = Applicant, Institution


def is_menu(f: Mechanism, menu: Menu) -> Formula:
    """Says that `menu` is i's menu under f (def:menu), without a quantifier over reports.

    No report wins an institution that is off the menu, and each one on it is won by listing it alone.
    """
    return implies(matched(f(reporting(m, i, r)), i, h), menu(h)) & implies(
        menu(h), matched(f(reporting(m, i, only(h))), i, h)
    )


def da_is_optimal(side: type[Agent]) -> Iterator[Formula]:
    """Two formulas which show, by induction, that DA ends in the best stable matching for the proposing side.

    The invariants are those of the proof for every size, and they hold before any proposal is made. The first formula
    says that one more proposal keeps them. The second says that they give the result once nobody can propose.
    """
    made, x = variable(Offers, "made"), variable(side, "x")
    y = variable(others(x), "y")
    i, h = (x, y) if side is Applicant else (y, x)
    after = pairs_where(lambda a, g: among(made, a, g) | (same(a, i) & same(g, h)))

    def invariants(s: Offers) -> Formula:
        return still_wanted(m, s, side) & spares(m, s, nu, side)

    stopped = ~some(may_propose(m, made, z, w) for z in side for w in others(z))
    yield implies(invariants(made) & may_propose(m, made, x, y), invariants(after))
    yield implies(invariants(made) & stopped & held(m, made, mu, side), stable(m, mu) & ~rivals(m, mu, nu, side))


DA_OPTIMAL = all_of(*(at_size(part) for side in _SIDES for part in da_is_optimal(side)))


def _ends_with_its_proposals(process: Process[Offers], x: Agent, y: Agent) -> Formula:
    """This spells out that the run has stopped, since `states.py` reads `stops` by the very theorem being checked."""
    made = variable(Offers, "made")
    stopped = ~some(may_propose(m, made, z, w) for z in type(x) for w in type(y))
    return implies(process.reaches(made) & stopped, same(among(made, x, y), proposes(m, x, y)))


DA_PROPOSALS = all_of(at_size(_ends_with_its_proposals(APDA, i, h)), at_size(_ends_with_its_proposals(IPDA, h, i)))


def with_seats(formula: Formula) -> Check:
    """A check on markets in which each institution has 0, 1 or 2 seats."""
    return at_size(formula, seats=(0, 2))


def by_plain_seats(theorem: Proof) -> Check:
    """Checks a theorem about any well-behaved rule in the special case of plain seats."""
    return with_seats(conclusion_of(theorem))


MANY_TO_ONE_MENU = with_seats(is_menu(da, lambda g: has_room(ipda(EMPTY), g)))
_s, _t = variable(Offers, "s"), variable(Offers, "t")
SEATS_BEHAVE = with_seats(substitutes(m, _s, _t) & aggregate_demand(m, _s, _t))
SD_MENU = with_seats(is_menu(sd, lambda g: left_by_earlier(m, sd(m), i, g)))
TTC_PARETO = at_size(implies(trading_cycles(m, mu, t), feasible(m, mu) & acceptable(m, mu) & ~dominates(m, nu, mu)))
TTC_ORDER = at_size(implies(trading_cycles(m, mu, t) & trading_cycles(m, nu, u), same(mu, nu)))
CERTIFICATES = all_of(
    *(with_seats(same(rotation_free(m, mu, side), optimal(m, mu, side))) for side in _SIDES),
    with_seats(same(trade_free(m, mu), pareto_efficient(m, mu))),
)


def _ttc_menu() -> Formula:
    """thrm:MTR-TTC-UB, for any run of TTC that puts off i's cycle for as long as it can.

    The schedule t says who leaves before whom. When i leaves, all who still wait can point somewhere, and they form no
    cycle. Her menu is then the institutions that are still open and that list her.
    """

    def is_open(a: Applicant, g: Agent) -> Formula:
        return lists(m, g, a) & still_open(m, mu, t, i, g)

    def waiting(a: Applicant) -> Formula:
        return ~same(a, i) & ~leaves_before(t, a, i)

    def arrow(a: Applicant, b: Applicant) -> Formula:
        to_b = (first(list_of(m, a), g, lambda k: is_open(a, k)) & points_to(m, t, i, g, b) for g in Institution)
        return waiting(a) & waiting(b) & some(to_b)

    can_point = every(implies(waiting(a), some(lists(m, a, g) & is_open(a, g) for g in Institution)) for a in Applicant)
    delayed = trading_cycles(m, mu, t) & can_point & ~has_cycle(arrow(a, b) for a in Applicant for b in Applicant)
    return implies(delayed, is_menu(ttc, lambda g: is_open(i, g)))


TTC_MENU = at_size(_ttc_menu())


def may_be_matched(with_i: bool, a: int, g: int) -> bool:
    """Whether the menu theorem needs to consider the pair of applicant a and institution g, in a square market.

    The theorem compares a matching with i to one without her, and we are free to renumber the agents. Complete both
    matchings to permutations, and number the agents along the cycles that the two form together, starting with i as
    applicant 0. The matching without i is then part of the identity, and the one with her takes applicant k no further
    than institution k + 1. Ruling out all other pairs spares the solver most renamings of each market.
    """
    return g <= a + 1 if with_i else a == g != 0


def menu_by_symmetry(run: ClaimRun, without_i: Mechanism = ipda) -> Result:
    """Checks the menu theorem of DA at one size, up to renaming.

    A market that is not square is checked directly if one side has fewer than four agents, and otherwise as part of the
    square market around it. A test passes a wrong mechanism as `without_i`, to see it refuted.
    """
    size = run.settings.size or (3, 3)
    single, empty = da(reporting(m, i, only(h))), without_i(reporting(m, i, NOTHING))
    claim = same(matched(single, i, h), wants(reporting(m, i, NOTHING), empty, h, i))
    relies_on = (
        "for reports of one institution, which is enough by singleton-menu and da-strategyproof; "
        "optimality by its certificate"
    )
    if size[0] != size[1] and min(size) < 4:
        return Statement(claim).at(run, size).noting(relies_on)
    applicants, institutions = numbered(max(size), max(size))
    solving = run.settings.solving
    for asked in institutions:
        run.progress(f"{run.name}: {asked}", institutions.index(asked) / len(institutions))
        ground = Ground(applicants, institutions, solving.effort())
        values: Values = {m: ground.unknown_market(), i: applicants[0], h: asked}
        for outcome, with_i in ((single, True), (empty, False)):
            pairs = SymbolicRelation(
                ((a, g), ground.circuit.unknown() if may_be_matched(with_i, at, to) else FALSE)
                for at, a in enumerate(applicants)
                for to, g in enumerate(institutions)
            )
            ground.settle(outcome, values, pairs)
        solver = Solver(ground, solving.seed)
        if is_possible(run, solver, ground.holds(claim, values, False)):
            again = Statement(claim).at(run, (max(size), max(size)))
            if not again.counterexample:
                raise Disagreement("the solver's counterexample was not found again without renumbering")
            return again
        require_consistent(solver)
    scope = f"complete or partial lists, 1 seat each, every market of {show_size(size)} up to renaming, {relies_on}"
    return Statement(claim).result(run, "bounded", scope, size=size)
