"""Looks through a user's formula for words that would not mean what they seem to.

It goes by the finished formula, so it makes no difference where a part of it was built: in the claim, in another
function, or at the top of the file. Some such words are refused, and others get a warning.
"""

from collections.abc import Iterator

from ...spec.definitions import gains
from ...spec.logic.terms import DRAWN, Formula, Term, subterms
from ...spec.mechanism_properties import MechanismProperty
from ...spec.text.errors import BadInput
from ...spec.vocabulary import Institution, seats
from ..kernel.smtlib import Markets

NAMED_PROPERTIES: dict[Term, MechanismProperty] = {}  # Each formula that `satisfies` has given, and its property.


def as_written(term: Term) -> list[Term]:
    """The parts of a formula that the user wrote out, each once. A definition shows only its arguments."""
    found: dict[Term, None] = {}

    def visit(part: Term) -> None:
        if part not in found:
            found[part] = None
            inner = part.label.args if part.label else part.args
            for arg in () if part in NAMED_PROPERTIES else inner:
                if isinstance(arg, Term):
                    visit(arg)

    visit(term)
    return list(found)


def require_no_stray_variable(formula: Formula) -> None:
    for v in formula.free:
        if v.symbol.startswith(DRAWN):  # As `[... for a in Applicant][0]` leaves it.
            sort = type(v).__name__
            raise BadInput(
                f"a variable is drawn from {sort} outside its quantifier. A plain loop over a sort runs once: "
                f"write every(... for x in {sort}) or some(...)"
            )


def require_meaning_with_seats(formula: Formula) -> None:
    parts = list(subterms(formula))
    for prop in filter(None, map(NAMED_PROPERTIES.get, parts)):
        if prop.domain.one_seat:
            raise BadInput(f"satisfies: {prop.name} is about one seat each, so remove @with_seats")
    if any(it.label and it.label.name == gains.__name__ and isinstance(it.label.args[1], Institution) for it in parts):
        raise BadInput(
            "`gains` of an institution is about one seat each, since its list ranks applicants and not sets of them: "
            "remove @with_seats, or write what you mean with wants(m, mu, h, a) and matched(nu, h, a)"
        )


def _properties_by_case(term: Term, is_whole: bool = True) -> Iterator[str]:
    """The named properties that are denied, supposed or offered as an alternative, and so are read case by case."""
    if term in NAMED_PROPERTIES:
        if not is_whole:
            yield NAMED_PROPERTIES[term].name
    elif term.label is None:
        for arg in term.args:
            yield from _properties_by_case(arg, is_whole and term.symbol in ("and", "every"))
    elif term.label.name == "implies":
        yield from _properties_by_case(term.args[0], False)
        yield from _properties_by_case(term.args[1], is_whole)


def warnings_of(formula: Formula, markets: Markets) -> Iterator[str]:
    if names := list(dict.fromkeys(_properties_by_case(formula))):
        yield (
            "satisfies(...) speaks of one case at a time, such as one market and one lie. So the ~, |, same or implies "
            f"around {' and '.join(names)} was checked in each case, and not for the property as a whole. To claim "
            "that a property fails somewhere, return satisfies(...) alone from a function named refute_..., and give "
            "each other property a claim of its own."
        )
    written = as_written(formula)
    for prop in filter(None, map(NAMED_PROPERTIES.get, written)):
        if markets is Markets.ONE_SEAT and "seats" in prop.touches:
            yield f"{prop.name} adds a seat, so it says nothing with one seat each. Mark the claim @with_seats."
    if markets is Markets.ONE_SEAT and any(
        it.symbol == seats.name and isinstance(it.args[1], Institution) for it in written
    ):
        yield "seats(m, h) is always 1 here. Mark the claim @with_seats to cover other capacities."
