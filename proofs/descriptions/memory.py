"""Checks the paper's claims about memory: its descriptions need only linear memory, and some kinds must need more.

The first (def:preference-linear) is measured, just as for a user's description. `da.remember-all` keeps every list that
it reads, so it must come out as quadratic. That shows that the measurement can tell the two apart.

For the second (thrm:MTR-DA-LB), the paper builds a family of markets in which some applicants may keep or drop certain
entries of their lists (sec:proof-of-MTR-DA-LB). An applicant-proposing description must read all of those to find i's
menu. It must also remember them, since i's report can make any one of them matter. That is (n/4)^2 bits.

`lower-bound-family` proves what the two lemmas say about DA for every n. Here that is checked at one size, on the real
markets. Each optional entry is an unknown for the solver, so that one query covers the whole family.
"""

from collections.abc import Collection, Iterator
from itertools import chain, product
from math import factorial

from ...harness.check.measuring import measure
from ...harness.markets.space import Space
from ...harness.result import Result
from ...harness.specs.linear_memory import NOT_LINEAR, SIZES
from ...harness.targets.target import BuiltIn
from ...harness.watchers.memory import TOTAL
from ...impls import IMPLEMENTATIONS
from ...oracles.solving.circuit import TRUE, Literal
from ...oracles.solving.ground import Ground
from ...oracles.solving.solver import Solver
from ...oracles.solving.unknowns import Order, SymbolicMarket
from ...spec.logic.terms import variable
from ...spec.markets.market import Market, sides_of
from ...spec.text.errors import NoConclusion
from ...spec.text.quoting import counted
from ...spec.vocabulary import Applicant, Institution, da, matched, only, reporting
from ..bounded.confirming import require_consistent
from ..bounded.sweep import is_possible
from ..claim import ONE_SEAT, ClaimRun
from ..variables import h, i, m
from .classes import CLAIMED

_REMEMBER_ALL = "da.remember-all"


def linear_memory(run: ClaimRun) -> Result:
    n = SIZES[-1] if run.settings.deep else SIZES[-2]
    space, seed = Space((n, n), ONE_SEAT), run.settings.solving.seed
    results = {name: measure(name, BuiltIn(IMPLEMENTATIONS[name]), space, seed) for name in CLAIMED}
    for name, result in results.items():
        if result.verdict == "unknown":
            return run.result("unknown", result.engine, f"{name}: {result.scope}")
        if (result.verdict == "refuted") != (name == _REMEMBER_ALL):
            why = result.counterexample.reason if result.counterexample else result.scope
            return run.result("refuted", result.engine, f"{name}: {why}")
    exponents = {name: result.figures["exponent"] for name, result in results.items() if name != _REMEMBER_ALL}
    scope = (
        f"complete lists, n up to {n}: memory grows with exponents of {min(exponents.values())} to "
        f"{max(exponents.values())}, and faster than n^{NOT_LINEAR} for {_REMEMBER_ALL}"
    )
    runs = sum(result.runs or 0 for result in results.values())
    return run.result("sampled", "observation", scope, runs=runs, figures=exponents)


Entry = tuple[str, str]  # An applicant, and an institution that she may or may not list.
# (h, pair, entry, when_listed) says that if i lists only h, the pair is matched exactly when the entry is listed.
# If `when_listed` is false, it is matched exactly when the entry is dropped.
Fact = tuple[str, tuple[str, str], Entry, bool]
_DEFAULT_N = 16  # The family then has 2^16 profiles, or 2^20 with the endings. A larger one takes the solver longer.


class HardFamily:
    """The paper's markets: n applicants besides i, and n institutions, in n/2 cycles.

    Cycle j holds d_j, d_j', h_j and h_j'. The first half of the cycles are the top ones, and the rest are the bottom.
    """

    def __init__(self, n: int) -> None:
        if n < 4 or n % 4:
            raise NoConclusion(f"the lower bound's family needs a multiple of 4 institutions, not {n}")
        self.n = n
        self.top = range(1, n // 4 + 1)
        self.bottom = range(n // 4 + 1, n // 2 + 1)
        self.links = [(f"d{j}", f"h{k}") for j in self.top for k in self.bottom]  # Those that d_j keeps are B_j.
        self.endings = [(f"d{j}", f"h{j}'") for j in self.top]  # To drop one is to set the paper's c_j.

    def market(self, dropped: Collection[Entry] = ()) -> Market:
        preferences: dict[str, list[str]] = {"i": []}
        priorities: dict[str, list[str]] = {}
        for j in [*self.top, *self.bottom]:
            middle = [f"h{k}" for k in self.bottom] if j in self.top else []
            preferences[f"d{j}"] = [h for h in [f"h{j}", *middle, f"h{j}'"] if (f"d{j}", h) not in dropped]
            preferences[f"d{j}'"] = [f"h{j}'", f"h{j}"]
            priorities[f"h{j}"] = [f"d{j}'", *(["i"] if j in self.top else [f"d{k}" for k in self.top]), f"d{j}"]
            priorities[f"h{j}'"] = [f"d{j}", f"d{j}'"]
        return Market(preferences, priorities)

    def must_read(self) -> Iterator[Fact]:
        """lem:dpda-mtr-lb-must-read: i wins h_j exactly when d_j drops h_j'."""
        return ((f"h{j}", ("i", f"h{j}"), (f"d{j}", f"h{j}'"), False) for j in self.top)

    def must_remember(self) -> Iterator[Fact]:
        """claim:da-mtr-lb-with-gtc: each bit of each B_j shows in an outcome, so no two profiles agree on all."""
        return ((f"h{j}", (f"d{k}'", f"h{k}"), (f"d{j}", f"h{k}"), True) for j, k in product(self.top, self.bottom))


_a, _g = variable(Applicant, "a"), variable(Institution, "g")
_MATCHED = matched(da(reporting(m, i, only(h))), _a, _g)


def first_false(run: ClaimRun, family: HardFamily, optional: Collection[Entry], facts: Iterator[Fact]) -> str | None:
    """Looks for a way to drop optional entries that makes one of the facts false, and puts it into words."""
    fullest = family.market()
    ground = Ground(tuple(fullest.preferences), tuple(fullest.priorities), run.settings.solving.effort())
    known = ground.known_market(sides_of(fullest))
    listed = {entry: ground.circuit.unknown() for entry in optional}

    def thinned(d: str, order: Order) -> Order:
        def on(h: str) -> Literal:
            return ground.circuit.all((order.on(h), listed.get((d, h), TRUE)))

        return Order(on, lambda h, g: ground.circuit.all((order.above(h, g), on(h), on(g))))

    preferences = {d: thinned(d, order) for d, order in known.preferences.items()}
    market = SymbolicMarket(preferences, known.priorities, known.seats)
    solver = Solver(ground, run.settings.solving.seed)
    for report, (a, g), entry, when_listed in facts:
        holds = ground.holds(_MATCHED, {m: market, i: "i", h: report, _a: a, _g: g})
        if is_possible(run, solver, ground.circuit.same(holds, -listed[entry] if when_listed else listed[entry])):
            dropped = [entry for entry in optional if not solver.value(listed[entry])]
            outcome = IMPLEMENTATIONS["da.traditional"].run(sides_of(family.market(dropped)).reporting("i", [report]))
            if (outcome[a] == g) == ((entry not in dropped) == when_listed):
                raise NoConclusion("the solver's counterexample did not recur in plain Python")
            return f"false when i lists only {report}, and these entries are dropped: {dropped}"
    require_consistent(solver)
    return None


def _family(run: ClaimRun) -> HardFamily:
    return HardFamily(run.settings.size[1] if run.settings.size else _DEFAULT_N)


def _lemma(run: ClaimRun, family: HardFamily, optional: list[Entry], facts: Iterator[Fact], note: str) -> Result:
    """`note` ends the scope. It is a template, for the figures that are measured here."""
    solver = run.settings.solving.solver
    if why := first_false(run, family, optional, facts):
        return run.result("refuted", solver, why)
    bits = len(family.links)
    cells = BuiltIn(IMPLEMENTATIONS[_REMEMBER_ALL]).observe(family.market(), "i", "memory").cells[TOTAL]
    note = note.format(bits=counted(bits, "bit"), cells=cells, matching=factorial(family.n).bit_length())
    scope = f"the whole family at n = {family.n} (2^{len(optional)} profiles); {note}"
    figures = {"n": family.n, "bits_forced": bits, "cells_kept_by_remember_all": cells}
    return run.result("bounded", solver, scope, size=(family.n + 1, family.n), figures=figures)


def must_read(run: ClaimRun) -> Result:
    family = _family(run)
    note = "the menu by reports of one institution, which is enough by singleton-menu"
    return _lemma(run, family, family.links + family.endings, family.must_read(), note)


def must_remember(run: ClaimRun) -> Result:
    family = _family(run)
    note = "that forces {bits}, where a matching takes {matching}, and da.remember-all keeps {cells} cells there"
    return _lemma(run, family, family.links, family.must_remember(), note)


def both_lemmas(run: ClaimRun) -> Result:
    """What `lower-bound-family` says, at one size."""
    family = _family(run)
    note = "i wins h_j by listing it alone exactly when d_j does not list h_j', and that outcome shows all of B_j"
    return _lemma(run, family, family.links + family.endings, chain(family.must_read(), family.must_remember()), note)
