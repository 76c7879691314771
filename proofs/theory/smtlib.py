"""The reading of a formula for every size: sorts and symbols are uninterpreted, and everyone has one seat."""

from functools import cache

from ...spec.choice import with_plain_seats
from ...spec.terms import Formula, Term
from ...text.errors import NoConclusion

_QUANTIFIERS = {"every": "forall", "some": "exists", "count": "exists"}


@cache
def _height(term: Term) -> int:
    return len(term.binds) + max(map(_height, term.args), default=0)


def smtlib(*formulas: Formula) -> str:
    """A script that is unsatisfiable when the formulas cannot all hold."""
    sorts: dict[str, None] = {}
    symbols: dict[str, None] = {}
    numbers: dict[type, int] = {}

    def sort(term: Term) -> str:
        if isinstance(term, Formula):
            return "Bool"
        name = f"{type(term).__name__}{numbers.setdefault(type(term), len(numbers))}"
        sorts[f"(declare-sort {name} 0)"] = None
        return name

    def quantified(term: Term, bound: dict[Term, str]) -> str:
        # Names go by height, so that two uses of a definition are one term to the solver.
        names = {v: f"x{_height(term) - at}" for at, v in enumerate(term.binds)}
        head = " ".join(f"({name} {sort(v)})" for v, name in names.items())
        return f"({_QUANTIFIERS[term.symbol]} ({head}) {text(term.args[0], bound | names)})"

    def text(term: Term, bound: dict[Term, str]) -> str:
        if term in bound:
            return bound[term]
        name = term.symbol
        if name == "less" and [arg.symbol for arg in term.args] == ["count", "seats"]:
            return f"(not {quantified(term.args[0], bound)})"  # Fewer than one.
        if name in ("less", "cycle"):
            raise NoConclusion("counting and cycles have no first-order reading for every size")
        if term.binds:
            return quantified(term, bound)
        if name not in ("and", "or", "not", "="):
            inputs = " ".join(map(sort, term.args))
            name = f"|{name} {inputs or sort(term)}|"
            symbols[f"(declare-fun {name} ({inputs}) {sort(term)})"] = None
        return f"({name} {' '.join(text(arg, bound) for arg in term.args)})" if term.args else name

    assertions = [f"(assert {text(with_plain_seats(formula), {})})" for formula in formulas]
    return "\n".join(["(set-logic UF)", *sorts, *symbols, *assertions])
