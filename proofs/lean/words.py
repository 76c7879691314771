"""Prints terms as Lean, and writes the definition of each word the first time that it is printed.

The basic words, such as `matched`, are defined by hand in `model/Definitions.lean`. All the others are generated here:
the spec's definitions, the states and runs of the algorithms, and the mechanisms.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import chain, count
from types import MappingProxyType
from typing import NamedTuple

from ...spec.choice import with_plain_seats
from ...spec.logic.connectives import every, same
from ...spec.logic.terms import ARBITRARY, NAMED, Formula, Term, fresh, name_of, signatures, subterms
from ...spec.mechanisms import DEFINITIONS
from ...spec.vocabulary import Applicant, Institution, Matching, matched
from ..kernel.processes import APDA, IPDA, PROCESSES, TTC, held, took
from ..kernel.programs import Record
from ..variables import m, mu
from .shapes import parts, shape
from .source import docstring, identifier, unused, wrapped
from .uses import Argument, Definition, arguments, as_in_python, definition_in, is_a_use, is_general, is_use_of, side_of

Names = Mapping[Term, str]  # What each variable in scope is called.
_SORTS = {"Formula": "Prop", "Number": "Nat", "Set": "Agents"}
_SIGNS = {"and": "∧", "or": "∨", "implies": "→", "=": "=", "less": "<", "sum": "+"}
_QUANTIFIERS = {"every": "∀", "some": "∃"}
_FOR_BOTH_SIDES = ("on", "above")  # One definition serves for any list.
_LETTERS = {"Applicant": "abcd", "Institution": "hgk", "Matching": ["mu", "nu"], "Preference": "rq", "Market": "mn"}
_ATOM, _CALL, _COMPARISON, _COMPOUND = range(4)  # How loosely a text binds, which decides on its brackets.

# What it takes to be a mechanism's matching. DA and TTC are defined by their runs, and the others by the spec.
_OUTCOMES = {
    "da": held(m, APDA.end(), mu, Applicant),
    "ipda": held(m, IPDA.end(), mu, Institution),
    "ttc": every(same(matched(mu, a, h), took(TTC.end(), a, h)) for a in Applicant for h in Institution),
}


class Head(NamedTuple):
    """What a definition takes and gives, with names for any of its parameters."""

    parameters: Sequence[Argument]
    sort: type[Term]
    names: Names = MappingProxyType({})


class Words:
    def __init__(self, familiar: Iterable[Term], others: Iterable[Term]) -> None:
        """Learns from all the terms that will be printed. The variables of `familiar` ones can keep their names."""
        self.written: list[str] = []  # The definitions so far, each after those that it needs.
        self._names: dict[object, str] = {}
        self._known: dict[str, dict[int, Term]] = defaultdict(dict)  # For each word, its uses with distinct variables.
        self._sides: dict[str, set[str]] = defaultdict(set)
        self._fields: dict[type, dict[str, str]] = defaultdict(dict)
        seen: set[Term] = set()
        ours = [part for term in familiar for part in subterms(term, seen)]
        self._plain = {name_of(part) for part in ours if part.symbol.startswith(NAMED)}
        for part in chain(ours, (part for term in others for part in subterms(term, seen))):
            self._learn(part)
        self.definition = cache(self._definition)

    def _learn(self, part: Term) -> None:
        if part.label:
            self._sides[part.label.name].add(side_of(part.label.args))
        if part.label and is_a_use(part) and is_general(part):
            self._known[part.label.name].setdefault(shape(part), part)
        if _is_a_field(part):
            sorts = (self.sort(type(it)) for it in (*part.args[1:], part))
            self._fields[type(part.args[0])][field_of(part)] = " → ".join(sorts)

    def _definition(self, term: Term) -> Definition | None:
        """The definition that the term is a use of, if any."""
        if term.label is None or not is_a_use(term):
            return None
        candidates = map(definition_in, [*self._known[term.label.name].values(), term])
        return next((it for it in candidates if it and is_use_of(it, term)), None)

    # Names.

    def sort(self, sort: type[Term]) -> str:
        name = _SORTS.get(sort.__name__, sort.__name__)
        if issubclass(sort, Record) and sort not in self._names:
            self._names[sort] = name
            fields = (f"  {field} : {its}" for field, its in self._fields[sort].items())
            self.written.append("\n".join([f"structure {name} where", *fields]))
            self.written.append(f"instance : Nonempty {name} := ⟨by constructor <;> exact Classical.ofNonempty⟩")
        return name

    def _local(self, name: str) -> str:
        """A variable's name. A user's gets a `_` after it, so that it is no keyword, word or mechanism."""
        if name in self._plain or re.fullmatch(r"[a-z][0-9]*", name):
            return name
        return identifier(f"the_{name}_" if f"{name}_".startswith(ARBITRARY) else f"{name}_")

    def _candidates(self, v: Term) -> Iterator[str]:
        first = [name_of(v)] if v.symbol.startswith(NAMED) else _LETTERS.get(type(v).__name__, "stuv")
        return map(self._local, chain(first, (f"{first[0]}{number}" for number in count(2))))

    def naming(self, variables: Iterable[Term], names: Names) -> dict[Term, str]:
        """Adds a name for each variable, unlike any other in scope."""
        chosen = dict(names)
        for v in sorted(variables, key=lambda v: not v.symbol.startswith(NAMED)):
            chosen[v] = next(name for name in self._candidates(v) if name not in chosen.values())
        return chosen

    def binders(self, variables: Iterable[Argument], names: Names) -> str:
        """Such as `(m : Market) (a b : Applicant)`. A string is an arbitrary function."""
        groups: list[tuple[list[str], str]] = []
        for v in variables:
            sort = self.sort(type(v)) if isinstance(v, Term) else " → ".join(map(self.sort, signatures(v)[0]))
            if not groups or groups[-1][1] != sort:
                groups.append(([], sort))
            groups[-1][0].append(self.operand(v, names))
        return " ".join(f"({' '.join(group)} : {sort})" for group, sort in groups)

    def function(self, variables: Iterable[Term], body: Term, names: Names) -> str:
        """The body as a function of these variables, in brackets."""
        if not (variables := tuple(variables)):
            return self.operand(body, names)
        inner = self.naming(variables, names)
        return f"(fun {self.binders(variables, inner)} => {self.text(body, inner)})"

    def of_python(self, function: Callable[..., Term], sorts: Iterable[type[Term]], names: Names) -> str:
        """The same, for a Python function that builds a term from arguments of these sorts."""
        holes = [fresh(sort) for sort in sorts]
        return self.function(holes, function(*holes), names)

    def of_a_tuple(self, variables: Sequence[Term], body: Term, names: Names) -> str:
        """As `function`, but it takes the variables together, as one argument."""
        if not variables[1:]:
            return self.function(variables, body, names)
        whole = unused("the_pair", (name.partition(".")[0] for name in names.values()))
        pieces = [f"{whole}{'.2' * at}{'.1' if variables[at + 1 :] else ''}" for at in range(len(variables))]
        sorts = " × ".join(self.sort(type(v)) for v in variables)
        inner = {**names, **dict(zip(variables, pieces, strict=True))}
        return f"(fun ({whole} : {sorts}) => {self.text(body, inner)})"

    # Terms.

    def text(self, term: Term, names: Names) -> str:
        return self._printed(term, names)[0]

    def operand(self, term: Argument, names: Names, loosest: int = _ATOM) -> str:
        if isinstance(term, str):
            return identifier(term) if term.startswith(ARBITRARY) else self._mechanism(term)
        text, looseness = self._printed(term, names)
        return text if looseness <= loosest else f"({text})"

    def _call(self, word: str, args: Iterable[Argument], names: Names) -> tuple[str, int]:
        operands = [self.operand(arg, names) for arg in args]
        return " ".join([word, *operands]), _CALL if operands else _ATOM

    def _printed(self, term: Term, names: Names) -> tuple[str, int]:
        if term.is_variable:
            return names[term], _ATOM
        if definition := self.definition(term):
            return self._call(self._defined(definition), arguments(term), names)
        return self._spelled_out(term, names)

    def _spelled_out(self, term: Term, names: Names) -> tuple[str, int]:
        if term.binds:
            return self._binder(term, names)
        match parts(term):
            case "not", (p,) if p.symbol == "=" and not p.label and not isinstance(p.args[0], Formula):
                return " ≠ ".join(self.operand(arg, names, _CALL) for arg in p.args), _COMPARISON
            case "not", (p,):
                return f"¬{self.operand(p, names, _CALL)}", _COMPARISON
            case symbol, (Formula(), _) as args:
                sign = "↔" if symbol == "=" else _SIGNS[symbol]
                return f" {sign} ".join(self.operand(arg, names, _COMPARISON) for arg in args), _COMPOUND
            case symbol, args if symbol in _SIGNS:
                return f" {_SIGNS[symbol]} ".join(self.operand(arg, names, _CALL) for arg in args), _COMPARISON
            case "among", (offers, a, h) if offers.symbol == "pairs_of":
                return self._call("matched", (*offers.args, a, h), names)
            case _ if _is_a_field(term):
                return self._call(f"{self.operand(term.args[0], names)}.{field_of(term)}", term.args[1:], names)
            case _:
                return self._call(self._primitive(term), term.args, names)

    def _binder(self, term: Term, names: Names) -> tuple[str, int]:
        (body,), variables = term.args, term.binds
        if term.symbol in _QUANTIFIERS:
            inner = self.naming(variables, names)
            return f"{_QUANTIFIERS[term.symbol]} {self.binders(variables, inner)}, {self.text(body, inner)}", _COMPOUND
        if term.symbol == "count":
            return f"count {self.of_a_tuple(variables, body, names)}", _CALL
        word = {"cycle": "has_cycle", "those": f"{side_of(variables)}.those"}.get(term.symbol, term.symbol)
        return f"{word} {self.function(variables, body, names)}", _CALL

    # Definitions, each of which is written when it is first named.

    def _write(self, name: str, head: Head, body: Callable[[Names], str], says: str) -> None:
        """`body` gives the text from the names of the parameters."""
        names = self.naming((v for v in head.parameters if isinstance(v, Term) and v not in head.names), head.names)
        signature = wrapped(f"def {name} {self.binders(head.parameters, names)} : {self.sort(head.sort)} :=")
        self.written.append("\n".join(filter(None, [says and docstring(says), signature, wrapped(body(names), "  ")])))

    def _defined(self, definition: Definition) -> str:
        word, side, parameters, body = definition
        places = {v: at for at, v in enumerate(parameters) if isinstance(v, Term)}
        key = word, side, shape(body), *(places[v] for v in body.free)
        if key not in self._names:
            name = ".".join(map(identifier, word.split(".")))
            has_two_sides = side and len(self._sides[word] - {""}) > 1
            self._names[key] = unused(f"{side}.{name}" if has_two_sides else name, self._names.values())
            called, says = as_in_python(definition)
            head = Head(parameters, type(body), called)
            self._write(self._names[key], head, lambda names: self._spelled_out(body, names)[0], says)
        return self._names[key]

    def _mechanism(self, name: str) -> str:
        if name not in self._names:
            self._names[name] = name
            outcome = _OUTCOMES[name] if name in _OUTCOMES else DEFINITIONS[name].outcome(m, mu)
            says = f"The matching of {DEFINITIONS[name].title}."
            self._write(name, Head([m], Matching), lambda names: f"pick {self.function([mu], outcome, names)}", says)
        return self._names[name]

    def _primitive(self, term: Term) -> str:
        symbol = term.symbol
        if symbol.startswith(ARBITRARY) or symbol in DEFINITIONS:
            return self.operand(symbol, {})
        if symbol in ("takes", "surely_takes"):
            return self._choice(symbol, term)
        if symbol.rpartition(".")[0] in PROCESSES:
            return self._of_a_process(symbol)
        is_overloaded = len(signatures(symbol)) > 1 and symbol not in _FOR_BOTH_SIDES
        return f"{side_of(term.args)}.{symbol}" if is_overloaded else symbol

    def _choice(self, symbol: str, use: Term) -> str:
        """An institution's choice: by the market's rule if it has one, and otherwise by its list and seats."""
        name = f"Institution.{symbol}"
        if name not in self._names:
            self._names[name] = name
            parameters = (m, *(fresh(type(arg)) for arg in use.args[1:]))
            by_list = with_plain_seats(Formula(symbol, parameters))

            def body(names: Names) -> str:
                if symbol == "surely_takes":  # Only lists can have ties.
                    return self.text(by_list, names)
                by_rule = self._call("rule", parameters[1:], names)[0]
                return f"match m.rule with | some rule => {by_rule} | none => {self.text(by_list, names)}"

            says = "The institution would keep the applicant, if she were on offer as well as these."
            self._write(name, Head(parameters, Formula), body, says)
        return name

    def _of_a_process(self, symbol: str) -> str:
        if symbol not in self._names:
            self._names[symbol] = symbol
            name, _, word = symbol.rpartition(".")
            process = PROCESSES[name]
            s, t = fresh(process.state), fresh(process.state)

            def reaches(names: Names) -> str:
                step = self.function((s, t), process.step(s, t), {v: names[v] for v in process.inputs})
                return f"Reaches {self.operand(process.start, names)} {step} {names[s]}"

            def end(names: Names) -> str:
                return f"pick {self.function([s], process.stops(s), names)}"

            if word == "reaches":
                self._write(symbol, Head((s, *process.inputs), Formula), reaches, "Some run arrives at this state.")
            else:
                self._write(symbol, Head(process.inputs, process.state), end, "The last state of some run.")
        return symbol


def _is_a_field(term: Term) -> bool:
    is_of_a_record = bool(term.args) and isinstance(term.args[0], Record)
    return is_of_a_record and term.symbol != "=" and not term.symbol.endswith((".reaches", ".end"))


def field_of(term: Term) -> str:
    name = term.symbol.rpartition(".")[2]
    return f"{name}_{side_of(term.args).lower()}" if len(signatures(term.symbol)) > 1 else name
