"""Top trading cycles: the order does not matter (def:TTC), and the menu theorem (thrm:MTR-TTC-UB)."""

from functools import partial

from ...spec.definitions import gets_favourite, on_menu, strategyproof
from ...spec.logic.connectives import definition, every, implies, same
from ...spec.logic.terms import Formula, variable
from ...spec.vocabulary import (
    Agent,
    Applicant,
    Institution,
    Market,
    Preference,
    both_ways,
    list_of,
    matched,
    others,
    reporting,
    ttc,
)
from ..kernel.inference import Proof, axiom, induction, runs, step, termination
from ..kernel.processes import DELAYED, TTC, Trades, cycles, left, open_to, recorded, taking, took, trade
from ..kernel.smtlib import Encoding
from .finite import STRICT, least, pigeonhole
from .menus import REPORT, describes, exposes, menu_unique

m = variable(Market, "m")
i = variable(Applicant, "i")
h = variable(Institution, "h")
r = variable(Preference, "r")
s, t, u, v = (variable(Trades, name) for name in "stuv")
_LIE = reporting(m, i, r)
_START = axiom("no-trades")
_CYCLE = axiom("some-cycle")
_by_arrows = partial(step, reading=Encoding(hidden=("leaves_with",)))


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
    return every(implies(TTC.reaches(other), agree(s, other)) for other in Trades)


def can_point(s: Trades, x: Agent) -> Proof:
    return least(list_of(m, x), others(x), lambda y: open_to(m, s, x, y)).for_all(x)


def _diamond() -> Proof:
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
        says = f"Take a step in each of two runs that agree so far. An {name} that has left in both pointed alike."
        goal = implies(tidy(t) & tidy(v) & both_steps & shared(x, y), took(v, x, y))
        return step(
            f"same-arrow-{name}", says, goal, least(list_of(m, x), type(y), lambda z: open_to(m, u, x, z)), STRICT
        )

    arrows = same_arrow("applicant", i, h) & same_arrow("institution", h, i)
    follows = step(
        "same-arrow",
        "So whoever is taken by someone who has left in both runs has left in both.",
        implies(square, forward),
        arrows.for_all(i, h),
    )
    is_new = both_ways(lambda x, y: same(new(x, y), ours(x, y)))
    new_trades = step(
        "new-trades", "The new trades are those of the step.", implies(tidy(s) & recorded(s, t, ours), is_new)
    )
    new_cycles = _by_arrows("new-cycles", "So they form cycles.", implies(is_new & cycles(ours), cycles(new)))
    closed = step(
        "shared-cycles", "So those that both runs have made never stop.", implies(cycles(new) & forward, cycles(shared))
    )
    whole = step(
        "whole-cycles",
        "So a cycle is shared wholly or not at all.",
        implies(cycles(new) & forward, backward),
        closed,
        pigeonhole(shared),
    )
    precedes = step(
        "no-stranger",
        "So nobody is taken in one run by one agent and in the other by another.",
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
        precedes,
    )
    return step(
        "diamond",
        "By symmetry, the two runs still agree.",
        implies(square, agree(t, v)),
        half,
        half.at(s=u, t=v, u=s, v=t),
    )


NEAT = induction("tidy", "Whoever has traded has left.", TTC, tidy, s, t, start=_START)
_moved = TTC.reaches(s) & _settled(s) & trade(m, s, t)
_onward = induction(
    "step-agrees",
    "A step from a state that agrees with every run agrees with each state of any other run.",
    TTC,
    lambda u: implies(_moved, agree(t, u)),
    u,
    v,
    _diamond(),
    NEAT.for_all(s),
    runs(TTC, s, t),
    runs(TTC, u, v),
    start=_START,
)
_confluent = induction("all-agree", "So any two runs agree.", TTC, _settled, s, t, _onward.for_all(u), start=_START)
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


_true, _false = taking(m, s, t), taking(_LIE, s, t)
_alike = both_ways(lambda x, y: same(_true(x, y), _false(x, y)))
_blind = step(
    "report-unread",
    "So until she leaves, her report changes no step.",
    implies(~left(t, i), same(trade(m, s, t), trade(_LIE, s, t))),
    step("arrows-unchanged", "i's report changes no arrow but her own.", implies(~left(t, i), _alike), REPORT),
    _by_arrows("cycles-kept", "So every cycle stays a cycle.", implies(_alike & cycles(_true), cycles(_false))),
    _by_arrows("no-new-cycles", "And no other appears.", implies(_alike & cycles(_false), cycles(_true))),
    step(
        "records-kept",
        "And the same trades are recorded.",
        implies(_alike, same(recorded(s, t, _true), recorded(s, t, _false))),
    ),
)
_early = induction(
    "delay-is-a-run",
    "So eliminating the cycles without her is a run of TTC, whatever she reports.",
    DELAYED,
    lambda s: TTC.reaches(s, _LIE) & ~left(s, i),
    s,
    t,
    _blind,
    runs(TTC, s, t).at(m=_LIE),
    start=runs(TTC, s, t).at(m=_LIE) & _START,
)
_picks = step(
    "she-picks",
    "When she leaves, she takes her favourite of what remains and lists her.",
    implies(TTC.reaches(s) & ~left(s, i) & trade(m, s, t) & left(t, i), gets_favourite(ttc, m, i, remaining)),
    runs(TTC, s, t),
    TTC_ORDER.at(s=t).for_all(h),
    NEAT,
    can_point(s, i),
    STRICT,
)
_best = step(
    "she-leaves-next",
    "When no cycle without her is left, she is in the next one.",
    implies(DELAYED.stops(s), gets_favourite(ttc, _LIE, i, remaining)),
    _early,
    _blind.for_all(t),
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
    "So what remains after every cycle without i, and lists her, is her menu.",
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
