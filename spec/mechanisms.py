"""What each mechanism's outcome is, said without saying how to compute it."""

from collections.abc import Callable
from dataclasses import dataclass

from .definitions import optimal
from .logic import definition, every, how_many, implies, same, some
from .terms import Formula, Number
from .vocabulary import (
    Agent,
    Applicant,
    Institution,
    Market,
    Matching,
    Schedule,
    chooses_before,
    first,
    leaves_before,
    list_of,
    lists,
    matched,
    placed,
    prefers,
    room,
)


def each_takes_her_best(m: Market, mu: Matching, is_open: Callable[[Applicant, Agent], Formula]) -> Formula:
    """Every applicant gets the first institution on her list that is open to her, if there is one."""
    return every(
        same(matched(mu, a, h), first(list_of(m, a), h, lambda g, a=a: is_open(a, g)))
        for a in Applicant
        for h in Institution
    )


@definition
def left_by_earlier(m: Market, mu: Matching, a: Applicant, h: Agent) -> Formula:
    return room(m, h, (matched(mu, b, h) & chooses_before(b, a) for b in Applicant))


@definition
def serial_dictatorship(m: Market, mu: Matching) -> Formula:
    """def:SD. Each takes her best of what the earlier applicants leave."""
    return each_takes_her_best(m, mu, lambda a, h: left_by_earlier(m, mu, a, h))


@definition
def immediate_acceptance(m: Market, mu: Matching) -> Formula:
    """Boston. Seats go to those who rank the institution highest, and among them by priority."""

    def round_of(a: Applicant, h: Agent) -> Number:
        return how_many(prefers(m, a, g, h) for g in Institution)

    def ahead(b: Applicant, a: Applicant, h: Agent) -> Formula:
        sooner, later = round_of(b, h) < round_of(a, h), round_of(a, h) < round_of(b, h)
        return sooner | (~later & prefers(m, h, b, a))

    def is_open(a: Applicant, h: Agent) -> Formula:
        return lists(m, h, a) & room(m, h, (matched(mu, b, h) & ahead(b, a, h) for b in Applicant))

    return each_takes_her_best(m, mu, is_open)


@definition
def still_open(m: Market, mu: Matching, t: Schedule, now: Applicant, h: Agent) -> Formula:
    """h has a seat left in the round in which the applicant `now` leaves."""
    return room(m, h, (matched(mu, b, h) & leaves_before(t, b, now) for b in Applicant))


@definition
def points_to(m: Market, t: Schedule, now: Applicant, h: Agent, b: Applicant) -> Formula:
    """b is h's best remaining applicant in the round in which the applicant `now` leaves."""
    return first(list_of(m, h), b, lambda c: ~leaves_before(t, c, now))


@definition
def trading_cycles(m: Market, mu: Matching, t: Schedule) -> Formula:
    """def:TTC. Applicants leave in rounds, and the trades of each round form cycles."""

    def together(a: Applicant, b: Applicant) -> Formula:
        return ~leaves_before(t, a, b) & ~leaves_before(t, b, a)

    def takes_from(a: Applicant, b: Applicant) -> Formula:
        """a gets an institution that points to b."""
        return some(matched(mu, a, h) & points_to(m, t, a, h, b) for h in Institution)

    best = each_takes_her_best(m, mu, lambda a, h: lists(m, h, a) & still_open(m, mu, t, a, h))
    giver_trades = every(
        implies(takes_from(a, b), together(a, b) & placed(mu, b)) for a in Applicant for b in Applicant
    )
    gives_twice = some(
        takes_from(a, b) & ~same(a, c) & takes_from(c, b) for a in Applicant for b in Applicant for c in Applicant
    )
    return best & giver_trades & ~gives_twice


@dataclass(frozen=True)
class Rule:
    title: str
    outcome: Callable[[Market, Matching], Formula]
    stable: bool = False  # A blocking pair is a fault.
    mutual: bool = True  # An institution takes only those whom it lists.


RULES = {
    "da": Rule("applicant-proposing DA", lambda m, mu: optimal(m, mu, Applicant), stable=True),
    "ipda": Rule("institution-proposing DA", lambda m, mu: optimal(m, mu, Institution), stable=True),
    "ttc": Rule("top trading cycles", lambda m, mu: some(trading_cycles(m, mu, t) for t in Schedule)),
    "sd": Rule("serial dictatorship", serial_dictatorship, mutual=False),
    "boston": Rule("the Boston mechanism (immediate acceptance)", immediate_acceptance),
}
OUTCOMES = {name: rule.outcome for name, rule in RULES.items()}
