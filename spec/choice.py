"""The one word on which stability, both DAs and the menus rest: offered these and one more, it takes that one."""

from functools import cache
from typing import Any

from .logic import definition
from .rules.seats import by_list
from .terms import Formula, Term, declare
from .vocabulary import Agent, Applicant, Institution, Market, Matching, Offers, pairs_of

_by_its_rule = declare("takes", Formula, (Market, Institution, Applicant, Offers))


@definition
def takes(m: Market, x: Agent, y: Agent, offers: Offers | Matching) -> Formula:
    """An applicant goes by her list. An institution goes by its rule, which a file of `spec/rules` spells out."""
    s = pairs_of(offers) if isinstance(offers, Matching) else offers
    return by_list(m, x, y, s) if isinstance(x, Applicant) else _by_its_rule(m, x, y, s)


@cache
def with_plain_seats(term: Term) -> Term:
    """The term, for markets in which no institution has another rule."""
    args: tuple[Any, ...] = tuple(map(with_plain_seats, term.args))
    if term.symbol == _by_its_rule.name:
        return by_list(*args)
    return type(term)(term.symbol, args, term.binds, term.label)
