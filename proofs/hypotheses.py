"""What a statement supposes. One whose hypothesis nothing meets is true for no good reason."""

from collections.abc import Iterator
from functools import reduce
from typing import cast

from ..spec.terms import Formula, Term, fresh, substitute


def hypotheses(term: Term, given: tuple[Formula, ...] = ()) -> Iterator[Formula]:
    """Each hypothesis at any depth, joined to those that it stands under. The spec's definitions are not entered.

    A quantifier's variables come out free, since it is enough that some values meet the hypothesis.
    """
    if term.label and term.label.name != "implies":
        return
    if term.binds:
        taken = {v for outer in given for v in outer.free}
        yield from hypotheses(substitute(term.args[0], {v: fresh(type(v)) for v in term.binds if v in taken}), given)
        return
    args = term.args
    if term.symbol == "or":
        for denied, rest in (args, args[::-1]):
            if denied.symbol == "not" and not denied.label:
                supposed = (*given, cast(Formula, denied.args[0]))
                yield from hypotheses(denied, given)
                yield reduce(Formula.__and__, supposed)
                yield from hypotheses(rest, supposed)
                return
    for arg in args:
        yield from hypotheses(arg, given)
