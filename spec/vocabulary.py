"""The sorts of things that formulas speak of, and the basic words from which every definition is built.

These classes stand for things inside a formula, and hold no data: the `Market` here is "some market", while the one in
`markets/market.py` has actual lists. A word made by `declare` is primitive, so each reader of formulas gives it its
meaning. The other words are built from those. For example, this says that everyone whom mu places at h lists h:

    every(implies(matched(mu, a, h), lists(m, a, h)) for a in Applicant)
"""

from collections.abc import Callable, Iterator
from functools import cache
from typing import cast

from .logic.connectives import definition, every, how_many, implies, some
from .logic.terms import Formula, Number, Set, SortError, Term, declare, fresh


class Applicant(Term): ...


class Institution(Term): ...


class Preference(Term):
    """An applicant's list."""


class Priority(Term):
    """An institution's list."""


class Market(Term): ...


class Matching(Term):
    """Gives each applicant at most one institution. It need not respect seats or lists."""


class Offers(Term):
    """Any set of applicant-institution pairs."""


class Schedule(Term):
    """The round in which each applicant leaves a run of top trading cycles."""


Agent = Applicant | Institution
Ranking = Preference | Priority
Mechanism = Callable[[Market], Matching]

# on(r, y): y is on the list r.
on = declare("on", Formula, (Preference, Institution), (Priority, Applicant))
# above(r, y, z): both are on the list r, and y comes first.
above = declare("above", Formula, (Preference, Institution, Institution), (Priority, Applicant, Applicant))
seats = declare("seats", Number, (Market, Applicant), (Market, Institution))  # An applicant has one.
_reporting = declare("reporting", Market, (Market, Applicant, Preference))
_reranking = declare("reranking", Market, (Market, Institution, Priority))
NOTHING = declare("nothing", Preference, ())()  # The empty list.
only = declare("only", Preference, (Institution,))  # only(h): the list that has h alone.
# better_than(r, h): the list r, cut off just before h.
better_than = declare("better_than", Preference, (Preference, Institution))
chooses_before = declare("chooses_before", Formula, (Applicant, Applicant))  # The order of turns under SD.
leaves_before = declare("leaves_before", Formula, (Schedule, Applicant, Applicant))
_preference = declare("preference", Preference, (Market, Applicant))
_priority = declare("priority", Priority, (Market, Institution))
_matched = declare("matched", Formula, (Matching, Applicant, Institution))
pairs_of = declare("pairs_of", Offers, (Matching,))  # A matching's pairs, seen as offers.
has = declare("has", Formula, (Set, Applicant), (Set, Institution))  # has(s, x): x is in the set s.
_among = declare("among", Formula, (Offers, Applicant, Institution))
declare("pairs", Offers, (Formula,))  # `pairs_where` builds these.


@cache
def mechanism(name: str) -> Mechanism:
    """`mechanism(name)(m)` is the matching that meets the definition so named in `mechanisms.py`."""
    return declare(name, Matching, (Market,))


da, ipda, ttc, sd, boston = map(mechanism, ("da", "ipda", "ttc", "sd", "boston"))


def others(x: Agent) -> type[Agent]:
    """The side of the market opposite x."""
    return Institution if isinstance(x, Applicant) else Applicant


def both_ways(claim: Callable[[Agent, Agent], Formula]) -> Formula:
    """The claim holds from each applicant to each institution, and back."""
    forth = every(claim(a, h) for a in Applicant for h in Institution)
    return forth & every(claim(h, a) for h in Institution for a in Applicant)


def reporting(m: Market, x: Agent, r: Ranking) -> Market:
    """The market m, with r in place of x's list."""
    if isinstance(x, Institution) and isinstance(r, Preference):
        raise SortError(
            "ill-sorted: an institution reports a Priority, and `NOTHING` and `only` are an applicant's lists"
        )
    return _reranking(m, x, r) if isinstance(x, Institution) else _reporting(m, x, r)


def list_of(m: Market, x: Agent) -> Ranking:
    return _preference(m, x) if isinstance(x, Applicant) else _priority(m, x)


@definition
def lists(m: Market, x: Agent, y: Agent) -> Formula:
    """y is on x's list, and so is acceptable to x."""
    return on(list_of(m, x), y)


@definition
def prefers(m: Market, x: Agent, y: Agent, z: Agent) -> Formula:
    """x lists both, and ranks y strictly above z."""
    return above(list_of(m, x), y, z)


def first(r: Ranking, y: Agent, test: Callable[[Agent], Formula]) -> Formula:
    """y is the first on the list to pass the test."""
    return on(r, y) & test(y) & ~some(above(r, z, y) & test(z) for z in type(y))


def matched(mu: Matching, x: Agent, y: Agent) -> Formula:
    return _matched(mu, x, y) if isinstance(x, Applicant) else _matched(mu, y, x)


def among(s: Offers, x: Agent, y: Agent) -> Formula:
    """The pair of x and y is one of the offers s."""
    if s.symbol == pairs_of.name:
        return matched(cast(Matching, s.args[0]), x, y)
    return _among(s, x, y) if isinstance(x, Applicant) else _among(s, y, x)


def pairs_where(test: Callable[[Applicant, Institution], Formula]) -> Offers:
    """The applicant-institution pairs that pass the test, as a set of offers."""
    a, h = fresh(Applicant), fresh(Institution)
    return Offers("pairs", (test(a, h),), (a, h))


@definition
def within(s: Offers, t: Offers) -> Formula:
    """Every offer in s is also in t."""
    return every(implies(among(s, a, h), among(t, a, h)) for a in Applicant for h in Institution)


@definition
def placed(mu: Matching, x: Agent) -> Formula:
    """x has at least one partner."""
    return some(matched(mu, x, y) for y in others(x))


def room(m: Market, x: Agent, seated: Iterator[Formula]) -> Formula:
    """x has more seats than there are agents of whom `seated` is true."""
    return how_many(seated) < seats(m, x)
