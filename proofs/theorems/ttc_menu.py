"""Top trading cycles: the order of cycles does not matter (def:TTC), and the menu theorem (thrm:MTR-TTC-UB).

Order. Two states *agree* if each trade in one is also in the other, unless both its agents are still there. Take one
step in each of two runs that agree so far. An agent that has left in both pointed to the same partner, so by the
pigeonhole principle a cycle is shared wholly or not at all, and the runs still agree. By induction on each run in turn,
any two reachable states agree.

Menu. Until i leaves, her report affects no step. So eliminating every cycle without her is the start of a run of TTC,
whatever she reports. She must leave in the next step, with her favourite of the remaining institutions that list her.
That set is therefore her menu, and TTC is strategyproof. Both proofs are for one seat each.
"""

from collections.abc import Callable
from functools import partial

from ...spec.definitions import gets_favourite, on_menu, strategyproof
from ...spec.logic.connectives import definition, every, implies, same
from ...spec.logic.terms import Formula, variable
from ...spec.vocabulary import Agent, Institution, both_ways, list_of, matched, others, reporting, ttc
from ..kernel.inference import Proof, axiom, induction, runs, step, termination
from ..kernel.processes import DELAYED, TTC, Trades, cycles, left, open_to, recorded, taking, took, trade
from ..kernel.smtlib import Encoding
from ..variables import h, i, m, r
from .finite import STRICT, least, pigeonhole
from .menus import REPORT, describes, exposes, menu_unique

s, t, u, v = (variable(Trades, name) for name in "stuv")
_LIE = reporting(m, i, r)
START = axiom("no-trades")
_CYCLE = axiom("some-cycle")
_by_arrows = partial(step, encoding=Encoding(hidden=("leaves_with",)))  # For steps that hold of any arrows.


@definition
def tidy(s: Trades) -> Formula:
    """Whoever has traded has left."""
    return both_ways(lambda x, y: implies(took(s, x, y), left(s, x) & left(s, y)))


def _within(s: Trades, u: Trades) -> Formula:
    """Every trade in s is in u, unless both its agents have yet to leave in u."""
    return both_ways(lambda x, y: implies(took(s, x, y) & (left(u, x) | left(u, y)), took(u, x, y)))


@definition
def agree(s: Trades, u: Trades) -> Formula:
    return _within(s, u) & _within(u, s)


def _settled(s: Trades) -> Formula:
    """s agrees with every reachable state."""
    return every(implies(TTC.reaches(other), agree(s, other)) for other in Trades)


def can_point(s: Trades, x: Agent) -> Proof:
    """If anyone on x's list is still open to x, then there is a first one, to whom x points."""
    return least(list_of(m, x), others(x), lambda y: open_to(m, s, x, y)).for_all(x)


def in_every_run(name: str, says: str, invariant: Callable[[Trades], Formula], *facts: Proof) -> Proof:
    """Proves by induction that the invariant holds in each state s that TTC reaches. A step leads from s to t."""
    return induction(name, says, TTC, invariant, s, t, *facts, start=START)


def _diamond() -> Proof:
    """One run steps from s to t, and another from u to v. If s agrees with v, and t with u, then t agrees with v."""
    square = tidy(s) & tidy(t) & tidy(u) & tidy(v) & trade(m, s, t) & trade(m, u, v) & agree(s, v) & agree(t, u)

    def new(x: Agent, y: Agent) -> Formula:
        return took(t, x, y) & ~left(s, x)

    def shared(x: Agent, y: Agent) -> Formula:
        return new(x, y) & left(v, x)

    forward = both_ways(lambda x, y: implies(shared(x, y), took(v, x, y) & left(v, y)))
    backward = both_ways(lambda x, y: implies(new(x, y) & left(v, y), left(v, x)))
    ours, theirs = taking(m, s, t), taking(m, u, v)
    both_steps = tidy(s) & tidy(u) & recorded(s, t, ours) & recorded(u, v, theirs) & agree(s, v) & agree(t, u)

    def same_arrow(name: str, x: Agent, y: Agent) -> Proof:
        says = f"Take a step in each of two runs that agree so far. An {name} that left in both pointed the same way."
        goal = implies(tidy(t) & tidy(v) & both_steps & shared(x, y), took(v, x, y))
        has_a_first = least(list_of(m, x), type(y), lambda z: open_to(m, u, x, z))
        return step(f"same-arrow-{name}", says, goal, has_a_first, STRICT)

    arrows = same_arrow("applicant", i, h) & same_arrow("institution", h, i)
    follows = step(
        "same-arrow",
        "So if an agent trades in this step and has left in the other run, it made the same trade there.",
        implies(square, forward),
        arrows.for_all(i, h),
    )
    is_new = both_ways(lambda x, y: same(new(x, y), ours(x, y)))
    new_trades = step(
        "new-trades", "The new trades are those of the step.", implies(tidy(s) & recorded(s, t, ours), is_new)
    )
    new_cycles = _by_arrows("new-cycles", "So they form cycles.", implies(is_new & cycles(ours), cycles(new)))
    closed = step(
        "shared-cycles",
        "So the new trades that both runs have made also form cycles.",
        implies(cycles(new) & forward, cycles(shared)),
    )
    whole = step(
        "whole-cycles",
        "So by the pigeonhole principle, a cycle is shared wholly or not at all.",
        implies(cycles(new) & forward, backward),
        closed,
        pigeonhole(shared),
    )
    no_stranger = step(
        "no-stranger",
        "So if the agent taken in a new trade has left in the other run, so has the agent who took it.",
        implies(square, backward),
        follows,
        whole,
        new_trades,
        new_cycles,
    )
    half = step(
        "one-way",
        "So the second run contradicts no trade of the first.",
        implies(square, _within(t, v)),
        follows,
        no_stranger,
    )
    other_half = half.at(s=u, t=v, u=s, v=t)
    return step("diamond", "By symmetry, the two runs still agree.", implies(square, agree(t, v)), half, other_half)


TIDY = in_every_run("tidy", "Whoever has traded has left.", tidy)
_moved = TTC.reaches(s) & _settled(s) & trade(m, s, t)
_onward = induction(
    "step-agrees",
    "A step from a state that agrees with every run agrees with each state of any other run.",
    TTC,
    lambda u: implies(_moved, agree(t, u)),
    u,
    v,
    _diamond(),
    TIDY.for_all(s),
    runs(TTC, s, t),
    runs(TTC, u, v),
    start=START,
)
_confluent = in_every_run("all-agree", "So any two reachable states agree.", _settled, _onward.for_all(u))
ENDS = termination("ttc-ends", "An applicant leaves in each step, so TTC ends.", TTC, lambda s, a, _: left(s, a), s, t)
TTC_ORDER = step(
    "ttc-order",
    "So in whatever order the cycles go, an applicant leaves with the same institution.",
    implies(TTC.reaches(s) & left(s, i), same(took(s, i, h), matched(ttc(m), i, h))),
    _confluent,
    ENDS,
    _CYCLE.at(s=TTC.end()),
    axiom("ttc-outcome"),
)


def remaining(h: Institution) -> Formula:
    """h has not left in the state s, and lists i."""
    return open_to(m, s, i, h)


_truthful, _lying = taking(m, s, t), taking(_LIE, s, t)
_alike = both_ways(lambda x, y: same(_truthful(x, y), _lying(x, y)))
_report_unread = step(
    "report-unread",
    "So until she leaves, her report changes no step.",
    implies(~left(t, i), same(trade(m, s, t), trade(_LIE, s, t))),
    step("arrows-unchanged", "i's report changes no arrow but her own.", implies(~left(t, i), _alike), REPORT),
    _by_arrows("cycles-kept", "So every cycle stays a cycle.", implies(_alike & cycles(_truthful), cycles(_lying))),
    _by_arrows("no-new-cycles", "And no new cycle appears.", implies(_alike & cycles(_lying), cycles(_truthful))),
    step(
        "records-kept",
        "And the same trades are recorded.",
        implies(_alike, same(recorded(s, t, _truthful), recorded(s, t, _lying))),
    ),
)
_early = induction(
    "delay-is-a-run",
    "So eliminating the cycles without her is a run of TTC, whatever she reports.",
    DELAYED,
    lambda s: TTC.reaches(s, _LIE) & ~left(s, i),
    s,
    t,
    _report_unread,
    runs(TTC, s, t).at(m=_LIE),
    start=runs(TTC, s, t).at(m=_LIE) & START,
)
_picks = step(
    "she-picks",
    "When i leaves, she takes her favourite of the remaining institutions that list her.",
    implies(TTC.reaches(s) & ~left(s, i) & trade(m, s, t) & left(t, i), gets_favourite(ttc, m, i, remaining)),
    runs(TTC, s, t),
    TTC_ORDER.at(s=t).for_all(h),
    TIDY,
    can_point(s, i),
    STRICT,
)
_best = step(
    "she-leaves-next",
    "When no step without her is possible, she leaves next, with her favourite of those institutions.",
    implies(DELAYED.stops(s), gets_favourite(ttc, _LIE, i, remaining)),
    _early,
    _report_unread.for_all(t),
    _CYCLE.at(m=_LIE),
    _picks.at(m=_LIE).for_all(t),
    REPORT,
)
_described = step(
    "remaining-fixed",
    "So whatever she reports, she gets her favourite from that one set.",
    implies(DELAYED.stops(s), describes(ttc, remaining)),
    _best.for_all(r),
)
_waits = termination(
    "delay-ends", "Eliminating the cycles without her ends.", DELAYED, lambda s, a, _: left(s, a), s, t
)
TTC_MENU = _waits & step(
    "ttc-menu",
    "So i's menu is the institutions that list her and remain once every cycle without her is eliminated.",
    implies(DELAYED.stops(s), same(on_menu(ttc, m, i, h), remaining(h))),
    _described,
    menu_unique("ttc-unique", ttc, remaining),
)
TTC_STRATEGYPROOF = step(
    "ttc-strategyproof",
    "So TTC is strategyproof.",
    strategyproof(ttc, m, i),
    _waits,
    _described.at(s=DELAYED.end()),
    exposes("ttc-exposed", ttc, remaining).at(s=DELAYED.end()),
)
EVERY_ORDER = TTC_ORDER & ENDS & _CYCLE  # A run ends, only when all have left, and each leaves with her match.
