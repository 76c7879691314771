"""What each mechanism's outcome is, said without saying how to compute it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from .certificates import rotation_free
from .definitions import optimal
from .logic.connectives import definition, every, how_many, implies, same, some
from .logic.terms import Formula, Number, SortError
from .markets.lists import Sides
from .text.errors import Disagreement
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


T = TypeVar("T")
OutcomeFormula = Callable[[Market, Matching], Formula]


@dataclass(frozen=True)
class Definition:
    name: str
    title: str
    outcome: OutcomeFormula
    # The same where seats are plain, but without ranging over other matchings.
    certificate: OutcomeFormula | None = None
    scheduled: Callable[[Market, Matching, Schedule], Formula] | None = None  # The same, given who leaves when.
    best_for: type[Agent] | None = None  # It is the stable matching that this side likes best.
    mutual: bool = True  # An institution takes only those whom it lists.
    by_order_of_keys: bool = False
    non_wasteful: bool = True  # False where that is not known.

    @property
    def stable(self) -> bool:
        return self.best_for is not None


DEFINITIONS: dict[str, Definition] = {}


def define(definition: Definition) -> Definition:
    """Gives `mechanism(name)` its meaning, in every oracle and claim."""
    if DEFINITIONS.setdefault(definition.name, definition) is not definition:
        raise SortError(f"the mechanism `{definition.name}` already has a meaning")
    return definition


def the_outcome(name: str, sides: Sides, found: Sequence[T]) -> T:
    """Of the matchings that were found to meet a mechanism's definition, which must be exactly one."""
    if len(found) != 1:
        lists = [{x: list(side.read(x)) for x in side.agents} for side in sides]
        seats = {h: sides.priorities.seats(h) for h in sides.priorities.agents}
        raise Disagreement(
            f"the definition of {name} must give exactly one matching, but gives {'several' if found else 'none'} "
            f"where the preferences are {lists[0]}, the priorities {lists[1]} and the seats {seats}"
        )
    return found[0]


def _best_stable(name: str, title: str, side: type[Agent]) -> Definition:
    outcome, certificate = partial(optimal, side=side), partial(rotation_free, side=side)
    return define(Definition(name, title, outcome, certificate, best_for=side))


def _some_schedule(m: Market, mu: Matching) -> Formula:
    return some(trading_cycles(m, mu, t) for t in Schedule)


DA = _best_stable("da", "applicant-proposing DA", Applicant)
IPDA = _best_stable("ipda", "institution-proposing DA", Institution)
TTC = define(Definition("ttc", "top trading cycles", _some_schedule, scheduled=trading_cycles))
SD = define(Definition("sd", "serial dictatorship", serial_dictatorship, mutual=False, by_order_of_keys=True))
BOSTON = define(Definition("boston", "the Boston mechanism (immediate acceptance)", immediate_acceptance))
