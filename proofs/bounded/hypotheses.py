"""What a statement supposes. One whose hypothesis nothing meets is true for no good reason."""

from collections.abc import Iterator
from functools import reduce
from typing import cast

from ...spec.logic.terms import Formula, Term, fresh, substitute


def _opened(quantifier: Term, given: tuple[Formula, ...]) -> Term:
    taken = {v for outer in given for v in outer.free}
    return substitute(quantifier.args[0], {v: fresh(type(v)) for v in quantifier.binds if v in taken})


def hypotheses(term: Term, given: tuple[Formula, ...] = ()) -> Iterator[Formula]:
    """Each hypothesis at any depth, joined to those that it stands under. The spec's definitions are not entered.

    A quantifier's variables come out free, since it is enough that some values meet the hypothesis.
    """
    if term.label and term.label.name != "implies":
        return
    if term.binds:
        yield from hypotheses(_opened(term, given), given)
        return
    args = term.args
    if term.symbol == "or":
        for denied, rest in (args, args[::-1]):
            if denied.symbol == "not" and not denied.label:
                supposed = (*given, cast(Formula, denied.args[0]))
                yield from hypotheses(denied.args[0], given)
                yield reduce(Formula.__and__, supposed)
                yield from hypotheses(rest, supposed)
                return
    if term.symbol == "not":  # To deny that two things go together is to suppose either, and deny the other.
        denied = args[0]
        while denied.symbol == "some" and not denied.label:
            denied = _opened(denied, given)
        if denied.symbol == "and" and not denied.label:
            yield from cast(tuple[Formula, ...], denied.args)
    for arg in args:
        yield from hypotheses(arg, given)
