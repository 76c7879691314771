"""Every step of Phase 1 of alg:hpda-mtr keeps the DAG in shape (lem:structureOfRejDag).

The invariant has the paper's six parts, and adds what makes unrolling correct. An applicant holds the best offer that
she has had, and her node has the second best. An edge leads from each node to the node of whoever now holds its
institution. A new node has no edge out of it, so edges lead from older nodes to newer ones, and there is no cycle.

Only a collision needs an argument. The dropped nodes form a chain. After the first, each has only dropped predecessors,
so no edge is left hanging. Any other node keeps a predecessor, since at most one of its own is on the chain.
"""

from functools import partial, reduce
from itertools import starmap
from typing import NamedTuple

from ....spec.logic.connectives import definition, every, implies, named, same, some
from ....spec.logic.terms import Formula, substitute, variable
from ....spec.vocabulary import NOTHING, Applicant, Institution, Market, ipda, lists, matched, prefers, reporting
from ...appendix.reading import comes_next, for_pairs, is_exhausted, would_move
from ...appendix.unroll import (
    UNROLL,
    DagState,
    d,
    dropped,
    edge,
    empty,
    frontier,
    has_begun,
    has_read,
    holds,
    in_dag,
    is_blank,
    menu,
    node,
    older,
    proposing,
    sole_edge,
    u,
    waiting,
)
from ...kernel.inference import Proof, induction
from ...kernel.smtlib import Encoding, Markets
from ...variables import h, i, m
from ..da_menu import EMPTY
from ..finite import STRICT
from .one_seat import IS_STABLE, SAME_BUT_HERS, has_better, is_one_to_one
from .rule_by_rule import RuleLemmas, Words, is_read_from_the_top, is_strict_order, rule_words
from .unroll_chains import are_links, chain

v = variable(DagState, "v")  # The state after u.
a, b = variable(Applicant, "a"), variable(Applicant, "b")
g = variable(Institution, "g")
_c = variable(Applicant, "c")


def is_held(u: DagState, h: Institution) -> Formula:
    return some(holds(u, a, h) for a in Applicant)


@definition
def dag_reading(m: Market, u: DagState) -> Formula:
    return is_read_from_the_top(m, partial(has_read, u))


@definition
def dag_matching(m: Market, u: DagState, i: Applicant) -> Formula:
    def is_latest(a: Applicant, g: Institution) -> Formula:
        return has_read(u, g, a) & ~some(has_read(u, g, b) & prefers(m, g, a, b) for b in Applicant)

    are_sound = for_pairs(lambda a, g: implies(holds(u, a, g), is_latest(a, g) & lists(m, a, g) & ~same(a, i)))
    return is_one_to_one(partial(holds, u)) & are_sound


@definition
def dag_best(m: Market, u: DagState, i: Applicant) -> Formula:
    return for_pairs(lambda a, g: implies(has_read(u, g, a) & ~same(a, i), ~would_move(m, partial(holds, u), a, g)))


@definition
def dag_second_best(m: Market, u: DagState) -> Formula:
    return for_pairs(
        lambda a, g: implies(has_read(u, g, a) & in_dag(u, a) & ~holds(u, a, g), ~would_move(m, partial(node, u), a, g))
    )


@definition
def dag_within_ipda(m: Market, u: DagState, i: Applicant) -> Formula:
    outcome = partial(matched, ipda(reporting(m, i, NOTHING)))
    return for_pairs(lambda a, g: implies(has_read(u, g, a), ~has_better(m, outcome, g, a)))


@definition
def dag_menu(u: DagState, i: Applicant) -> Formula:
    return every(
        same(menu(u, g), has_read(u, g, i)) & same(menu(u, g), waiting(u, g) | node(u, i, g)) for g in Institution
    )


@definition
def dag_turns(u: DagState, i: Applicant) -> Formula:
    waits = for_pairs(lambda a, g: implies(waiting(u, g), ~holds(u, a, g) & ~node(u, a, g) & ~proposing(u, g)))
    proposes = for_pairs(lambda a, g: implies(proposing(u, g), ~holds(u, a, g) & has_begun(u, i)))
    at_most_one = every(
        implies(proposing(u, g) & proposing(u, k), same(g, k)) for g in Institution for k in Institution
    )
    return waits & proposes & at_most_one


@definition
def dag_nobody_free(m: Market, u: DagState, i: Applicant) -> Formula:
    is_busy = every(is_held(u, g) | waiting(u, g) | proposing(u, g) | is_exhausted(has_read, u, g) for g in Institution)
    return implies(has_begun(u, i), is_busy)


@definition
def dag_nodes(m: Market, u: DagState, i: Applicant) -> Formula:
    def is_given_up(a: Applicant, g: Institution) -> Formula:
        is_her_only = every(implies(node(u, a, k), same(k, g)) for k in Institution)
        return in_dag(u, a) & lists(m, a, g) & ~holds(u, a, g) & is_her_only

    def has_moved(a: Applicant) -> Formula:
        return has_begun(u, i) & ~same(a, i) & some(holds(u, a, g) for g in Institution)

    nodes = for_pairs(lambda a, g: implies(node(u, a, g), has_read(u, g, a) & (same(a, i) | is_given_up(a, g))))
    return nodes & every(implies(in_dag(u, a), has_moved(a)) for a in Applicant)


@definition
def dag_order(u: DagState, i: Applicant) -> Formula:
    is_order = is_strict_order(lambda a: in_dag(u, a) | same(a, i), partial(older, u))
    return is_order & every(~older(u, a, i) for a in Applicant)


@definition
def dag_edges(u: DagState) -> Formula:
    return every(
        same(edge(u, a, g, b), node(u, a, g) & holds(u, b, g)) & implies(edge(u, a, g, b), older(u, a, b))
        for a in Applicant
        for g in Institution
        for b in Applicant
    )


@definition
def dag_frontier(u: DagState) -> Formula:
    are_ends = for_pairs(lambda a, g: implies(frontier(u, a, g), node(u, a, g) & ~is_held(u, g)))

    def are_its_nodes(h: Institution) -> Formula:
        are_all = for_pairs(lambda a, g: same(frontier(u, a, g), node(u, a, g) & same(g, h)))
        return are_all & some(frontier(u, a, h) for a in Applicant)

    return are_ends & every(implies(proposing(u, k), are_its_nodes(k)) for k in Institution)


@definition
def dag_sources(u: DagState) -> Formula:
    return every(
        implies(in_dag(u, b), some(edge(u, a, g, b) for a in Applicant for g in Institution)) for b in Applicant
    )


class _Part(NamedTuple):
    """A part of the invariant. To show that a step keeps it, the solver is given it and the parts that it `needs`."""

    formula: Formula
    says: str
    needs: str


_PARTS = {
    "dag_reading": _Part(dag_reading(m, u), "lists are read from the top", ""),
    "dag_matching": _Part(
        dag_matching(m, u, i), "a matched institution holds the last applicant that it read", "dag_reading dag_turns"
    ),
    "dag_best": _Part(dag_best(m, u, i), "each applicant but i holds her best offer", "dag_matching dag_nodes"),
    "dag_second_best": _Part(
        dag_second_best(m, u), "an applicant's node has her second best offer", "dag_best dag_matching dag_nodes"
    ),
    "dag_within_ipda": _Part(dag_within_ipda(m, u, i), "IPDA without i makes every proposal so far", "dag_turns"),
    "dag_menu": _Part(dag_menu(u, i), "the menu is the offers to i, and each is waiting or has its node", ""),
    "dag_turns": _Part(
        dag_turns(u, i),
        "an institution that waits or proposes is unmatched, and at most one proposes",
        "dag_matching dag_nodes",
    ),
    "dag_nobody_free": _Part(
        dag_nobody_free(m, u, i), "once i has rejected an offer, no other institution is left to propose", "dag_turns"
    ),
    "dag_nodes": _Part(
        dag_nodes(m, u, i),
        "each applicant but i has at most one node, with an offer that she had",
        "dag_matching dag_turns dag_menu",
    ),
    "dag_order": _Part(dag_order(u, i), "the nodes are in order of age", ""),
    "dag_edges": _Part(
        dag_edges(u),
        "a node has an edge to whoever holds its institution, and hers is newer",
        "dag_matching dag_turns dag_nodes dag_order dag_frontier",
    ),
    "dag_frontier": _Part(
        dag_frontier(u),
        "P is the nodes of the institution that proposes",
        "dag_matching dag_turns dag_nodes dag_order dag_edges dag_sources",
    ),
    "dag_sources": _Part(dag_sources(u), "only i's nodes have no predecessor", "dag_frontier"),
}


def dag_invariant(state: DagState) -> Formula:
    all_parts = reduce(Formula.__and__, (part.formula for part in _PARTS.values()))
    return named("dag_invariant", substitute(all_parts, {u: state}), m, state, i)


WORDS = Words((*_PARTS, "dropped", "sole_edge", *rule_words(UNROLL)))
using = WORDS.opening
INVARIANT = dag_invariant(u)


_D_IS_IN, _IS_DROPPED = INVARIANT & in_dag(u, d), partial(dropped, u, d)
_sole_edges = using("sole_edge dag_edges dag_nodes dag_matching dag_order")(
    "dropped-links",
    "Edges lead to newer nodes, and no applicant but i has two out of her.",
    implies(_D_IS_IN, are_links(d, partial(sole_edge, u))),
)
_DROPPED = chain(
    "dropped",
    WORDS,
    word="dropped",
    origin=d,
    link=partial(sole_edge, u),
    has_her=_IS_DROPPED,
    given=_D_IS_IN,
    links=_sole_edges,
)
_dropped_nodes = using("dag_order dag_nodes")(
    "dropped-nodes",
    "So d's node is dropped, and none of i's is.",
    implies(_D_IS_IN, _IS_DROPPED(d) & every(implies(_IS_DROPPED(x), in_dag(u, x) & ~same(x, i)) for x in Applicant)),
    _DROPPED.goes_on,
    _DROPPED.comes_from,
)
_dropped_edges = using("sole_edge dag_edges dag_order")(
    "dropped-edges",
    "The predecessors of a dropped node are dropped, except those of d's own.",
    implies(_D_IS_IN & edge(u, a, g, b) & _IS_DROPPED(b), same(_IS_DROPPED(a), ~same(b, d))),
    _DROPPED.comes_from,
)
_one_dropped = using("sole_edge dag_edges dag_order dag_nodes dag_matching")(
    "dropped-one",
    "No node has two dropped predecessors.",
    implies(
        _D_IS_IN & edge(u, a, g, b) & _IS_DROPPED(a) & edge(u, _c, h, b) & _IS_DROPPED(_c), same(a, _c) & same(g, h)
    ),
    _DROPPED.is_a_line.at(b=_c) & _DROPPED.is_a_line.at(a=_c, b=a),
    _dropped_nodes,
)
_keeps_one = using("sole_edge dag_sources")(
    "dropped-not-all",
    "So a node that is not dropped keeps a predecessor.",
    implies(
        _D_IS_IN & in_dag(u, b) & ~_IS_DROPPED(b),
        some(edge(u, x, k, b) & ~_IS_DROPPED(x) for x in Applicant for k in Institution),
    ),
    _one_dropped.for_all(a, g, _c, h),
    _DROPPED.goes_on,
)
_IN_IPDA = using("dag_reading dag_matching dag_best dag_within_ipda")(
    "unroll-proposal-in-ipda",
    "An unmatched institution has not yet passed its partner in IPDA without i, or whoever she took would block that.",
    implies(
        INVARIANT & ~is_held(u, h) & comes_next(has_read, u, h, d), ~has_better(m, partial(matched, ipda(EMPTY)), h, d)
    ),
    IS_STABLE[ipda].at(m=EMPTY),
    SAME_BUT_HERS,
    STRICT,
)
_COLLISIONS = "collides_and_stays", "collides_and_switches"
_KINDS = {  # The rules that are argued about together, and how a sentence names them.
    "hold": (("waits", "is_refused", "is_held"), "a step of IPDA(P_hold)"),
    "other": (("i_rejects", "list_ends", "comes_to_i", "not_interested"), "a step that moves no applicant"),
    "new-node": (("new_node",), "line:RejDagNoCollision"),
    "stays": (_COLLISIONS[:1], "a collision in which d stays"),
    "switches": (_COLLISIONS[1:], "a collision in which d switches"),
}
_FACTS = {
    "dag_reading": STRICT,
    "dag_matching": STRICT,
    "dag_best": STRICT,
    "dag_second_best": STRICT,
    "dag_within_ipda": _IN_IPDA,
}
_FACTS_OF_COLLISIONS = {
    "dag_edges": _dropped_edges.for_all(a, g, b),
    "dag_frontier": _dropped_edges.for_all(a, g, b),
    "dag_sources": _keeps_one.for_all(b) & _dropped_edges.for_all(a, g, b),
}


def _keeps_the_invariant(kind: str) -> Proof:
    rules, steps = _KINDS[kind]
    lemma = RuleLemmas(UNROLL, kind, rules, INVARIANT, v, WORDS)

    def keeps(word: str, part: _Part) -> Proof:
        facts = [_FACTS.get(word)]
        if rules[0] in _COLLISIONS:
            facts += [_dropped_nodes, _FACTS_OF_COLLISIONS.get(word)]
        says = f"After {steps}, {part.says}."
        goal, opened = substitute(part.formula, {u: v}), f"rule {word} {part.needs}"
        return lemma(word.removeprefix("dag_"), says, goal, opened, *(fact for fact in facts if fact is not None))

    says = f"So {steps} keeps the invariant."
    return lemma.for_any_choice(lemma("keeps", says, dag_invariant(v), "", *starmap(keeps, _PARTS.items())))


_STARTS = using(" ".join(_PARTS))(
    "unroll-starts", "The invariant holds before anything is read.", implies(is_blank(empty), dag_invariant(empty))
)
IN_EVERY_RUN = induction(
    "unroll-invariant",
    "So it holds throughout Phase 1.",
    UNROLL,
    lambda state: implies(is_blank(empty), dag_invariant(state)),
    u,
    v,
    *(_keeps_the_invariant(kind) for kind in _KINDS),
    start=_STARTS,
    encoding=Encoding(Markets.ONE_SEAT, (*rule_words(UNROLL), "dag_invariant", "is_blank")),
)
