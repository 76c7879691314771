"""Rules that break substitutability or the law of aggregate demand, for testing what is listed for any rule.

No market file can name these, and no algorithm runs on them. They are formulas, which is all that a model needs.
"""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple, cast

from ...spec.logic.connectives import every, implies, same, some
from ...spec.markets.lists import Sides, Written
from ...spec.rules.rule import Rule, TakesFormula, a, h, m, s
from ...spec.vocabulary import Applicant, among, lists, prefers

_NO_RIVAL = ~some(among(s, b, h) & ~same(b, a) for b in Applicant)
_FORMULAS = (
    # It takes all whom it lists if they are all on offer, and otherwise nobody. They are complements.
    lists(m, h, a) & every(implies(lists(m, h, b), among(s, b, h) | same(b, a)) for b in Applicant),
    # It takes an applicant only if she has no rival, so it keeps fewer of more offers.
    lists(m, h, a) & _NO_RIVAL,
    # It takes the worst of those on offer, and even those whom it does not list.
    ~some(among(s, b, h) & prefers(m, h, a, b) for b in Applicant),
)


class _Unruly(NamedTuple):
    number: int  # Of its formula. A term cannot be a field, since it refuses `==`.

    @property
    def choice(self) -> TakesFormula:
        return TakesFormula.of(_FORMULAS[self.number], {})


def unruly_markets(applicants: tuple[str, ...], institutions: tuple[str, ...]) -> Iterator[Sides]:
    """Markets with complete lists, in which the first or the last institution has one of these rules."""
    preferences = Written(dict.fromkeys(applicants, institutions))
    orders = dict.fromkeys([applicants, applicants[::-1]])
    for number, g, order in product(range(len(_FORMULAS)), dict.fromkeys([institutions[0], institutions[-1]]), orders):
        rules = {g: cast(Rule, _Unruly(number))}
        yield Sides(preferences, Written(dict.fromkeys(institutions, order), {}, {}, rules))
