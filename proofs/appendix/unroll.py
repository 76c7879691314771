"""alg:hpda-mtr with its repairs: Phase 1 as a program, and then the state from which Phase 2 resumes AKL.

`impls/da/unroll.py` is the same algorithm in Python, and `docs/printed.md` explains the repairs. No rule looks at i's
list. A step reads at most one entry of a priority list.

A node of the DAG is an applicant with the institution that she gets back if it is unrolled. i has a node for each offer
that she has rejected. Any other applicant has at most one, so an edge is named by its first node and by the applicant
of its second. One who was unmatched is `in_dag` with no `node`: no edge can leave her, so she is left out of P too.
"""

from collections.abc import Callable
from functools import partial

from ...spec.logic.connectives import definition, every, implies, named, same, some
from ...spec.logic.terms import Formula, Set, variable
from ...spec.vocabulary import Agent, Applicant, Institution, Market, first, has, list_of
from ..kernel.inference import advances
from ..kernel.programs import Assignments, Program, Record, Rule, consists_of, declare_part, nobody
from ..variables import h, i, m
from . import akl
from .reading import Pairing, comes_next, for_pairs, is_exhausted, reads, would_move


class DagState(Record): ...


holds = declare_part("unroll.holds", DagState, Applicant, Institution)  # The paper's mu.
has_read = declare_part("unroll.has_read", DagState, Institution, Applicant)
waiting = declare_part("unroll.waiting", DagState, Institution)  # H_*: the offers that i has yet to reject.
menu = declare_part("unroll.menu", DagState, Institution)
proposing = declare_part("unroll.proposing", DagState, Institution)  # The paper's h, if there is one.
in_dag = declare_part("unroll.in_dag", DagState, Applicant)  # Never true of i.
node = declare_part("unroll.node", DagState, Applicant, Institution)
edge = declare_part("unroll.edge", DagState, Applicant, Institution, Applicant)
frontier = declare_part("unroll.frontier", DagState, Applicant, Institution)  # The paper's P.
# Who got her node before whom, with i first. No guard reads this. It shows that the DAG has no cycle.
older = declare_part("unroll.older", DagState, Applicant, Applicant)
PARTS = holds, has_read, waiting, menu, proposing, in_dag, node, edge, frontier, older

u, empty = variable(DagState, "u"), variable(DagState, "empty")
d = variable(Applicant, "d")  # The applicant whom h reads.
Link = Callable[[Applicant, Applicant], Formula]
ApplicantTest = Callable[[Applicant], Formula]


@definition
def is_blank(u: DagState) -> Formula:
    return consists_of(u, dict.fromkeys(PARTS, nobody))


def is_closed(members: Set, origin: Applicant, link: Link) -> Formula:
    goes_on = every(implies(has(members, a) & link(a, b), has(members, b)) for a in Applicant for b in Applicant)
    return has(members, origin) & goes_on


def _is_reached(origin: Applicant, link: Link, x: Applicant) -> Formula:
    """Links lead from the origin to x. That is, x is in every set that has the origin and that no link leaves."""
    return every(implies(is_closed(members, origin, link), has(members, x)) for members in Set)


# Phase 1 opens with a run of IPDA(P_hold), in which an institution that comes to i waits there.


@definition
def has_begun(u: DagState, i: Applicant) -> Formula:
    """i has rejected an offer."""
    return some(node(u, i, g) for g in Institution)


def is_free(h: Institution) -> Formula:
    return ~has_begun(u, i) & ~waiting(u, h) & ~some(holds(u, a, h) for a in Applicant)


def _with(test: Pairing, b: Applicant, k: Institution) -> Pairing:
    return lambda a, g: test(a, g) | (same(a, b) & same(g, k))


_COMES_TO_D = comes_next(has_read, u, h, d)
_READS: Assignments = {has_read: reads(has_read, u, h, d)}
_OFFERS: Assignments = {**_READS, menu: lambda g: menu(u, g) | same(g, h)}
_TAKES: Assignments = {**_READS, holds: _with(lambda a, g: holds(u, a, g) & ~same(a, d), d, h)}
_WAITS: Assignments = {**_OFFERS, waiting: lambda g: waiting(u, g) | same(g, h)}
_WOULD_MOVE = would_move(m, partial(holds, u), d, h)
_HOLD_RULES = [
    Rule("waits", (h, d), is_free(h) & _COMES_TO_D & same(d, i), _WAITS),
    Rule("is_refused", (h, d), is_free(h) & _COMES_TO_D & ~same(d, i) & ~_WOULD_MOVE, _READS),
    Rule("is_held", (h, d), is_free(h) & _COMES_TO_D & ~same(d, i) & _WOULD_MOVE, _TAKES),
]

# Then i rejects those offers one at a time, and AdjustUnrollDag records what follows.


@definition
def sole_edge(u: DagState, a: Applicant, b: Applicant) -> Formula:
    """b's node has exactly one predecessor, which is a's."""

    def is_the_only(g: Institution) -> Formula:
        return every(implies(edge(u, c, k, b), same(c, a) & same(k, g)) for c in Applicant for k in Institution)

    return some(edge(u, a, g, b) & is_the_only(g) for g in Institution)


@definition
def dropped(u: DagState, d: Applicant, a: Applicant) -> Formula:
    """line:removeNodes. a is on the longest chain from d in which each later node has exactly one predecessor."""
    return _is_reached(d, partial(sole_edge, u), a)


def _replaces_node(is_new: ApplicantTest, back: Callable[[Institution], Formula], predecessors: Pairing) -> Assignments:
    """Removes the dropped nodes. Then whoever `is_new` gets a node with the institution `back`, if there is one."""

    def remains(a: Applicant) -> Formula:
        return ~dropped(u, d, a)

    return {
        in_dag: lambda a: (in_dag(u, a) & remains(a)) | is_new(a),
        node: lambda a, g: (node(u, a, g) & remains(a)) | (is_new(a) & back(g)),
        edge: lambda a, g, b: (edge(u, a, g, b) & remains(a) & remains(b)) | (is_new(b) & predecessors(a, g)),
        older: lambda a, b: remains(a) & ((older(u, a, b) & remains(b)) | (is_new(b) & _has_a_node(a))),
    }


def _has_a_node(a: Applicant) -> Formula:
    return in_dag(u, a) | same(a, i)


def _is_d(a: Applicant) -> Formula:
    return same(a, d)


def _is_h(g: Institution) -> Formula:
    return same(g, h)


def _frontier_left(a: Applicant, g: Institution) -> Formula:
    """Repair: a dropped node leaves P as well."""
    return frontier(u, a, g) & ~dropped(u, d, a)


def _led_to_d(a: Applicant, g: Institution) -> Formula:
    """The paper's P_1."""
    return edge(u, a, g, d)


def _can_be_undone(a: Applicant) -> Formula:
    """Repair: with P empty, no choice of i's can undo d's switch, so she gets no node."""
    return same(a, d) & some(_frontier_left(b, g) for b in Applicant for g in Institution)


_HERS = partial(holds, u, d)
_REJECTS: Assignments = {
    waiting: lambda g: waiting(u, g) & ~same(g, h),
    proposing: _is_h,
    node: _with(partial(node, u), i, h),
    frontier: lambda a, g: same(a, i) & same(g, h),
}
_NEW_OFFER: Assignments = {**_OFFERS, node: _with(partial(node, u), i, h), frontier: _with(partial(frontier, u), i, h)}
_NEW_NODE: Assignments = {
    **_TAKES,
    in_dag: lambda a: in_dag(u, a) | same(a, d),
    node: lambda a, g: node(u, a, g) | (same(a, d) & _HERS(g)),
    edge: lambda a, g, b: edge(u, a, g, b) | (same(b, d) & frontier(u, a, g)),
    older: lambda a, b: older(u, a, b) | (same(b, d) & _has_a_node(a)),
    frontier: lambda a, g: same(a, d) & _HERS(g),
    proposing: _HERS,
}
_STAYS: Assignments = {**_READS, **_replaces_node(_is_d, _is_h, _led_to_d), frontier: _with(_frontier_left, d, h)}
_SWITCHES: Assignments = {
    **_TAKES,
    **_replaces_node(_can_be_undone, _HERS, _frontier_left),
    frontier: lambda a, g: _led_to_d(a, g) | (_can_be_undone(a) & _HERS(g)),
    proposing: _HERS,
}
_IS_QUIET = every(~proposing(u, g) & implies(is_free(g), is_exhausted(has_read, u, g)) for g in Institution)
_ASKS_ANOTHER = proposing(u, h) & _COMES_TO_D & ~same(d, i)
_COLLIDES = in_dag(u, d) & would_move(m, partial(node, u), d, h)
_IS_NEW = ~in_dag(u, d) & _WOULD_MOVE
_DAG_RULES = [
    Rule("i_rejects", (h,), waiting(u, h) & _IS_QUIET, _REJECTS),
    Rule("list_ends", (h,), proposing(u, h) & is_exhausted(has_read, u, h), {proposing: nobody}),
    Rule("comes_to_i", (h, d), proposing(u, h) & _COMES_TO_D & same(d, i), _NEW_OFFER),
    Rule("not_interested", (h, d), _ASKS_ANOTHER & ~_IS_NEW & ~_COLLIDES, _READS),
    Rule("new_node", (h, d), _ASKS_ANOTHER & _IS_NEW, _NEW_NODE),
    Rule("collides_and_stays", (h, d), _ASKS_ANOTHER & _COLLIDES & ~_WOULD_MOVE, _STAYS),
    Rule("collides_and_switches", (h, d), _ASKS_ANOTHER & _COLLIDES & _WOULD_MOVE, _SWITCHES),
]
RULES = [*_HOLD_RULES, *_DAG_RULES]
UNROLL = Program("unroll", u, PARTS, RULES, m, i, empty)

# Phase 2 reads i's list, and calls UnrollOneChain.


@definition
def picks(m: Market, u: DagState, i: Applicant, h: Institution) -> Formula:
    """h is i's favourite on the menu. Repair: if she lists nothing on it, she has none, and nothing is unrolled."""
    return first(list_of(m, i), h, partial(menu, u))


@definition
def gets_back(m: Market, u: DagState, i: Applicant, a: Applicant, h: Institution) -> Formula:
    """(a, h) is a node, and if it is one of i's, then it is the one that she picks."""
    return node(u, a, h) & implies(same(a, i), picks(m, u, i, h))


@definition
def undoes(m: Market, u: DagState, i: Applicant, a: Applicant, b: Applicant) -> Formula:
    return some(gets_back(m, u, i, a, g) & edge(u, a, g, b) for g in Institution)


@definition
def is_unrolled(m: Market, u: DagState, i: Applicant, a: Applicant) -> Formula:
    """a is i, or is on the longest chain from the node of i's pick."""
    return _is_reached(i, partial(undoes, m, u, i), a)


def _unrolled_match(a: Applicant, g: Institution) -> Formula:
    return (is_unrolled(m, u, i, a) & gets_back(m, u, i, a, g)) | (~is_unrolled(m, u, i, a) & holds(u, a, g))


RESUMED: Assignments = {
    akl.holds: _unrolled_match,
    akl.has_read: partial(has_read, u),
    # Repair: the unmatched are terminal too.
    akl.terminal: lambda a: is_unrolled(m, u, i, a) | ~some(holds(u, a, g) for g in Institution),
    akl.on_chain: nobody,
    akl.before: nobody,
}
AFTER_UNROLLING = named("after_unrolling", consists_of(akl.start, RESUMED), m, u, i, akl.start)

# The words in which `unroll-menu-in-outcome` says that Phase 1 keeps the DAG in shape, and stops.


@definition
def is_well_formed(u: DagState, i: Applicant) -> Formula:
    """The six parts of lem:structureOfRejDag, in order."""

    def for_edges(claim: Callable[[Applicant, Institution, Applicant], Formula]) -> Formula:
        return for_pairs(lambda a, g: every(implies(edge(u, a, g, b), claim(a, g, b)) for b in Applicant))

    has_a_predecessor = every(
        implies(in_dag(u, b), some(edge(u, a, g, b) for a in Applicant for g in Institution)) for b in Applicant
    )
    return (
        for_pairs(lambda a, g: implies(proposing(u, g) & node(u, a, g), frontier(u, a, g)))
        & for_edges(lambda a, g, _: ~frontier(u, a, g))
        & for_edges(lambda a, g, b: every(implies(edge(u, a, g, c), same(b, c)) for c in Applicant))
        & (has_a_predecessor & for_pairs(lambda a, g: implies(node(u, a, g), in_dag(u, a) | (same(a, i) & menu(u, g)))))
        & for_edges(lambda _, g, b: holds(u, b, g))
        & for_pairs(
            lambda a, g: every(implies(node(u, a, g) & node(u, a, k), same(a, i) | same(g, k)) for k in Institution)
        )
    )


def _is_read(state: DagState, x: Agent, k: Agent) -> Formula:
    return has_read(state, k, x)


def _is_not_waiting(state: DagState, _: Agent, k: Agent) -> Formula:
    return ~waiting(state, k)


def _is_not_proposing(state: DagState, _: Agent, k: Agent) -> Formula:
    return ~proposing(state, k)


MEASURES = _is_read, _is_not_waiting, _is_not_proposing


@definition
def unroll_advances(u: DagState, v: DagState) -> Formula:
    """More has been read, or else i has rejected another offer, or else an institution has stopped proposing."""
    return advances(MEASURES, u, v)
