"""Checks that the Python DA and TTC take the steps that the proofs are about.

The theorems speak of the transition systems in `kernel/processes.py`, not of the code in `impls/`. This runs the code
on small markets, and records its state after each proposal or cycle. Each move must be a step of its process,
and each state must satisfy the invariants of the proofs. `proof_invariants` also runs the same checks of the algorithms
and constructions of the appendices, which are in `code_follows_programs.py` and `constructions.py`.
"""

from collections.abc import Callable, Iterable
from functools import partial
from itertools import pairwise

from ...harness.markets.lazy import each
from ...harness.markets.space import Space
from ...harness.result import Failure, MarketTest, Result
from ...impls.da.apda import da
from ...impls.da.ipda import ipda
from ...impls.shared_steps import Pick
from ...impls.ttc.menu_in_outcome import Trading
from ...impls.ttc.traditional import ttc
from ...oracles import brute_force
from ...spec import vocabulary
from ...spec.logic.evaluate import compiled
from ...spec.logic.memo import memo
from ...spec.logic.terms import Formula, Term, variable
from ...spec.logic.values import Pairs, World
from ...spec.markets.lists import Matching, Sides
from ...spec.markets.market import Market, sides_of
from ...spec.rules import RULE_FORMATS
from ...spec.text.quoting import listing
from ...spec.vocabulary import Offers
from ..claim import ONE_SEAT, ClaimRun
from ..descriptions.memory import HardFamily
from ..kernel.processes import APDA, DELAYED, IPDA, TTC, Process, held
from ..theorems.da_optimal import spares, still_wanted
from ..theorems.rule_by_rule import rule_words
from ..theorems.ttc_menu import agree, s, t, tidy, u
from ..variables import i, m, mu, nu
from .code_follows_programs import akl_follows, some_orders, unroll_follows
from .constructions import FAMILY_SIZES, augmented_follows, outside_the_family
from .finite_model import STATES, State
from .records import PROGRAMS

before, after = variable(Offers, "s"), variable(Offers, "t")  # States of DA. Those of TTC are s, t and u.
_ON_MUTUAL_LISTS = "AKL, the unroll DAG and the augmented market also on all of 3x2 and 2x3 with no one-sided listings"
_WITH_LONG_CHAINS = (3, 3), (4, 4), (4, 3), (3, 4)  # A rotation that leaves part of its chain needs at least 3x3.


def _after_proposal(process: Process[Offers], side: type[vocabulary.Agent]) -> Formula:
    invariants = still_wanted(m, after, side) & spares(m, after, nu, side)
    return process.step(before, after) & held(m, after, mu, side) & invariants


_AFTER_PROPOSAL: dict[Callable[..., Matching], Formula] = {
    da: _after_proposal(APDA, vocabulary.Applicant),
    ipda: _after_proposal(IPDA, vocabulary.Institution),
}
_AFTER_TRADE = {process: process.step(s, t) & tidy(t) & agree(t, u) for process in (TTC, DELAYED)}


@memo
def _world(applicants: tuple[str, ...], institutions: tuple[str, ...]) -> World:
    world = World(applicants, institutions)
    world.update(STATES)
    return world


def _holds(formula: Formula, sides: Sides, values: dict[Term, object]) -> bool:
    world = _world(tuple(sides.preferences.agents), tuple(sides.priorities.agents))
    return compiled(formula, m, *values)(world, sides, *values.values())


def _proposals_fit(run: Callable[..., Matching], sides: Sides, pick: Pick, stable: list[Pairs]) -> bool:
    """Only the `stable` matchings are tried as nu, since `spares` says nothing of any other."""
    states = [Pairs(())]
    fits: list[bool] = []

    def watch(x: str, y: str, match: Matching) -> None:
        states.append(Pairs([*states[-1].pairs, (x, y) if run is da else (y, x)]))
        values: dict[Term, object] = {before: states[-2], after: states[-1], mu: Pairs(match.items())}
        fits.extend(_holds(_AFTER_PROPOSAL[run], sides, values | {nu: it}) for it in stable)

    run(*sides, pick=pick, watch=watch)
    return bool(stable) and all(fits)


def _trade_states(sides: Sides, cycles: Iterable[Matching]) -> list[State]:
    """The states of a run. The code reports only the applicants' arrows, so the institutions' are worked out."""
    states = [State()]
    for cycle in cycles:
        gone = dict(states[-1])
        back = {(h, next(d for d in sides.priorities.read(h) if d not in gone)) for h in cycle.values() if h}
        states.append(states[-1] | set(cycle.items()) | back)
    return states


def _trades_fit(sides: Sides, pick: Pick, applicant: str) -> bool:
    cycles, delayed = list[Matching](), list[Matching]()
    ttc(*sides, pick=pick, watch=cycles.append)
    Trading(*sides, watch=delayed.append).describe(applicant)
    runs = {TTC: _trade_states(sides, cycles), DELAYED: _trade_states(sides, delayed)}
    return all(
        _holds(_AFTER_TRADE[process], sides, {s: old, t: new, u: other, i: applicant})
        for process, states in runs.items()
        for old, new in pairwise(states)
        for other in runs[TTC]
    )


def follows_the_proofs(market: Market) -> Failure | None:
    """Fails unless each step of the Python algorithms is a step of the proofs' processes, and keeps the invariants."""
    sides = sides_of(market)
    cases: list[Callable[..., Matching] | str] = [da] if sides.priorities.rules else [da, ipda]
    if all(sides.priorities.seats(h) == 1 for h in sides.priorities.agents) and not sides.priorities.rules:
        cases += sides.preferences.agents  # An applicant stands for TTC, with her as i.
    stable = [Pairs(matching.items()) for matching in brute_force.matchings("stable", sides)]
    for case in each(market, cases):
        for pick in some_orders(market):
            fits = (
                _trades_fit(sides, pick, case) if isinstance(case, str) else _proposals_fit(case, sides, pick, stable)
            )
            if not fits:
                name = "ttc" if isinstance(case, str) else case.__name__
                return Failure(f"A state of {name} breaks a step or an invariant of its proof.")
    return None


def _by_each(market: Market, *tests: MarketTest) -> Failure | None:
    """In an exhaustive search, each test gets its own runs. Otherwise their orders of picks would multiply."""
    return next(filter(None, (test(market) for test in each(market, tests))), None)


def _one_seat_follows(market: Market) -> Failure | None:
    return _by_each(market, follows_the_proofs, follows_the_appendices)


def follows_the_appendices(market: Market, taken: set[str] | None = None) -> Failure | None:
    """The same for the algorithms and the construction of the appendices. Each rule that is taken joins `taken`."""
    return _by_each(market, partial(akl_follows, taken=taken), partial(unroll_follows, taken=taken), augmented_follows)


def proof_invariants(run: ClaimRun) -> Result:
    size = run.settings.size or ((3, 2) if run.settings.deep else (2, 2))
    result = run.exhaust(_one_seat_follows, size)
    if result.verdict == "bounded" and not run.settings.size:
        mutual = run.exhaust(follows_the_appendices, (3, 3), ONE_SEAT | {"mutual"}, only=((3, 2), (2, 3)))
        result = result.noting(_ON_MUTUAL_LISTS) if mutual.verdict == "bounded" else mutual
    if result.verdict == "refuted":
        return result
    rules, taken = tuple((kind, None) for kind in RULE_FORMATS), set[str]()
    spaces = Space((4, 3), ONE_SEAT), Space((4, 3)), Space((4, 3), rules=rules)
    *samples, of_appendices = (
        *(run.sample(follows_the_proofs, space) for space in spaces),
        run.sample(partial(follows_the_appendices, taken=taken), Space((4, 4), ONE_SEAT), _WITH_LONG_CHAINS),
    )
    if found := next((tally.found for tally in (*samples, of_appendices) if tally.found), None):
        return run.result("refuted", "sampling", "found on a random market", counterexample=found)
    if why := next(filter(None, (outside_the_family(HardFamily(n)) for n in FAMILY_SIZES)), None):
        return run.result("refuted", "sampling", why)
    if untaken := {word for program in PROGRAMS for word in rule_words(program)} - taken:
        return run.result("unknown", "sampling", f"no sampled run took the rule {min(untaken)}")
    return result.noting(
        "in every order of picks",
        f"DA and TTC also on {sum(tally.runs for tally in samples)} random markets up to 4x3, of which a third have "
        "more seats, and a third pools or shared seats",
        f"the other three also on {of_appendices.runs} up to 4x4, whose runs take all {len(taken)} kinds of step",
        f"the lower bound's markets are in the proof's family at n = {listing(map(str, FAMILY_SIZES))}",
    )
