"""Which matching each mechanism gives, said without saying how to compute it.

Each mechanism is a condition that exactly one matching of a market meets. For DA, it is "the stable matching that the
applicants like best". The algorithms in `impls/` are checked against these conditions. `definitions.py` says how to
read a formula.
"""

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
    """The applicants who choose before a leave a seat at h."""
    return room(m, h, (matched(mu, b, h) & chooses_before(b, a) for b in Applicant))


@definition
def serial_dictatorship(m: Market, mu: Matching) -> Formula:
    """def:SD. Each applicant gets her favourite of the institutions at which the earlier ones leave a seat."""
    return each_takes_her_best(m, mu, lambda a, h: left_by_earlier(m, mu, a, h))


@definition
def immediate_acceptance(m: Market, mu: Matching) -> Formula:
    """Boston. An institution's seats go first to those who rank it highest, and among those by its priority."""

    def round_of(a: Applicant, h: Agent) -> Number:
        """The round in which a would apply to h, counted from 0: the number of institutions that she ranks above h."""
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
    """def:TTC. mu is what top trading cycles gives, if the applicants leave in the rounds that t says.

    Each applicant gets her favourite of the institutions that list her and still have a seat in her round. That
    institution points to some applicant, who is matched and leaves in the same round. No two applicants get their seats
    through the same one. So the trades of each round form cycles.
    """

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
    """What a mechanism is. Only the first three fields are needed. `impls/mechanism.py` adds how to compute it."""

    name: str  # What users type, such as "ttc".
    title: str  # Its name within a sentence, such as "top trading cycles".
    outcome: OutcomeFormula  # Says that mu is its matching on m. Exactly one matching must meet this, on every market.
    # A formula that is equivalent where seats are plain, and does not range over other matchings, so is far quicker.
    certificate: OutcomeFormula | None = None
    # If `outcome` says "for some schedule t": the formula for a given t. The mechanism's `rounds` then supplies t, so
    # that a matching can be checked without trying every schedule.
    scheduled: Callable[[Market, Matching, Schedule], Formula] | None = None
    # Set if the outcome is the stable matching that this side likes best. The oracles rely on that, and `audit` then
    # reports blocking pairs.
    best_for: type[Agent] | None = None
    mutual: bool = True  # False if an institution may be given applicants whom it does not list, as under SD.
    by_order_of_keys: bool = False  # The outcome depends on the order in which the market names the applicants.
    # No applicant is ever left wanting a free seat that is open to her, so `audit` reports any that is. False if that
    # is untrue or unknown.
    non_wasteful: bool = True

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
    """The one matching that was found to meet a mechanism's definition. None, or several, is an error."""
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
