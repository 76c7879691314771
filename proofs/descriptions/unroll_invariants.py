"""Checks the invariants of the unroll DAG (lem:structureOfRejDag, lem:hpda-mtr-main-technical) on the real code.

`impls/da/unroll.py` first finds i's menu by institution-proposing DA without her. On the way it keeps a DAG of
rejection chains, so that it can later undo ("unroll") the chain of whichever institution she picks. Each test here runs
it for every applicant and every order of picks. `printed.py` passes a variant of the algorithm as `kind`.
"""

from collections import Counter
from collections.abc import Callable

from ...harness.markets.lazy import each, every_order
from ...harness.result import Failure
from ...impls.da.apda import da
from ...impls.da.ipda import ipda
from ...impls.da.unroll import Node, Unroll
from ...spec.markets.lists import Reporting, Sides, Written
from ...spec.markets.market import Market, sides_of
from .invariants import BrokenInvariant, Recording, akl_states, as_failure


def _show(node: Node) -> str:
    return f"({node[0]}, {node[1] or 'unmatched'})"


def _check_structure(state: Unroll) -> None:
    """The six invariants of lem:structureOfRejDag. The paper's set P is `state.frontier`."""
    nodes = state.dag.predecessors
    edges = [(earlier, node) for node, predecessors in nodes.items() for earlier in predecessors]
    out_degree = Counter(earlier for earlier, _ in edges)
    others = Counter(d for d, _ in nodes if d != state.i)
    offenders = {
        "P holds {}, which is not a node of the DAG": [p for p in state.frontier if p not in nodes],
        "Invariant (1) fails: {} has the proposing institution, but is not in P": [
            node for node in nodes if state.proposer and node[1] == state.proposer and node not in state.frontier
        ],
        "Invariant (2) fails: {} is in P, but has a successor": [p for p in state.frontier if out_degree[p]],
        "Invariant (3) fails: {} has two successors": [node for node in out_degree if out_degree[node] > 1],
        "Invariant (4) fails: {} has no predecessor, but is not an offer to i": [
            node for node in nodes if not nodes[node] and not (node[0] == state.i and node[1] in state.menu)
        ],
        "Invariant (5) fails: the applicant of {} does not hold the institution of its predecessor": [
            node for earlier, node in edges if state.match[node[0]] != earlier[1]
        ],
        "Invariant (6) fails: the applicant of {} is in two nodes": [node for node in nodes if others[node[0]] > 1],
    }
    for sentence, found in offenders.items():
        if found:
            raise BrokenInvariant(sentence.format(_show(min(found, key=_show))))


def _for_each_run(market: Market, check: Callable[[Sides, str, Callable[..., int]], None]) -> Failure | None:
    sides = sides_of(market)
    for i in each(market, sides.preferences.agents):
        for pick in every_order(market):
            if failure := as_failure(lambda i=i, pick=pick: check(sides, i, pick), i):
                return failure
    return None


def unroll_invariants(market: Market, kind: type[Unroll] = Unroll) -> Failure | None:
    def check(sides: Sides, i: str, pick: Callable[..., int]) -> None:
        kind(*sides, i, pick=pick, watch=_check_structure).phase_1()

    return _for_each_run(market, check)


def unroll_finishes(market: Market, kind: type[Unroll] = Unroll) -> Failure | None:
    """Both phases together end in the DA matching."""

    def check(sides: Sides, i: str, pick: Callable[..., int]) -> None:
        description = kind(*sides, i, pick=pick)
        description.phase_1()
        if (match := description.phase_2()) != da(*sides):
            raise BrokenInvariant(f"Phase 2 ends in {match}, which is not the DA matching")

    return _for_each_run(market, check)


def unroll_correct(market: Market, kind: type[Unroll] = Unroll) -> Failure | None:
    """After each step, unrolling the chain of any institution on the menu so far gives a state that AKL can reach.

    AKL is run with i listing only that institution, on the priority lists cut off where they have been read to.
    """

    def check(sides: Sides, i: str, pick: Callable[..., int]) -> None:
        recording = Recording(sides.priorities)
        checked: list[object] = []

        def watch(state: Unroll) -> None:
            if (now := (dict(recording.revealed), dict(state.match))) in checked:
                return
            checked.append(now)
            revealed = Written(now[0])
            if state.match != ipda(Reporting(sides.preferences, i, ()), revealed):
                raise BrokenInvariant("The matching is not that of institution-proposing DA on what has been read")
            for h in sorted(state.menu):
                match, terminal = state.unroll_one_chain(h)
                if recording.state(match, terminal) not in akl_states(Reporting(sides.preferences, i, (h,)), revealed):
                    raise BrokenInvariant(
                        f"Unrolling the chain of {h} gives {match} with {sorted(terminal)} terminal, "
                        "which AKL cannot reach"
                    )

        kind(sides.preferences, recording, i, pick=pick, watch=watch).phase_1()

    return _for_each_run(market, check)
