"""Prints a formula as readable text, with each definition under its name.

For example, `some(~same(b, a) for b in Applicant)` prints as "for some Applicant b: b != a". This is how a user sees
what was checked, so the text must never hide or confuse a part of the formula.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import chain, count

from .terms import NAMED, Formula, Label, Term, name_of

VariableNames = Mapping[Term, str]
# Symbols that print as the name by which users write them.
_WORDS = {"preference": "list_of", "priority": "list_of", "nothing": "NOTHING", "reranking": "reporting"}
_SIGNS = {"=": "=", "less": "<", "sum": "+"}
_BINDERS = {"every": "for every", "some": "for some", "count": "the number of", "cycle": "a cycle of arrows between"}
# Names for the variables that have none of their own, by sort.
_LETTERS = {"Applicant": "abcd", "Institution": "hgk", "Matching": ["nu", "rho"], "Preference": "rq", "Market": "n"}


def readable(term: Term) -> str:
    """The term as text. Free variables stand for any values. Brackets show all grouping, except that of `not`."""
    return _text(term, _named(term.free, {}))


def meanings(terms: Iterable[Term], known: Collection[str]) -> dict[str, str]:
    """Spells out each definition that the terms use, in order of first use. Those in `known` are left out.

    Each is shown at its commonest use with distinct variables, if it has one. In `f(i, i)`, a reader could not tell
    the two arguments apart.
    """
    uses: dict[str, Counter[Term]] = {}
    seen: set[Term] = set()

    def visit(part: Term) -> None:
        label, inner = part.label, part.args
        if label and label.name in known:
            inner = tuple(arg for arg in label.args if isinstance(arg, Term))
        elif label and label.name != "implies":
            is_primitive = part.symbol == label.name  # As `takes` is for an institution, but not for an applicant.
            uses.setdefault(label.name, Counter())[part] += _is_general(label) and not is_primitive
        if part not in seen:
            seen.add(part)
            for arg in inner:
                visit(arg)

    for term in terms:
        visit(term)
    return {name: _meaning(counts.most_common(1)[0][0]) for name, counts in uses.items()}


def _is_general(use: Label) -> bool:
    terms = [arg for arg in use.args if isinstance(arg, Term)]
    return len({arg for arg in terms if arg.is_variable}) == len(terms)


def _meaning(use: Term) -> str:
    names = _named(use.free, {})
    return f"{_text(use, names)} means {_spelled_out(use, names)}"


def _candidates(v: Term) -> Iterator[str]:
    sort = type(v).__name__
    first = [name_of(v)] if v.symbol.startswith(NAMED) else _LETTERS.get(sort, "stuv")
    return chain(first, (f"{first[0]}{number}" for number in count(2)))


def _named(variables: Collection[Term], names: VariableNames) -> VariableNames:
    """Adds a name for each variable, unlike any other in scope. Variables that the user named choose first."""
    chosen = dict(names)
    for v in sorted(variables, key=lambda v: not v.symbol.startswith(NAMED)):
        chosen.pop(v, None)
        chosen[v] = next(name for name in _candidates(v) if name not in chosen.values())
    return chosen


def _text(term: Term, names: VariableNames) -> str:
    if term.is_variable:
        return names[term]
    if term.label is None:
        return _spelled_out(term, names)
    if term.label.name == "implies":
        return f"{_operand(term.args[0].args[0], names)} implies {_operand(term.args[1], names)}"
    return _call(term.label, names)


def _call(use: Label, names: VariableNames) -> str:
    args = (arg if isinstance(arg, str) else _text(arg, names) for arg in use.args)
    return f"{use.name}({', '.join(args)})" if use.args else use.name


def _spelled_out(term: Term, names: VariableNames) -> str:
    if term.binds:
        inner = _named(term.binds, names)
        variables = ", ".join(f"{type(v).__name__} {inner[v]}" for v in term.binds)
        body = f"{variables}: {_text(term.args[0], inner)}"
        return f"{_BINDERS[term.symbol]} {body}" if term.symbol in _BINDERS else f"{{{body}}}"
    match term.symbol, term.args:
        case "and" | "or", _:
            return f" {term.symbol} ".join(_operand(part, names) for part in _chained(term))
        case "not", (p,) if p.symbol == "=" and p.label is None and not isinstance(p.args[0], Formula):
            return " != ".join(_text(arg, names) for arg in p.args)
        case "not", (p,) if p.symbol == "less" and p.label is None:
            return " <= ".join(_operand(arg, names) for arg in p.args[::-1])
        case "not", (p,):
            return f"not {_operand(p, names)}"
        case "=", (Formula(), _):
            return " if and only if ".join(_operand(arg, names) for arg in term.args)
        case symbol, args if symbol in _SIGNS:
            return f" {_SIGNS[symbol]} ".join(_operand(arg, names) for arg in args)
        case symbol, args:
            return _call(Label(_WORDS.get(symbol, symbol), args), names)


def _chained(term: Term) -> Iterator[Term]:
    """The operands of a run of `and`, or of `or`, which needs no brackets inside it."""
    for arg in term.args:
        if arg.symbol == term.symbol and arg.label is None:
            yield from _chained(arg)
        else:
            yield arg


def _operand(term: Term, names: VariableNames) -> str:
    if term.label:
        compound = term.label.name == "implies"
    else:
        equality = term.symbol == "=" or (term.symbol == "not" and term.args[0].symbol in ("=", "less"))
        compound = bool(term.binds) or term.symbol in ("and", "or", "less") or equality
    return f"({_text(term, names)})" if compound else _text(term, names)
