"""The main loop of alg:AKL-alg, as a program. `impls/da/akl.py` is the same algorithm in Python.

A step reads at most one entry of a list. The paper's list V is `on_chain` and `before`, since each applicant on it is
there with the institution that she holds. The one that proposes is that of the last applicant on the chain.
"""

from functools import partial

from ...spec.definitions import proposes
from ...spec.logic.connectives import definition, every, same, some
from ...spec.logic.terms import Formula, variable
from ...spec.vocabulary import Agent, Applicant, Institution, Market, da, ipda, matched, placed, prefers
from ..kernel.inference import advances
from ..kernel.programs import Assignments, Program, Record, Rule, consists_of, declare_part, nobody
from ..variables import h, m
from .reading import comes_next, is_exhausted, reads, would_move


class AklState(Record): ...


holds = declare_part("akl.holds", AklState, Applicant, Institution)  # The paper's mu.
has_read = declare_part("akl.has_read", AklState, Institution, Applicant)
terminal = declare_part("akl.terminal", AklState, Applicant)
on_chain = declare_part("akl.on_chain", AklState, Applicant)
before = declare_part("akl.before", AklState, Applicant, Applicant)

s, start = variable(AklState, "s"), variable(AklState, "start")
last, d = variable(Applicant, "last"), variable(Applicant, "d")  # The last on the chain holds h, and h reads d.


def first_state(m: Market) -> Assignments:
    """The outcome of institution-proposing DA, with all that it has read. The unmatched applicants are terminal."""
    return {
        holds: partial(matched, ipda(m)),
        has_read: partial(proposes, m),
        terminal: lambda a: ~placed(ipda(m), a),
        on_chain: nobody,
        before: nobody,
    }


@definition
def after_ipda(m: Market, s: AklState) -> Formula:
    return consists_of(s, first_state(m))


@definition
def just_before(s: AklState, a: Applicant, b: Applicant) -> Formula:
    return before(s, a, b) & ~some(before(s, a, c) & before(s, c, b) for c in Applicant)


def moves(a: Applicant) -> Formula:
    """a is in the paper's T: the part of the chain from d on."""
    return same(a, d) | before(s, d, a)


def _rotated(a: Applicant, g: Institution) -> Formula:
    """d takes h, and each later applicant takes the institution of the one before her."""
    inherits = before(s, d, a) & some(just_before(s, c, a) & holds(s, c, g) for c in Applicant)
    return (same(a, d) & same(g, h)) | inherits | (~moves(a) & holds(s, a, g))


def stays(a: Applicant) -> Formula:
    """T leaves the chain. But d goes back on it if she still prefers the institution of the one before her."""
    wants_more = some(
        just_before(s, c, d) & holds(s, c, g) & prefers(m, d, g, h) for c in Applicant for g in Institution
    )
    return before(s, a, d) | (same(a, d) & wants_more)


_ASKS = on_chain(s, last) & ~some(before(s, last, a) for a in Applicant) & holds(s, last, h)
_COMES_TO_D = _ASKS & comes_next(has_read, s, h, d)
_WOULD_MOVE = would_move(m, partial(holds, s), d, h)
_READS: Assignments = {has_read: reads(has_read, s, h, d)}
_CLOSES: Assignments = {terminal: lambda a: terminal(s, a) | on_chain(s, a), on_chain: nobody, before: nobody}
_JOINS: Assignments = {
    on_chain: lambda a: on_chain(s, a) | same(a, d),
    before: lambda a, b: before(s, a, b) | (on_chain(s, a) & same(b, d)),
}
_ROTATES: Assignments = {holds: _rotated, on_chain: stays, before: lambda a, b: before(s, a, b) & stays(b)}
_NOT_TERMINAL = _COMES_TO_D & _WOULD_MOVE & ~terminal(s, d)

RULES = [
    Rule("picks", (d,), ~terminal(s, d) & ~some(on_chain(s, a) for a in Applicant), _JOINS),
    Rule("declines", (last, h, d), _COMES_TO_D & ~_WOULD_MOVE, _READS),
    Rule("list_ends", (last, h), _ASKS & is_exhausted(has_read, s, h), _CLOSES),
    Rule("meets_terminal", (last, h, d), _COMES_TO_D & _WOULD_MOVE & terminal(s, d), {**_READS, **_CLOSES}),
    Rule("joins", (last, h, d), _NOT_TERMINAL & ~on_chain(s, d), {**_READS, **_JOINS}),
    Rule("rotates", (last, h, d), _NOT_TERMINAL & on_chain(s, d), {**_READS, **_ROTATES}),
]
AKL = Program("akl", s, (holds, has_read, terminal, on_chain, before), RULES, m, start)

# The words in which `akl-correct` says that AKL stops, and where.


@definition
def at_best(m: Market, s: AklState, a: Applicant) -> Formula:
    """She holds what DA gives her."""
    return every(same(holds(s, a, g), matched(da(m), a, g)) for g in Institution)


@definition
def holds_da(m: Market, s: AklState) -> Formula:
    """The matching of this state is DA's."""
    return every(at_best(m, s, x) for x in Applicant)


def _is_read(state: AklState, x: Agent, g: Agent) -> Formula:
    return has_read(state, g, x)


def _is_finished(state: AklState, x: Agent, _: Agent) -> Formula:
    return terminal(state, x) & ~on_chain(state, x)


def _is_on_chain(state: AklState, x: Agent, _: Agent) -> Formula:
    return on_chain(state, x)


MEASURES = _is_read, _is_finished, _is_on_chain


@definition
def akl_advances(s: AklState, t: AklState) -> Formula:
    """More has been read, or else more applicants are terminal, or else the chain is longer."""
    return advances(MEASURES, s, t)
